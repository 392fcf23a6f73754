"""How near a picture is to its original, and what that cost."""

"""What sample values mean: profiles, the screen, and the colours that a picture uses."""

"""What sample values mean: profiles, linear light, the screen, and the colours in use."""

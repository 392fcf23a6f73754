"""The window's questions and its help."""

"""What the window shows, and the work behind it. Nothing here is a widget."""

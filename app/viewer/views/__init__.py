"""The window's panels. Each observes the document, and none calls another."""

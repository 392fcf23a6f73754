"""The picture files of other programs, read and written."""

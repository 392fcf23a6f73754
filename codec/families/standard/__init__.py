"""The standard codecs, through their libraries."""

"""What a family of codecs provides, and what it is given."""

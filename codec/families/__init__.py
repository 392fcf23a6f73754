"""The codecs. No family imports another, or anything above it."""

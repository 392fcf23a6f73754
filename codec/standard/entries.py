"""The catalog entries of this package."""

from codec.entry import Entry

ENTRIES: tuple[Entry, ...] = ()

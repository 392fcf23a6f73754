"""The sound part of a cut file, from a decoder that wants a whole one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.formats.reading.guard import CutShort
from codec.formats.reading.metadata import Metadata

FILLINGS = (b"\0", b"\x55")
#: A forged length must not take all memory.
_MOST_PADDING = 2**28


def padded(data: bytes, missing: int, filling: bytes = b"\0") -> bytes:
    if missing > _MOST_PADDING:
        raise CutShort
    return data + filling * missing


def from_padded(
    decode: Callable[[bytes], Picture], data: bytes, missing: int, metadata: Metadata
) -> Picture:
    """Decode with two fillings for the `missing` bytes. Rows that depend on them are lost."""
    if not missing:
        return decode(data)
    with blamed_on_the_cut():
        picture, other = (decode(padded(data, missing, filling)) for filling in FILLINGS)
        lost = rows_that_differ(picture.pixels, other.pixels)
    picture = metadata.without_rows(picture, lost)
    metadata.note_early_end(CutShort())
    return picture


def rows_that_differ(first: Array, second: Array) -> range:
    """From the first such row to the last."""
    rows = np.flatnonzero((first != second).reshape(len(first), -1).any(axis=1))
    return range(rows[0], rows[-1] + 1) if len(rows) else range(0)


@contextmanager
def blamed_on_the_cut() -> Iterator[None]:
    """What a decoder says about our padding would only mislead."""
    try:
        yield
    except (CodecError, MemoryError):
        raise
    except Exception:
        raise CutShort from None

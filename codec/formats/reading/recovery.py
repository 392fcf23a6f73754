"""The sound part of a cut file, from a decoder that wants a whole one."""

from collections.abc import Callable

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats.reading.guard import CutShort
from codec.formats.reading.metadata import Metadata

_FILLINGS = (b"\0", b"\x55")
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
    try:
        picture, other = (decode(padded(data, missing, filling)) for filling in _FILLINGS)
        differs = (picture.pixels != other.pixels).reshape(picture.height, -1).any(axis=1)
    except (CodecError, MemoryError):
        raise
    except Exception:
        raise CutShort from None
    if not differs.any():
        metadata.note_cut()
        return picture
    first, last = np.flatnonzero(differs)[[0, -1]]
    return metadata.without_rows(picture, range(first, last + 1))

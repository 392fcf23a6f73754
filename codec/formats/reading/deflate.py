"""Deflate streams, as far as they go."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import imagecodecs
import numpy as np

from codec.base.picture import Array

_STEP_BYTES, _CHECKSUM_BYTES = 256, 4
#: A stream may run on for this long past the picture before its checksum is given up on.
_MOST_EXCESS = 2**24


class Inflated(NamedTuple):
    data: Array  # bytes, at most as many as were wanted
    is_invalid: bool = False  # then any of them may be wrong
    is_verified: bool = True
    has_excess: bool = False


def inflate(stream: bytes | memoryview, size: int, *, bare: bool = False) -> Inflated:
    """`size` bytes or fewer. A bare stream has no header and no checksum."""
    if not bare:
        with suppress(imagecodecs.DeflateError, ValueError):
            whole = np.empty(size, np.uint8)
            return Inflated(whole[: len(imagecodecs.deflate_decode(stream, out=whole))])
    inflater, found = zlib.decompressobj(-zlib.MAX_WBITS if bare else 0), bytearray()
    is_invalid = False
    try:
        for step in _steps(stream):
            found += inflater.decompress(step)
            if inflater.eof or len(found) > size + _MOST_EXCESS:
                break
    except zlib.error:
        is_invalid = True
    has_excess = len(found) > size
    is_invalid |= has_excess and not inflater.eof
    return Inflated(np.frombuffer(found, np.uint8)[:size], is_invalid, inflater.eof, has_excess)


def inflate_whole(stream: bytes, most_bytes: int) -> bytes | None:
    inflater = zlib.decompressobj()
    with suppress(zlib.error):
        found = inflater.decompress(stream, most_bytes)
        return found if inflater.eof else None
    return None


def _steps(stream: bytes | memoryview) -> Iterator[bytes | memoryview]:
    """zlib keeps back all that a step gave if it ends in an error, so the checksum comes alone."""
    body = memoryview(stream)[:-_CHECKSUM_BYTES]
    for start in range(0, len(body), _STEP_BYTES):
        yield body[start : start + _STEP_BYTES]
    yield stream[len(body) :]

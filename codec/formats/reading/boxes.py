"""The nested boxes of JPEG 2000, JPEG XL and AVIF files."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from codec.formats.reading.guard import CutShort, Damaged


class Box(NamedTuple):
    name: bytes
    body: memoryview
    offset: int  # of the body, within the data that was walked


def boxes(data: bytes | memoryview) -> Iterator[Box]:
    view, offset = memoryview(data), 0
    while offset + 8 <= len(view):
        length, name = struct.unpack_from(">I4s", view, offset)
        start = offset + 8
        if length == 1:
            (length,), start = struct.unpack_from(">Q", view, start), start + 8
        end = offset + length if length else len(view)
        if end > len(view):
            raise CutShort
        if end < start:
            raise Damaged("a box has an impossible length")
        yield Box(name, view[start:end], start)
        offset = end


def find(data: bytes | memoryview, *path: bytes) -> memoryview:
    """The body of the first box along a path of names."""
    for name in path:
        found = next((box.body for box in boxes(data) if box.name == name), None)
        if found is None:
            raise Damaged(f"it is cut short, or its {name.decode()} box is lost")
        data = found
    return memoryview(data)

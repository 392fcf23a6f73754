"""The nested boxes of JPEG 2000, JPEG XL, AVIF and HEIC files."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.metadata import Metadata

#: Any other box that passes the end of a file is taken for a trailer.
_LONG_BOXES = (b"mdat", b"jp2c", b"jxlc", b"jxlp")


class Box(NamedTuple):
    name: bytes
    body: memoryview
    offset: int  # of the body, within the data that was walked


class Outer(NamedTuple):
    boxes: list[Box]
    end: int  # of the last box, before any trailer
    missing: int  # bytes that a cut took from the last box


def boxes(data: bytes | memoryview) -> Iterator[Box]:
    for box, missing in _walk(memoryview(data)):
        if missing:
            raise CutShort
        yield box


def outer_boxes(data: bytes, metadata: Metadata) -> Outer:
    """Those of a whole file, which may be cut, or be followed by something else."""
    found, end, missing = list[Box](), 0, 0
    with suppress(Damaged, struct.error):
        for box, lacks in _walk(memoryview(data)):
            again = box.name == b"ftyp" and any(seen.name == b"ftyp" for seen in found)
            if (
                again
                or not box.name.replace(b" ", b"").isalnum()
                or (lacks and box.name not in _LONG_BOXES)
            ):
                break
            found.append(box)
            end, missing = box.offset + len(box.body), lacks
    metadata.note_trailer(data, end)
    return Outer(found, end, missing)


def packed_box(name: bytes, body: bytes | bytearray | memoryview) -> bytes:
    return struct.pack(">I4s", 8 + len(body), name) + body


def find(data: bytes | memoryview, *path: bytes) -> memoryview:
    """The body of the first box along a path of names."""
    for name in path:
        found = next((box.body for box in boxes(data) if box.name == name), None)
        if found is None:
            raise Damaged(f"it is cut short, or its {name.decode()} box is lost")
        data = found
    return memoryview(data)


def _walk(view: memoryview) -> Iterator[tuple[Box, int]]:
    offset = 0
    while offset + 8 <= len(view):
        length, name = struct.unpack_from(">I4s", view, offset)
        start = offset + 8
        if length == 1:
            (length,), start = struct.unpack_from(">Q", view, start), start + 8
        end = offset + length if length else len(view)
        if end < start:
            raise Damaged("a box has an impossible length")
        yield Box(name, view[start:end], start), max(0, end - len(view))
        offset = end

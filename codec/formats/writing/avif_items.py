"""Add EXIF and XMP to a file that libavif wrote, as items that describe its picture."""

import struct

from codec.formats.reading.boxes import boxes, find, packed_box
from codec.formats.reading.heif import VERSION_BYTES
from codec.formats.writing.avif import move_items

_EXIF_ITEM = b"ExifExif\0"
_XMP_ITEM = b"mimeXMP\0application/rdf+xml\0"


def with_tags(data: bytes, exif: bytes, xmp: bytes) -> bytes:
    """Their bytes go into a box of their own, after the picture's."""
    items = [(_EXIF_ITEM, bytes(4) + exif)] * bool(exif) + [(_XMP_ITEM, xmp)] * bool(xmp)
    if not items:
        return data
    _, meta, start = next(box for box in boxes(data) if box.name == b"meta")
    growth = len(_described(meta, items, 0, 0)) - len(meta)
    grown = _described(meta, items, growth, len(data) + growth + 8)
    bodies = packed_box(b"mdat", b"".join(body for _, body in items))
    return data[: start - 8] + packed_box(b"meta", grown) + data[start + len(meta) :] + bodies


def _described(meta: memoryview, items: list[tuple[bytes, bytes]], growth: int, at: int) -> bytes:
    """The body of the `meta` box, if it grows by so much and the new items' bytes lie `at`."""
    inner = meta[VERSION_BYTES:]
    parts = {name: bytearray(body) for name, body, _ in boxes(inner)}
    links = parts.setdefault(b"iref", bytearray(VERSION_BYTES))
    primary = int.from_bytes(find(inner, b"pitm")[VERSION_BYTES:])
    count = int.from_bytes(parts[b"iinf"][4:6])
    move_items(parts[b"iloc"], growth)
    for number, (kind, body) in enumerate(items, count + 1):
        parts[b"iinf"] += packed_box(b"infe", struct.pack(">B3xH2x", 2, number) + kind)
        parts[b"iloc"] += struct.pack(">H2xHII", number, 1, at, len(body))
        links += packed_box(b"cdsc", struct.pack(">HHH", number, 1, primary))
        at += len(body)
    parts[b"iinf"][4:6] = parts[b"iloc"][6:8] = (count + len(items)).to_bytes(2)
    return bytes(meta[:VERSION_BYTES]) + b"".join(packed_box(*part) for part in parts.items())

"""A palette, a resolution and tags as the bytes that follow a header.

See docs/reference/format.md. Whatever cannot be unpacked raises `ValueError`.
"""

import struct
import zlib

import numpy as np

from codec.base.annotations import UNITS, Resolution, Tags
from codec.base.picture import Array, dtype_for

#: Real profiles stay under a few megabytes; the limit stops a forged one from inflating further.
MAX_BYTES = 2**26

_RESOLUTION = struct.Struct(">ddB")
_LENGTH_BYTES = 4


def deflated(body: bytes) -> bytes:
    if len(body) > MAX_BYTES:
        raise ValueError
    return zlib.compress(body, 9)


def inflated(stored: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        body = inflater.decompress(stored, MAX_BYTES)
    except zlib.error:
        raise ValueError from None
    if not body or not inflater.eof:
        raise ValueError
    return body


def pack_palette(palette: Array, depth: int) -> bytes:
    return deflated(palette.astype(_palette_type(depth)).tobytes())


def unpack_palette(stored: bytes, channels: int, depth: int) -> Array:
    palette = np.frombuffer(inflated(stored), _palette_type(depth)).reshape(-1, channels)
    if int(palette.max()) >> depth:
        raise ValueError
    return palette.astype(dtype_for(depth))


def pack_resolution(resolution: Resolution) -> bytes:
    return _RESOLUTION.pack(resolution.x, resolution.y, UNITS.index(resolution.unit))


def unpack_resolution(stored: bytes) -> Resolution:
    if len(stored) != _RESOLUTION.size or stored[-1] >= len(UNITS):
        raise ValueError
    x, y, unit = _RESOLUTION.unpack(stored)
    return Resolution.checked((x, y, UNITS[unit]))


def pack_tags(tags: Tags) -> bytes:
    texts = (part.encode(errors="replace") for pair in tags.text for part in pair)
    fields = (tags.exif, tags.xmp, *texts)
    return deflated(b"".join(len(field).to_bytes(_LENGTH_BYTES) + field for field in fields))


def unpack_tags(stored: bytes) -> Tags:
    body, fields, end = inflated(stored), list[bytes](), 0
    while end < len(body) and len(fields) < 2**16:
        start = end + _LENGTH_BYTES
        end = start + int.from_bytes(body[end:start])
        fields.append(body[start:end])
    if end != len(body):
        raise ValueError
    exif, xmp, *rest = fields
    texts = [field.decode() for field in rest]
    return Tags(exif, xmp, tuple(zip(texts[::2], texts[1::2], strict=True)))


def _palette_type(depth: int) -> np.dtype[np.generic]:
    return np.dtype("u1" if depth <= 8 else ">u2")

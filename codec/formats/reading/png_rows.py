"""The filtered rows of a PNG picture, whole or not.

They are inflated here, where return values tell of all damage. libpng only undoes the filters.
"""

import struct
import zlib
from typing import NamedTuple

import imagecodecs
import numpy as np

from codec.base.picture import Array

SIGNATURE = b"\x89PNG\r\n\x1a\n"
GREY, RGB, INDEXED, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6

_CHANNELS = {GREY: 1, RGB: 3, INDEXED: 1, GREY_ALPHA: 2, RGBA: 4}
_LAST_FILTER = 4
#: Each pass of Adam7: its first row and column, and its steps down and across.
_PASSES = (
    (0, 0, 8, 8),
    (0, 4, 8, 8),
    (4, 0, 8, 4),
    (0, 2, 4, 4),
    (2, 0, 4, 2),
    (0, 1, 2, 2),
    (1, 0, 2, 1),
)
_BLOCK_BYTES = 2**16 - 1


def chunk(name: bytes, body: bytes | memoryview = b"") -> bytes:
    checksum = zlib.crc32(body, zlib.crc32(name))
    return b"".join([struct.pack(">I", len(body)), name, body, struct.pack(">I", checksum)])


class Layout(NamedTuple):
    width: int
    height: int
    bits: int
    kind: int
    interlaced: bool

    def passes(self) -> list[tuple[int, int]]:
        """The number of rows in each, and the bytes in a row with its filter's."""
        found = []
        for top, left, down, across in _PASSES if self.interlaced else [(0, 0, 1, 1)]:
            rows, columns = len(range(top, self.height, down)), len(range(left, self.width, across))
            row_bytes = (columns * _CHANNELS[self.kind] * self.bits + 7) // 8
            found.append((rows if columns else 0, 1 + row_bytes))
        return found

    def size(self) -> int:
        return sum(rows * stride for rows, stride in self.passes())

    def sound_part(self, filtered: Array) -> tuple[int, int, int]:
        """The whole passes, the whole rows of the next, and the bytes of both."""
        start = 0
        for number, (rows, stride) in enumerate(self.passes()):
            present = min(rows, (len(filtered) - start) // stride)
            invalid = np.flatnonzero(filtered[start::stride][:present] > _LAST_FILTER)
            sound = int(invalid[0]) if len(invalid) else present
            start += sound * stride
            if sound < rows:
                return number, sound, start
        return len(self.passes()), 0, start

    def unfiltered(self, filtered: Array) -> Array:
        """The samples, which are zero where `filtered` does not reach."""
        if len(filtered) < self.size():
            filtered = np.pad(filtered, (0, self.size() - len(filtered)))
        kind = GREY if self.kind == INDEXED else self.kind
        header = struct.pack(">IIBB2x?", self.width, self.height, self.bits, kind, self.interlaced)
        samples = imagecodecs.png_decode(_stored_file(header, filtered))
        return samples >> (8 - self.bits) if self.bits < 8 else samples

    def coarse(self, samples: Array, passes: int) -> Array:
        """An interlaced picture from its first passes alone."""
        _, _, down, across = _PASSES[passes]
        known = samples[::down, ::across]
        return known.repeat(down, 0).repeat(across, 1)[: self.height, : self.width]


def _stored_file(header: bytes, filtered: Array) -> Array:
    """A PNG file with no compression: a chunk for each stored block."""
    start = SIGNATURE + chunk(b"IHDR", header) + chunk(b"IDAT", b"\x78\x01")
    checksum = struct.pack(">I", imagecodecs.deflate_adler32(filtered))
    end = chunk(b"IDAT", b"\1\0\0\xff\xff" + checksum) + chunk(b"IEND")
    places = range(0, len(filtered), _BLOCK_BYTES)
    file = np.empty(len(start) + len(filtered) + 17 * len(places) + len(end), np.uint8)
    view, offset = file.data, len(start)
    view[:offset], view[-len(end) :] = start, end
    for place in places:
        block = filtered.data[place : place + _BLOCK_BYTES]
        struct.pack_into(">I4s", view, offset, 5 + len(block), b"IDAT")
        struct.pack_into("<BHH", view, offset + 8, 0, len(block), len(block) ^ 0xFFFF)
        stop = offset + 13 + len(block)
        view[offset + 13 : stop] = block
        struct.pack_into(">I", view, stop, imagecodecs.deflate_crc32(view[offset + 4 : stop]))
        offset = stop + 4
    return file

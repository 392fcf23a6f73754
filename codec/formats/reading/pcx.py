"""PCX: bilevel, 4 to 256 colours, RGB and RGBA."""

import struct

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import contiguous
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed, unpacked

_HEADER_BYTES = 128
_PALETTE_BYTES, _PALETTE_MARK = 769, 12
_RUN = 0xC0
_STEP_BYTES = 2**18
#: Bits a sample, and planes.
_LAYOUTS = {(1, 1), (1, 2), (1, 3), (1, 4), (2, 1), (4, 1), (8, 1), (8, 3), (8, 4)}


class PcxReader(Reader):
    def parse(self) -> None:
        header = self.part(0, _HEADER_BYTES)
        self.coded, self.bits, left, top, right, bottom = struct.unpack_from("<2x?B4H", header)
        self.planes, self.stride = struct.unpack_from("<BH", header, 65)
        self.width, self.height = right - left + 1, bottom - top + 1
        if (self.bits, self.planes) not in _LAYOUTS:
            raise Unsupported(
                f"{self.planes} planes of {self.bits} bits, which is not a known kind"
            )
        if not 0 <= self.stride - (self.width * self.bits + 7) // 8 < 128:
            raise Damaged("the length of its rows does not suit its width")

    def decode(self, frame: int) -> Picture:
        length = self.height * self.planes * self.stride
        if self.coded:
            stored, end = self._run_lengths(length)
        else:
            stored = np.frombuffer(self.part(_HEADER_BYTES, length), np.uint8)
            end = _HEADER_BYTES + length
        samples = unpacked(stored.reshape(-1, self.stride), self.bits, self.width)
        samples = samples.reshape(self.height, self.planes, self.width).transpose(0, 2, 1)
        if self.bits == 8 and self.planes > 1:
            return Picture(contiguous(samples))
        weights = 1 << np.arange(self.planes, dtype=np.uint8)
        indices = samples[..., 0] if self.planes == 1 else samples @ weights
        return indexed(indices, self._palette(end))

    def _palette(self, end: int) -> Array:
        if self.bits == 8:
            if len(self.data) - end < _PALETTE_BYTES:
                if len(self.data) > end or self.data[68] != 2:  # 2 says that it is grey
                    raise Damaged("its palette is missing or cut short")
                return np.arange(256, dtype=np.uint8).repeat(3).reshape(256, 3)
            if self.data[-_PALETTE_BYTES] != _PALETTE_MARK:
                raise Damaged("its palette is missing or cut short")
            return np.frombuffer(self.data[-768:], np.uint8).reshape(256, 3)
        if self.bits * self.planes == 1:  # programs leave anything in its table
            return np.array([[0] * 3, [255] * 3], np.uint8)
        table = np.frombuffer(self.part(16, 48), np.uint8).reshape(16, 3)
        return table[: 1 << self.bits * self.planes]

    def _run_lengths(self, length: int) -> tuple[Array, int]:
        """Expand the runs to `length` bytes, and say where their codes end."""
        result = np.empty(length, np.uint8)
        offset, filled = _HEADER_BYTES, 0
        while filled < length:
            values, counts, ends = _runs(np.frombuffer(self.data, np.uint8)[offset:][:_STEP_BYTES])
            if len(values) == 0:
                raise CutShort
            needed = int(counts.cumsum().searchsorted(length - filled)) + 1
            expanded = values[:needed].repeat(counts[:needed])
            if filled + len(expanded) > length:
                raise Damaged("a run passes the end of the picture")
            result[filled : filled + len(expanded)] = expanded
            filled, offset = filled + len(expanded), offset + int(ends[:needed][-1])
        return result, offset


def _runs(codes: Array) -> tuple[Array, Array, Array]:
    """Each whole run's value, count and end.

    A low byte is always a value, and the high bytes after it alternate: a count, then a value.
    """
    places = np.arange(len(codes))
    last_low = np.maximum.accumulate(np.where(codes < _RUN, places, -1))
    is_count = (places - last_low) & 1 == 1
    values = np.flatnonzero(~is_count)
    counted = is_count[values - 1] & (values > 0)
    return codes[values], np.where(counted, codes[values - 1] & ~np.uint8(_RUN), 1), values + 1

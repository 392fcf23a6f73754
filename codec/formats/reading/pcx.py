"""PCX: bilevel, 4 to 256 colours, RGB and RGBA."""

import struct

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import contiguous
from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import GREYS, indexed, unpacked

_HEADER_BYTES = 128
_PALETTE_BYTES, _PALETTE_MARK = 769, 12
_GREY = 2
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
        across, down = struct.unpack_from("<HH", header, 12)
        if (across, down) != (self.width, self.height):  # which old programs put there
            self.metadata.state_resolution(across, down, "inch")
        if (self.bits, self.planes) not in _LAYOUTS:
            raise Unsupported(
                f"{self.planes} planes of {self.bits} bits, which is not a known kind"
            )
        if not 0 <= self.stride - (self.width * self.bits + 7) // 8 < 128:
            raise Damaged("the length of its rows does not suit its width")

    def decode(self, frame: int) -> Picture:
        row_bytes = self.planes * self.stride
        if self.coded:
            stored, filled, end = self._run_lengths(self.height * row_bytes)
            sound = filled // row_bytes
        else:
            stored, sound = self.rows(_HEADER_BYTES, self.height, row_bytes)
            end = min(_HEADER_BYTES + stored.size, len(self.data))
        if (self.bits, self.planes) != (8, 1):
            self.metadata.note_trailer(self.data, end)
        return self.metadata.without_rows(self._picture(stored, end), range(sound, self.height))

    def _picture(self, stored: Array, end: int) -> Picture:
        samples = unpacked(stored.reshape(-1, self.stride), self.bits, self.width)
        samples = samples.reshape(self.height, self.planes, self.width).transpose(0, 2, 1)
        if self.bits == 8 and self.planes > 1:
            return Picture(contiguous(samples))
        weights = 1 << np.arange(self.planes, dtype=np.uint8)
        indices = samples[..., 0] if self.planes == 1 else samples @ weights
        return indexed(indices, self._palette(end), self.metadata)

    def _palette(self, end: int) -> Array:
        if self.bits == 8:
            return self._final_palette(end)
        if self.bits * self.planes == 1:  # programs leave anything in its table
            return np.array([[0] * 3, [255] * 3], np.uint8)
        table = np.frombuffer(self.part(16, 48), np.uint8).reshape(16, 3)
        return table[: 1 << self.bits * self.planes]

    def _final_palette(self, end: int) -> Array:
        """It follows the pixels, or else ends the file."""
        if len(self.data) == end and self.data[68] == _GREY:
            return GREYS
        for start in (end, len(self.data) - _PALETTE_BYTES):
            if (
                end <= start <= len(self.data) - _PALETTE_BYTES
                and self.data[start] == _PALETTE_MARK
            ):
                self.metadata.note_trailer(self.data, start + _PALETTE_BYTES)
                return np.frombuffer(self.part(start + 1, 768), np.uint8).reshape(256, 3)
        raise Damaged("its palette is missing or cut short")

    def _run_lengths(self, length: int) -> tuple[Array, int, int]:
        """Expand the runs to `length` bytes; say how many they filled, and where they end."""
        result = np.zeros(length, np.uint8)
        offset, filled = _HEADER_BYTES, 0
        while filled < length:
            values, counts, ends = _runs(np.frombuffer(self.data, np.uint8)[offset:][:_STEP_BYTES])
            if len(values) == 0:
                return result, filled, len(self.data)
            needed = int(counts.cumsum().searchsorted(length - filled)) + 1
            expanded = values[:needed].repeat(counts[:needed])
            if filled + len(expanded) > length:
                self.metadata.mark_doubtful(Damaged("a run passes the end of the picture"))
                expanded = expanded[: length - filled]
            result[filled : filled + len(expanded)] = expanded
            filled, offset = filled + len(expanded), offset + int(ends[:needed][-1])
        return result, filled, offset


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

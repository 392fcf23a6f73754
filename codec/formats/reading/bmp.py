"""BMP, from OS/2's header to version 5: indexed, run-length coded, and with channel masks."""

import struct

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, contiguous, rescaled
from codec.colour.primaries import SRGB_CHROMATICITIES
from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed, unpacked

FILE_HEADER, INFO_HEADER, V5_HEADER = 14, 40, 124
PLAIN, MASKS = 0, 3
EMBEDDED_PROFILE = b"DEBM"
BYTE_MASKS = (0xFF0000, 0xFF00, 0xFF, 0xFF000000)

_V4_HEADER = 108
_CALIBRATED, _LINKED_PROFILE = bytes(4), b"KNIL"
_RLE8, _RLE4, _MASKS_WITH_ALPHA = 1, 2, 6
_BITS = {
    PLAIN: (1, 2, 4, 8, 16, 24, 32),
    _RLE8: (8,),
    _RLE4: (4,),
    MASKS: (16, 32),
    _MASKS_WITH_ALPHA: (16, 32),
}
_END_OF_ROW, _END_OF_PICTURE, _SKIP = 0, 1, 2


class BmpReader(Reader):
    def parse(self) -> None:
        self.start, self.header_bytes = struct.unpack("<II", self.part(10, 8))
        header = bytes(self.part(FILE_HEADER, self.header_bytes)).ljust(V5_HEADER, b"\0")
        if self.header_bytes == 12:
            self.width, height, self.bits = struct.unpack_from("<4xHH2xH", header)
        else:
            self.width, height, self.bits = struct.unpack_from("<4xii2xH", header)
        self.height, self.top_down = abs(height), height < 0
        self.compression, across, down, self.colours = struct.unpack_from("<I4xiiI", header, 16)
        if self.bits not in _BITS.get(self.compression, ()):
            raise Unsupported(
                f"compression {self.compression} at {self.bits} bits a pixel, which is rare or "
                "invalid; save it again as a plain BMP or PNG"
            )
        self.metadata.state_resolution(across / 100, down / 100, "cm")
        self.end = 0  # of the pixels and the profile
        self._read_colour(header)

    def decode(self, frame: int) -> Picture:
        if self.start < FILE_HEADER + self.header_bytes:
            raise Damaged("its pixels start inside its header")
        is_coded = self.compression in (_RLE8, _RLE4)
        rows, sound = self._run_lengths() if is_coded else self._stored_rows()
        self.metadata.note_trailer(self.data, min(self.end, len(self.data)))
        if self.top_down:
            return self.metadata.without_rows(self._picture(rows), range(sound, self.height))
        return self.metadata.without_rows(self._picture(rows[::-1]), range(self.height - sound))

    def _read_colour(self, header: bytes) -> None:
        kind, *numbers = struct.unpack_from("<4s9i3I", header, 56)
        if kind == EMBEDDED_PROFILE:
            offset, length = struct.unpack_from("<II", header, 112)
            self.end = FILE_HEADER + offset + length
            if self.end <= len(self.data):
                self.metadata.profile = self.data[self.end - length : self.end]
            else:
                self.metadata.drop("a colour profile that is cut off")
        elif kind == _LINKED_PROFILE:
            self.metadata.drop("a link to a colour profile")
        elif kind == _CALIBRATED and self.header_bytes >= _V4_HEADER and numbers[10]:
            corners = np.reshape(numbers[:9], (3, 3))
            if (corners.sum(axis=1) > 0).all():
                points = corners[:, :2] / corners.sum(axis=1, keepdims=True)
                white = SRGB_CHROMATICITIES[:2]
                self.metadata.state_chromaticities([*white, *points.flat], 2**16 / numbers[10])

    def _picture(self, rows: Array) -> Picture:
        if self.bits <= 8:
            indices = rows if self.compression else unpacked(rows, self.bits, self.width)
            return indexed(indices, self._palette(), self.metadata)
        if self.bits == 24:
            bgr = rows[:, : 3 * self.width].reshape(self.height, self.width, 3)
            return Picture(contiguous(bgr[..., ::-1]))
        return self._masked(rows.view(f"<u{self.bits // 8}")[:, : self.width])

    def _stored_rows(self) -> tuple[Array, int]:
        stride = (self.width * self.bits + 31) // 32 * 4
        end = self.start + stride * self.height
        self.end = max(self.end, end)
        if 0 < end - len(self.data) <= stride - (self.width * self.bits + 7) // 8:
            self.data = self.data.ljust(end, b"\0")  # only the last row's padding was left out
        return self.rows(self.start, self.height, stride)

    def _palette(self) -> Array:
        offset, entry = FILE_HEADER + self.header_bytes, 3 if self.header_bytes == 12 else 4
        count = min(self.colours or 256, 1 << self.bits, (self.start - offset) // entry)
        table = np.frombuffer(self.part(offset, count * entry), np.uint8)
        return table.reshape(count, entry)[:, 2::-1]

    def _masks(self, words: Array) -> tuple[int, ...]:
        if self.compression != PLAIN:
            has_alpha = self.compression == _MASKS_WITH_ALPHA or self.header_bytes >= 56
            masks = struct.unpack_from("<4I" if has_alpha else "<3I", self.data, 54)
            return masks if masks[-1] else masks[:3]
        if self.bits == 16:
            return 0x7C00, 0x3E0, 0x1F
        if words.max() >> 24 == 0 or words.min() >> 24 == 255:
            return BYTE_MASKS[:3]
        self.metadata.notes.append("the spare fourth byte of each pixel was taken as alpha")
        return BYTE_MASKS

    def _masked(self, words: Array) -> Picture:
        masks = self._masks(words)
        shifts = [max((mask & -mask).bit_length() - 1, 0) for mask in masks]
        peaks = [mask >> shift for mask, shift in zip(masks, shifts, strict=True)]
        if any(peak & (peak + 1) or not 0 < peak < 2**16 for peak in peaks):
            raise Damaged("its channel masks are invalid")
        bits = [peak.bit_length() for peak in peaks]
        depth = max(bits)
        if len(set(bits[:3])) > 1:
            depth = max(depth, 8)
            self.metadata.notes.append(
                f"channels of {', '.join(map(str, bits))} bits scaled to {depth}"
            )

        def split(band: Array) -> Array:
            fields = zip(shifts, peaks, strict=True)
            return np.dstack(
                [rescaled(band >> shift & peak, peak, depth) for shift, peak in fields]
            )

        return Picture(by_bands(split, words), depth)

    def _run_lengths(self) -> tuple[Array, int]:
        """One index a byte, and the count of whole rows. Pixels that are skipped keep index 0."""
        indices = np.zeros((self.height, self.width), np.uint8)
        flat, offset, x, y = indices.reshape(-1).data, self.start, 0, 0
        while y < self.height and (y, x) < (self.height - 1, self.width):
            if offset + self._code_bytes(offset) > len(self.data):
                return indices, y
            count, code = self.part(offset, 2)
            offset += 2
            if count:
                run = self._split(bytes([code])) * count
            elif code > _SKIP:
                count, length = code, (code * self.bits + 7) // 8
                run = self._split(bytes(self.part(offset, length)))
                offset += length + length % 2
            elif code == _END_OF_PICTURE:
                break
            else:
                across, down = self.part(offset, 2) if code == _SKIP else (-x, 1)
                x, y, offset = x + across, y + down, offset + code
                continue
            if x + count > self.width + 32 // self.bits:  # some writers code the padding too
                self.metadata.mark_doubtful(Damaged("a run passes the end of its row"))
            run, at = run[: max(0, min(count, self.width - x))], y * self.width + x
            flat[at : at + len(run)] = run
            x += count
        self.end = max(self.end, offset + 4)  # past the marks that end the row and the picture
        return indices, self.height

    def _code_bytes(self, offset: int) -> int:
        count, code = self.data[offset : offset + 2].ljust(2, b"\0")
        if count or code < _SKIP:
            return 2
        return 4 if code == _SKIP else 2 + (code * self.bits + 7) // 8

    def _split(self, packed: bytes) -> bytes:
        return packed if self.bits == 8 else bytes(n for b in packed for n in divmod(b, 16))

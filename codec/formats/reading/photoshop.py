"""The merged picture of a Photoshop file, PSD or PSB.

Pillow has no depth above 8 bits, inverts bilevel files, and loses its place among extra channels.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise

import imagecodecs
import numpy as np

from codec.base.annotations import Tags
from codec.base.picture import Array, Picture
from codec.formats.reading.colour import from_cmyk, from_lab
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.metadata import painted_over
from codec.formats.reading.numbers import from_fractions
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed, unpacked

_BILEVEL, _GREY, _INDEXED, _RGB, _CMYK, _SEPARATE_INKS, _DUOTONE, _LAB = 0, 1, 2, 3, 4, 7, 8, 9
#: Each mode's colour channels, and the depths that it may have.
_MODES = {
    _BILEVEL: (1, (1, 8)),
    _GREY: (1, (8, 16, 32)),
    _INDEXED: (1, (8,)),
    _RGB: (3, (8, 16, 32)),
    _CMYK: (4, (8, 16)),
    _SEPARATE_INKS: (1, (8, 16)),
    _DUOTONE: (1, (8, 16)),
    _LAB: (3, (8, 16)),
}
_RAW, _RUN_LENGTHS, _DEFLATE = 0, 1, (2, 3)
_PROFILE, _TRANSPARENT_INDEX, _VERSION = 1039, 1047, 1057
_RESOLUTION, _IPTC, _EXIF, _XMP = 1005, 1028, 1058, 1060
#: Where a file of more than 8 bits keeps its layers, and how it says that they leave gaps.
_DEEP_LAYERS, _TRANSPARENCY = (b"8BIMLr16", b"8BIMLr32"), (b"8BIMMt16", b"8BIMMt32")
_LINEAR_SRGB = (1, 8)


class PhotoshopReader(Reader):
    def parse(self) -> None:
        header = struct.unpack(">4xH6xHIIHH", self.part(0, 26))
        self.version, self.channels, self.height, self.width, self.bits, self.mode = header
        self.colours, depths = _MODES.get(self.mode, (0, ()))
        if self.bits not in depths or self.channels < self.colours:
            raise Damaged("its mode, depth and channels do not agree")
        self.offset = 26
        self.table = self._take_section(4)
        self.resources = dict(_resources(self._take_section(4)))
        self.layers = self._take_section(4 * self.version)

    def decode(self, frame: int) -> Picture:
        if self.resources.get(_VERSION, b"")[4:5] == b"\0":
            raise Unsupported("layers but no merged picture; save it with Maximize Compatibility")
        self._read_metadata()
        planes, is_sound = self._planes(self.colours + self._has_alpha())
        if len(planes) < self.channels:
            self.metadata.note_channels(self.channels - len(planes), self.channels)
        picture = self._picture(planes)
        if is_sound.all():
            return picture
        cause = CutShort() if self.offset > len(self.data) else Damaged("its runs are invalid")
        if not is_sound.any():
            raise cause
        lost = np.count_nonzero(~is_sound)
        self.metadata.mark_damaged(cause, f"{lost:,} of {self.height:,} rows are lost")
        return painted_over(picture, ~is_sound)

    def _take_section(self, length_bytes: int) -> bytes:
        start = self.offset + length_bytes
        length = int.from_bytes(self.part(self.offset, length_bytes))
        self.offset = start + length
        return bytes(self.part(start, length))

    def _read_metadata(self) -> None:
        metadata, resources = self.metadata, self.resources
        metadata.profile = resources.get(_PROFILE)
        if len(resources.get(_RESOLUTION, b"")) == 16:
            across, down = struct.unpack(">I4xI4x", resources[_RESOLUTION])
            metadata.state_resolution(across / 2**16, down / 2**16, "inch")
        if _IPTC in resources:
            metadata.drop("IPTC")
        if _EXIF in resources:
            metadata.read_exif(resources[_EXIF], steers=False)
        if _XMP in resources:
            metadata.offer("XMP", lambda: Tags(xmp=resources[_XMP]))

    def _has_alpha(self) -> bool:
        """A negative count of layers makes the first extra channel their transparency."""
        start = 4 * self.version
        listed = self.layers[start : start + 2] if any(self.layers[:start]) else b""
        count = int.from_bytes(listed, signed=True)
        if count or any(key in self.layers for key in _DEEP_LAYERS):
            self.metadata.notes.append("layers left out: this is the file's own merged picture")
        if self.channels == self.colours or self.mode in (_BILEVEL, _INDEXED, _SEPARATE_INKS):
            return False
        if count < 0 or any(key in self.layers for key in _TRANSPARENCY):
            return True
        if is_alone := self.channels == self.colours + 1:
            self.metadata.notes.append("an extra channel of unstated meaning was taken as alpha")
        return is_alone

    def _planes(self, count: int) -> tuple[Array, Array]:
        """The bytes of the first channels, and which rows are sound in all of them."""
        stride, rows = (self.width * self.bits + 7) // 8, count * self.height
        compression, start = int.from_bytes(self.part(self.offset, 2)), self.offset + 2
        if compression == _RAW:
            stored, whole = self.rows(start, rows, stride)
            is_sound = np.arange(rows) < whole
            self.offset = start + self.channels * self.height * stride
        elif compression == _RUN_LENGTHS:
            stored, is_sound = self._run_lengths(start, rows, stride)
        elif compression in _DEFLATE:
            raise Unsupported("a merged picture under Deflate; save it as PNG or TIFF")
        else:
            raise Damaged("its merged picture is not where it should be")
        if self.offset > len(self.data) and is_sound.all():
            self.metadata.note_early_end(CutShort())
        self.metadata.note_trailer(self.data, min(self.offset, len(self.data)))
        in_all = np.asarray(is_sound.reshape(count, -1).all(axis=0))
        return stored.reshape(count, self.height, stride), in_all

    def _run_lengths(self, start: int, rows: int, stride: int) -> tuple[Array, Array]:
        table = self.part(start, 2 * self.version * self.channels * self.height)
        lengths = np.frombuffer(table, f">u{2 * self.version}")
        self.offset = start + len(table) + int(lengths.sum())
        stored, is_sound = np.zeros((rows, stride), np.uint8), np.zeros(rows, bool)
        ends = accumulate(lengths[:rows].tolist(), initial=start + len(table))
        for row, (first, end) in enumerate(pairwise(ends)):
            with suppress(CutShort, RuntimeError, ValueError):
                found = imagecodecs.packbits_decode(self.part(first, end - first), out=stored[row])
                is_sound[row] = len(found) == stride
        return stored, is_sound

    def _picture(self, planes: Array) -> Picture:
        if self.bits == 1:
            return Picture(unpacked(planes[0], 1, self.width) == 0)
        if self.mode == _INDEXED:
            return indexed(planes[0], self._palette(), self.metadata)
        if self.mode == _DUOTONE:
            self.metadata.notes.append("its inks are left out, so the duotone is grey")
        if self.bits == 32:
            self.metadata.state_cicp(*_LINEAR_SRGB)
            light = np.dstack(list(planes.view(">f4")))
            return Picture(from_fractions(light, "floating-point", self.metadata))
        words = f"u{self.bits // 8}"
        samples = np.stack(list(planes.view(f">{words}")), 2, dtype=words)
        if self.mode == _CMYK:
            samples[..., :4] ^= (1 << self.bits) - 1
            return from_cmyk(samples, self.bits, self.metadata)
        if self.mode == _LAB:
            return from_lab(samples, self.bits, self.metadata)
        return Picture(samples)

    def _palette(self) -> Array:
        if len(self.table) != 768:
            raise Damaged("its palette is missing or invalid")
        hidden = int.from_bytes(self.resources.get(_TRANSPARENT_INDEX, b"\xff\xff")[:2])
        alphas = bytes(255 * (index != hidden) for index in range(256))
        return np.frombuffer(self.table + alphas, np.uint8).reshape(4, 256).T


def _resources(section: bytes) -> Iterator[tuple[int, bytes]]:
    """Each has a number, a name and a body, the last two padded to even lengths."""
    offset = 0
    with suppress(struct.error):
        while True:
            code, name_bytes = struct.unpack_from(">4xHB", section, offset)
            start = offset + 12 + name_bytes - name_bytes % 2
            (length,) = struct.unpack_from(">I", section, start - 4)
            yield code, section[start : start + length]
            offset = start + length + length % 2

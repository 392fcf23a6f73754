"""JPEG 2000, as a JP2 file or a bare codestream."""

import struct

import imagecodecs

from codec.base.picture import Picture
from codec.formats.reading.boxes import Box, boxes, find
from codec.formats.reading.colour import from_cmyk
from codec.formats.reading.guard import CutShort, Damaged, Unsupported, unsupported_samples
from codec.formats.reading.reader import Reader

_CODESTREAM_START, _CODESTREAM_END = b"\xffO\xffQ", b"\xff\xd9"
_CODING_STYLE, _REVERSIBLE = b"\xffR", 1
_NAMED_SPACE = 1
_CMYK, _SRGB, _GREY, _SYCC = 12, 16, 17, 18
_SIGNED = 0x80
#: 4:2:2 and 4:2:0, the only subsampling that the decoder undoes.
_CHROMA_STEPS = ([(1, 1), (2, 1), (2, 1)], [(1, 1), (2, 2), (2, 2)])
_DROPPED = {b"xml ": "XML", b"uuid": "EXIF or XMP", b"jp2i": "text"}


class Jpeg2000Reader(Reader):
    def parse(self) -> None:
        bare = self.data.startswith(_CODESTREAM_START)
        self.stream = memoryview(self.data) if bare else find(self.data, b"jp2c")
        if self.stream[:4] != _CODESTREAM_START:
            raise Damaged("its codestream does not start with a header")
        right, bottom, left, top, count = struct.unpack_from(">8x4I16xH", self.stream)
        self.width, self.height = right - left, bottom - top
        self.precisions = bytes(self.stream[42 : 42 + 3 * count : 3])
        self.steps = list(struct.iter_unpack("xBB", self.stream[42 : 42 + 3 * count]))
        self.space, self.profile_offset = 0, 0
        for box in () if bare else boxes(self.data):
            if box.name == b"jp2h":
                self._read_header(box)
            elif box.name in _DROPPED:
                self.metadata.drop(_DROPPED[box.name])

    def lossy_codec(self) -> str | None:
        """A reversible stream that was cut to a size cannot be told from an exact one."""
        offset = 2
        while self.stream[offset : offset + 2] != _CODING_STYLE:
            offset += 2 + struct.unpack_from(">H", self.stream, offset + 2)[0]
        return None if self.stream[offset + 13] == _REVERSIBLE else "jpeg2000"

    def decode(self, frame: int) -> Picture:
        if _CODESTREAM_END not in bytes(self.stream[-16:]):
            raise CutShort
        if set(self.steps) != {(1, 1)} and self.steps not in _CHROMA_STEPS:
            raise Unsupported("channels of different sizes; export it as PNG or TIFF")
        depth = self._depth()
        samples = imagecodecs.jpeg2k_decode(self._without_profile(), planar=False)
        profile = self.metadata.profile
        if self.space == _CMYK or (profile and profile[16:20] == b"CMYK"):
            return from_cmyk(samples, depth, self.metadata)
        if self.space not in (0, _SRGB, _GREY, _SYCC):
            self.metadata.drop("colour space")
        return Picture(samples, depth)

    def _read_header(self, header: Box) -> None:
        for name, body, offset in boxes(header.body):
            if name == b"colr" and not (self.space or self.profile_offset):  # the first counts
                if body[0] == _NAMED_SPACE:
                    self.space = int.from_bytes(body[3:7])
                else:
                    self.metadata.profile = bytes(body[3:])
                    self.profile_offset = header.offset + offset
            elif name == b"pclr":
                self.precisions = bytes(body[3 : 3 + body[2]])

    def _depth(self) -> int:
        if any(precision & _SIGNED for precision in self.precisions):
            raise unsupported_samples("signed")
        depth = max(self.precisions) + 1
        if depth > 16:
            raise unsupported_samples(f"{depth}-bit")
        if len(set(self.precisions)) > 1:
            raise Unsupported("channels of different depths; export it as PNG or TIFF")
        if len(self.precisions) > 4:
            raise Unsupported(f"{len(self.precisions)} channels; export it as RGB or grey")
        return depth

    def _without_profile(self) -> bytes | bytearray:
        """The decoder would convert the samples through a profile, so name a plain space."""
        if not self.profile_offset:
            return self.data
        space = _GREY if len(self.precisions) < 3 else _SRGB
        patched = bytearray(self.data)
        struct.pack_into(">B2xI", patched, self.profile_offset, _NAMED_SPACE, space)
        return patched

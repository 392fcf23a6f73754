"""JPEG 2000, plain or high-throughput, in boxes (JP2, JPH) or as a bare codestream."""

import struct
from functools import partial

import imagecodecs

from codec.base.annotations import Tags
from codec.base.picture import Array, Picture
from codec.formats.reading.boxes import Box, boxes, outer_boxes, packed_box
from codec.formats.reading.colour import from_cmyk
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.numbers import unsigned
from codec.formats.reading.reader import Reader
from codec.formats.reading.recovery import padded

EXIF_UUID, XMP_UUID = b"JpgTiffExif->JP2", bytes.fromhex("be7acfcb97a942e89c71999491e3afac")

_CODESTREAM_START, _CODESTREAM_END = b"\xffO\xffQ", b"\xff\xd9"
_CODING_STYLE, _REVERSIBLE = b"\xffR", 1
_TILE_PART, _TILE_PART_HEADER = b"\xff\x90", 14
_NAMED_SPACE = 1
_CMYK, _SRGB, _GREY, _SYCC = 12, 16, 17, 18
_SIGNED = 0x80
#: 4:2:2 and 4:2:0, the only subsampling that the decoder undoes.
_CHROMA_STEPS = ([(1, 1), (2, 1), (2, 1)], [(1, 1), (2, 2), (2, 2)])
_DROPPED = {b"xml ": "XML", b"uuid": "a private box", b"jp2i": "text"}


class Jpeg2000Reader(Reader):
    def parse(self) -> None:
        self.space, self.wrapping, self.palette_precisions = 0, b"", b""
        self.stream = memoryview(self.data)
        if not self.data.startswith(_CODESTREAM_START):
            self._read_boxes()
        if self.stream[:4] != _CODESTREAM_START:
            raise Damaged("it is cut short, or its codestream has no header")
        right, bottom, left, top, count = struct.unpack_from(">8x4I16xH", self.stream)
        self.width, self.height = right - left, bottom - top
        self.precisions = self.palette_precisions or bytes(self.stream[42 : 42 + 3 * count : 3])
        self.steps = list(struct.iter_unpack("xBB", self.stream[42 : 42 + 3 * count]))

    def lossy_codec(self) -> str | None:
        """A reversible stream that was cut to a size cannot be told from an exact one."""
        style = self._find_segment(_CODING_STYLE)
        return None if self.stream[style + 13] == _REVERSIBLE else "jpeg2000"

    def decode(self, frame: int) -> Picture:
        if set(self.steps) != {(1, 1)} and self.steps not in _CHROMA_STEPS:
            raise Unsupported("channels of different sizes; export it as PNG or TIFF")
        if len(set(self.precisions)) > 1:
            raise Unsupported("channels of different depths; export it as PNG or TIFF")
        if len(self.precisions) * self.width * self.height > 5 * self.max_pixels:
            raise Unsupported(f"{len(self.precisions)} channels, too many for the pixel limit")
        samples, profile = self._samples(), self.metadata.profile
        has_inks = self.space == _CMYK or (profile is not None and profile[16:20] == b"CMYK")
        if (count := len(self.precisions)) > 4 + has_inks:
            samples = samples[..., : 4 if has_inks else 1 if self.space == _GREY else 3]
            self.metadata.note_channels(count - samples.shape[2], count)
        bits = (self.precisions[0] & ~_SIGNED) + 1
        samples, depth = unsigned(samples, self.metadata, bits=bits)
        if has_inks:
            return from_cmyk(samples, depth, self.metadata)
        if self.space not in (0, _SRGB, _GREY, _SYCC):
            self.metadata.drop("colour space")
        return Picture(samples, depth)

    def _read_boxes(self) -> None:
        found = outer_boxes(self.data, self.metadata).boxes
        self.stream = next((box.body for box in found if box.name == b"jp2c"), memoryview(b""))
        for box in found:
            if box.name == b"uuid" and box.body[:16] == EXIF_UUID:
                self.metadata.read_exif(bytes(box.body[16:]), steers=False)
            elif box.name == b"uuid" and box.body[:16] == XMP_UUID:
                self.metadata.offer("XMP", partial(Tags, xmp=bytes(box.body[16:])))
            elif box.name in _DROPPED:
                self.metadata.drop(_DROPPED[box.name])
            elif box.name in (b"jP  ", b"ftyp"):
                self.wrapping += packed_box(box.name, box.body)
            elif box.name == b"jp2h":
                self.wrapping += packed_box(
                    box.name, b"".join(map(self._read_header, boxes(box.body)))
                )

    def _read_header(self, box: Box) -> bytes:
        """The box as the decoder should see it. It would convert the samples through a profile."""
        name, body = box.name, bytes(box.body)
        if name == b"pclr":
            self.palette_precisions = body[3 : 3 + body[2]]
        elif name == b"res " and len(body) >= 18:  # its first box, in pixels a metre
            y, per_y, x, per_x, power_y, power_x = struct.unpack_from(">4H2b", body, 8)
            if per_x and per_y:
                across, down = x * 10**power_x / per_x / 100, y * 10**power_y / per_y / 100
                self.metadata.state_resolution(across, down, "cm")
        elif name == b"colr" and not (self.space or self.metadata.profile):  # the first counts
            if body[0] == _NAMED_SPACE:
                self.space = int.from_bytes(body[3:7])
            else:
                self.metadata.profile = body[3:]
                body = struct.pack(
                    ">B2xI", _NAMED_SPACE, _GREY if body[19:23] == b"GRAY" else _SRGB
                )
        return packed_box(name, body)

    def _samples(self) -> Array:
        stream, is_cut = self._closed_stream()
        file = self.wrapping + packed_box(b"jp2c", stream) if self.wrapping else stream
        try:
            return imagecodecs.jpeg2k_decode(file, planar=False)
        except imagecodecs.Jpeg2kError:
            if is_cut:
                raise CutShort from None
            raise

    def _find_segment(self, marker: bytes) -> int:
        offset = 2
        while self.stream[offset : offset + 2] != marker:
            offset += 2 + struct.unpack_from(">H", self.stream, offset + 2)[0]
        return offset

    def _closed_stream(self) -> tuple[bytes, bool]:
        """The codestream with its end mark, and whether that had to be added.

        A tile-part that is cut is filled with zeros, which read as empty packets.
        """
        stream = bytes(self.stream)
        offset, tiles, parts = self._find_segment(_TILE_PART), set[int](), 0
        while stream.startswith(_TILE_PART, offset) and offset + _TILE_PART_HEADER < len(stream):
            tile, length, number, stated = struct.unpack_from(">4xHIBB", stream, offset)
            if length == 0:  # it runs to the end mark
                end = stream.find(_CODESTREAM_END, offset)
                length = (end if end > 0 else 2 * len(stream)) - offset
            offset, parts = offset + length, max(0, stated - number - 1)
            tiles.add(tile)
        if stream.startswith(_CODESTREAM_END, offset):
            self.metadata.note_trailer(stream, offset + 2)
            return stream[: offset + 2], False
        if offset < len(stream) and _CODESTREAM_END in stream[-16:]:
            return stream, False  # a length is wrong, which the decoder will judge
        if offset > len(stream) or parts or len(tiles) < self._tile_count():
            self.metadata.mark_damaged(CutShort(), "detail or whole areas are missing")
        self.metadata.note_early_end(CutShort())
        return padded(stream[:offset], max(0, offset - len(stream))) + _CODESTREAM_END, True

    def _tile_count(self) -> int:
        right, bottom, across, down, left, top = struct.unpack_from(">8x2I8x4I", self.stream)
        return len(range(left, right, across)) * len(range(top, bottom, down))

"""PNG and animated PNG.

libpng gets the bare samples. Checksums, palettes and transparency are handled here, because it
would widen low depths, and it passes over some damage with a warning.
"""

import struct
import zlib
from collections.abc import Iterator

import imagecodecs
import numpy as np

from codec.base.picture import Array, Picture
from codec.formats.reading.animation import Disposal, Patch, compose
from codec.formats.reading.guard import Damaged, Unsupported, library_warnings, quoted
from codec.formats.reading.metadata import MAX_PROFILE_BYTES
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed, keyed

SIGNATURE = b"\x89PNG\r\n\x1a\n"
#: Our private chunk: one byte, the picture's depth where PNG has no such depth.
DEPTH_CHUNK = b"dpTH"
GREY, RGB, INDEXED, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
DEPTHS = {
    GREY: (1, 2, 4, 8, 16),
    RGB: (8, 16),
    INDEXED: (1, 2, 4, 8),
    GREY_ALPHA: (8, 16),
    RGBA: (8, 16),
}

_SRGB_GAMMA = 45455
_SRGB_CHROMATICITIES = (31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000)
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)

_Frame = Patch[list[memoryview]]


def chunk(name: bytes, body: bytes | memoryview = b"") -> bytes:
    checksum = zlib.crc32(body, zlib.crc32(name))
    return b"".join([struct.pack(">I", len(body)), name, body, struct.pack(">I", checksum)])


class PngReader(Reader):
    def parse(self) -> None:
        if self.part(0, 8) != SIGNATURE:
            text_mode = self.data.startswith(SIGNATURE[:4])
            raise Damaged("its signature is wrong" + ", as after a transfer as text" * text_mode)
        self.chunks: dict[bytes, bytes] = {}
        self.frames: list[_Frame] = []
        self.animation_start = 0
        chunks = self._checked_chunks()
        self._read_header(*next(chunks))
        for name, body in chunks:
            self._read_chunk(name, body)
        if not self.frames or not all(frame.content for frame in self.frames):
            raise Damaged("it has no image data")
        self._read_colour_space()

    def frame_count(self) -> int:
        return len(self.frames)

    def decode(self, frame: int) -> Picture:
        start = min(frame, self.animation_start)
        return compose(self.width, self.height, self.frames[start : frame + 1], self._decode_patch)

    def _checked_chunks(self) -> Iterator[tuple[bytes, memoryview]]:
        offset, name = len(SIGNATURE), b""
        while name != b"IEND":
            length, name = struct.unpack(">I4s", self.part(offset, 8))
            if not name.isalpha():
                raise Damaged(f"there is no chunk at byte {offset:,}")
            checked = self.part(offset + 4, 4 + length)
            if zlib.crc32(checked) != int.from_bytes(self.part(offset + 8 + length, 4)):
                raise Damaged(f"the checksum of its {name.decode()} chunk is wrong")
            yield name, checked[4:]
            offset += 12 + length

    def _read_header(self, name: bytes, body: memoryview) -> None:
        if name != b"IHDR":
            raise Damaged("it does not start with a header")
        self.width, self.height, self.bits, self.kind = struct.unpack_from(">IIBB", body)
        self.methods = bytes(body[10:])
        if self.kind not in DEPTHS:
            raise Damaged(f"there is no colour type {self.kind}")
        if self.bits not in DEPTHS[self.kind]:
            raise Damaged(f"colour type {self.kind} cannot have a bit depth of {self.bits}")

    def _read_chunk(self, name: bytes, body: memoryview) -> None:
        if name == b"IDAT":
            if not self.frames:  # a still picture, or one that stands in for the animation
                self.frames.append(Patch(0, 0, self.width, self.height, []))
                self.animation_start = 1
            self.frames[0].content.append(body)
        elif name == b"fcTL":
            width, height, left, top, disposal, blends = struct.unpack(">4xIIII4xB?", body)
            self.frames.append(Patch(left, top, width, height, [], blends, _DISPOSALS[disposal]))
        elif name == b"fdAT":
            self.frames[-1].content.append(body[4:])
        elif name == b"eXIf":
            self.metadata.read_exif(bytes(body))
        elif name in (b"tEXt", b"zTXt", b"iTXt"):
            self.metadata.drop("XMP" if bytes(body[:17]) == b"XML:com.adobe.xmp" else "text")
        elif name == b"pHYs" and len(body) == 9:
            across, down, in_metres = struct.unpack(">II?", body)
            self.metadata.drop_resolution(across * 0.0254 * in_metres)
            if across != down:
                self.metadata.drop("pixel aspect ratio")
        elif name[:1].isupper() and name not in (b"PLTE", b"IEND"):
            raise Unsupported(f"a chunk, {name.decode()}, that is essential and not standard")
        else:
            self.chunks[name] = bytes(body)

    def _read_colour_space(self) -> None:
        if b"iCCP" in self.chunks:
            self.metadata.profile = _inflated(self.chunks[b"iCCP"].partition(b"\0")[2][1:])
            if self.metadata.profile is None:
                self.metadata.drop("an unreadable colour profile")
        elif self.chunks.get(b"cICP", b"\1\x0d")[:2] != b"\1\x0d":
            self.metadata.drop("colour space")
        elif b"sRGB" not in self.chunks:
            if not _near(self.chunks.get(b"gAMA"), (_SRGB_GAMMA,)):
                self.metadata.drop("gamma")
            if not _near(self.chunks.get(b"cHRM"), _SRGB_CHROMATICITIES):
                self.metadata.drop("chromaticities")

    def _decode_patch(self, patch: _Frame) -> Picture:
        samples = self._samples(patch)
        transparency = self.chunks.get(b"tRNS")
        if self.kind == INDEXED:
            return indexed(samples, self._palette(transparency), profile=self.metadata.profile)
        if transparency and self.kind in (GREY, RGB):
            key = struct.unpack(">H" if self.kind == GREY else ">HHH", transparency)
            samples = keyed(samples, key, self.bits)
        depth = int.from_bytes(self.chunks.get(DEPTH_CHUNK, b"")[:1])
        if 0 < depth < self.bits and b"sBIT" in self.chunks:
            return Picture(samples >> (self.bits - depth), depth)
        if 0 < depth < self.bits and int(samples.max()) >> depth == 0:
            return Picture(samples, depth)
        return Picture(samples, self.bits)

    def _samples(self, patch: _Frame) -> Array:
        kind = GREY if self.kind == INDEXED else self.kind
        header = struct.pack(">IIBB", patch.width, patch.height, self.bits, kind) + self.methods
        pieces = [chunk(b"IDAT", piece) for piece in patch.content]
        with library_warnings() as warnings:
            samples = imagecodecs.png_decode(
                b"".join([SIGNATURE, chunk(b"IHDR", header), *pieces, chunk(b"IEND")])
            )
        for warning in warnings:
            if "IDAT" in warning and "Extra compressed data" not in warning:
                raise Damaged(f"its image data is invalid: {quoted(warning)}")
        return samples >> (8 - self.bits) if self.bits < 8 else samples

    def _palette(self, transparency: bytes | None) -> Array:
        colours = self.chunks.get(b"PLTE", b"")
        count, excess = divmod(len(colours), 3)
        if excess or not 0 < count <= 256:
            raise Damaged("its palette is missing or invalid")
        alphas = (transparency or b"").ljust(count, b"\xff")[:count]
        table = np.frombuffer(colours, np.uint8).reshape(count, 3)
        return np.column_stack([table, np.frombuffer(alphas, np.uint8)])


def _inflated(data: bytes) -> bytes | None:
    inflater = zlib.decompressobj()
    try:
        result = inflater.decompress(data, MAX_PROFILE_BYTES)
    except zlib.error:
        return None
    return result if inflater.eof else None


def _near(body: bytes | None, expected: tuple[int, ...]) -> bool:
    """Whether a chunk of numbers, if there is one, says the same as `expected`."""
    if body is None:
        return True
    if len(body) != 4 * len(expected):
        return False
    return bool(np.allclose(np.frombuffer(body, ">u4"), expected, rtol=0.02))

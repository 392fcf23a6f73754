"""WebP, still and animated."""

import struct
from collections.abc import Iterator

import imagecodecs

from codec.base.picture import Picture
from codec.formats.reading.animation import Disposal, Patch, compose
from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.reader import Reader

_BITSTREAMS = (b"VP8 ", b"VP8L")
_HAS_ALPHA = 0x10
_CLEARS, _REPLACES = 1, 2

_Frame = Patch[dict[bytes, memoryview]]


class WebpReader(Reader):
    def parse(self) -> None:
        length = int.from_bytes(self.part(4, 4), "little")
        chunks = list(_chunks(self.part(8, length)[4:]))
        named = dict(chunks)
        self.frames = [_animated_patch(body) for name, body in chunks if name == b"ANMF"]
        if self.frames:
            self.width, self.height = (n + 1 for n in _numbers(named[b"VP8X"][4:10]))
        else:
            self.width, self.height = _coded_size(named)
            self.frames = [Patch(0, 0, self.width, self.height, named)]
        if b"ICCP" in named:
            self.metadata.profile = bytes(named[b"ICCP"])
        if b"EXIF" in named:
            self.metadata.read_exif(bytes(named[b"EXIF"]))
        if b"XMP " in named:
            self.metadata.drop("XMP")

    def frame_count(self) -> int:
        return len(self.frames)

    def lossy_codec(self) -> str | None:
        return "webp" if b"VP8 " in self.frames[0].content else None

    def decode(self, frame: int) -> Picture:
        return compose(self.width, self.height, self.frames[: frame + 1], _decode_patch)


def _chunks(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    while len(data) >= 8:
        name, length = struct.unpack_from("<4sI", data)
        if 8 + length > len(data):
            raise CutShort
        yield name, data[8 : 8 + length]
        data = data[8 + length + length % 2 :]


def _chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return b"".join([name, struct.pack("<I", len(body)), body, bytes(len(body) % 2)])


def _numbers(data: memoryview) -> list[int]:
    return [int.from_bytes(data[i : i + 3], "little") for i in range(0, len(data), 3)]


def _animated_patch(body: memoryview) -> _Frame:
    left, top, last_x, last_y = _numbers(body[:12])
    disposal = Disposal.CLEAR if body[15] & _CLEARS else Disposal.KEEP
    content, blends = dict(_chunks(body[16:])), not body[15] & _REPLACES
    return Patch(2 * left, 2 * top, last_x + 1, last_y + 1, content, blends, disposal)


def _coded_size(chunks: dict[bytes, memoryview]) -> tuple[int, int]:
    if b"VP8L" in chunks:
        (bits,) = struct.unpack_from("<xI", chunks[b"VP8L"])
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    if b"VP8 " in chunks:
        width, height = struct.unpack_from("<6xHH", chunks[b"VP8 "])
        return width & 0x3FFF, height & 0x3FFF
    raise Damaged("it has no image data")


def _decode_patch(patch: _Frame) -> Picture:
    """Decode the patch as a still picture of its own."""
    if _coded_size(patch.content) != (patch.width, patch.height):
        raise Damaged("a frame does not have the size that its header gives")
    parts = [_chunk(name, patch.content[name]) for name in _BITSTREAMS if name in patch.content]
    if b"ALPH" in patch.content:
        size = b"".join((side - 1).to_bytes(3, "little") for side in (patch.width, patch.height))
        features = _chunk(b"VP8X", struct.pack("<I", _HAS_ALPHA) + size)
        parts = [features, _chunk(b"ALPH", patch.content[b"ALPH"]), *parts]
    return Picture(imagecodecs.webp_decode(_chunk(b"RIFF", b"".join([b"WEBP", *parts]))))

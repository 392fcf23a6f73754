"""WebP, still and animated."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import imagecodecs

from codec.base.annotations import Tags
from codec.base.picture import Picture
from codec.formats.reading.animation import Animation, Disposal, Patch
from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.reader import Reader
from codec.formats.reading.recovery import from_padded

_HAS_ALPHA = 0x10
_CLEARS, _REPLACES = 1, 2
_FRAME_HEADER = 16
#: Padding, read as codes, may go less far than the bytes that it stands for.
_ROOM_A_PIXEL = 4


class _Chunk(NamedTuple):
    name: bytes
    body: memoryview
    missing: int  # bytes that a cut took from it


_Frame = Patch[dict[bytes, _Chunk]]


class WebpReader(Reader):
    def parse(self) -> None:
        length = int.from_bytes(self.part(4, 4), "little")
        self.early_end = CutShort() if 8 + length > len(self.data) else None
        self.metadata.note_trailer(self.data, min(8 + length, len(self.data)))
        chunks = list(riff_chunks(memoryview(self.data)[12 : 8 + length]))
        whole = {chunk.name: chunk.body for chunk in chunks if not chunk.missing}
        if any(chunk.missing for chunk in chunks):
            self.early_end = CutShort()
        frames = [chunk.body for chunk in chunks if chunk.name == b"ANMF"]
        if frames:
            self.width, self.height = (n + 1 for n in _numbers(whole[b"VP8X"][4:10]))
            self.frames = [_animated_patch(body) for body in frames if len(body) > _FRAME_HEADER]
        else:
            content = {chunk.name: chunk for chunk in reversed(chunks)}
            self.width, self.height = coded_size(content)
            self.frames = [Patch(0, 0, self.width, self.height, content)]
        if not self.frames:
            raise CutShort
        if b"ICCP" in whole:
            self.metadata.profile = bytes(whole[b"ICCP"])
        if b"EXIF" in whole:
            self.metadata.read_exif(bytes(whole[b"EXIF"]))
        if b"XMP " in whole:
            self.metadata.offer("XMP", lambda: Tags(xmp=bytes(whole[b"XMP "])))
        self.loops = int.from_bytes(whole.get(b"ANIM", b"")[4:6], "little")
        self.animation = Animation(self.width, self.height, self.frames, self._decode_patch)

    def frame_count(self) -> int:
        return len(self.frames)

    def lossy_codec(self) -> str | None:
        return "webp" if b"VP8 " in self.frames[0].content else None

    def decode(self, frame: int) -> Picture:
        picture = self.animation.frame(frame)
        self.metadata.note_early_end(self.early_end)
        return picture

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return self.frames[frame].duration, self.loops

    def _decode_patch(self, patch: _Frame) -> Picture:
        """Decode the patch as a still picture of its own."""
        if coded_size(patch.content) != (patch.width, patch.height):
            raise Damaged("a frame does not have the size that its header gives")
        name, codes, missing = patch.content.get(b"VP8L") or patch.content[b"VP8 "]
        start = b"WEBP"
        if alpha := patch.content.get(b"ALPH"):
            size = b"".join((n - 1).to_bytes(3, "little") for n in (patch.width, patch.height))
            start += riff_chunk(b"VP8X", struct.pack("<I", _HAS_ALPHA) + size)
            start += riff_chunk(b"ALPH", alpha.body)

        def decode(data: bytes) -> Picture:
            return Picture(
                imagecodecs.webp_decode(riff_chunk(b"RIFF", start + riff_chunk(name, data)))
            )

        room = missing and missing + _ROOM_A_PIXEL * patch.width * patch.height
        return from_padded(decode, bytes(codes), room, self.metadata)


def riff_chunks(data: memoryview) -> Iterator[_Chunk]:
    while len(data) >= 8:
        name, length = struct.unpack_from("<4sI", data)
        yield _Chunk(name, data[8 : 8 + length], max(0, 8 + length - len(data)))
        data = data[8 + length + length % 2 :]


def riff_chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return b"".join([name, struct.pack("<I", len(body)), body, bytes(len(body) % 2)])


def _numbers(data: memoryview) -> list[int]:
    return [int.from_bytes(data[i : i + 3], "little") for i in range(0, len(data), 3)]


def _animated_patch(body: memoryview) -> _Frame:
    left, top, last_x, last_y, duration = _numbers(body[:15])
    disposal = Disposal.CLEAR if body[15] & _CLEARS else Disposal.KEEP
    content, blends = (
        {c.name: c for c in riff_chunks(body[_FRAME_HEADER:])},
        not body[15] & _REPLACES,
    )
    return Patch(2 * left, 2 * top, last_x + 1, last_y + 1, content, blends, disposal, duration)


def coded_size(chunks: dict[bytes, _Chunk]) -> tuple[int, int]:
    if b"VP8L" in chunks:
        (bits,) = struct.unpack_from("<xI", chunks[b"VP8L"].body)
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    if b"VP8 " in chunks:
        width, height = struct.unpack_from("<6xHH", chunks[b"VP8 "].body)
        return width & 0x3FFF, height & 0x3FFF
    raise Damaged("it has no image data")

"""PNG, animated PNG, and Apple's variant.

Palettes and transparency are handled here, because libpng would widen low depths.
"""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from codec.base.picture import Array, Picture
from codec.formats.reading import png_metadata
from codec.formats.reading.animation import Animation, Disposal, Patch
from codec.formats.reading.colour import straightened
from codec.formats.reading.deflate import inflate
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.png_rows import GREY, GREY_ALPHA, INDEXED, RGB, RGBA, SIGNATURE, Layout
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed, keyed

#: Our private chunk: one byte, the picture's depth where PNG has no such depth.
DEPTH_CHUNK = b"dpTH"
DEPTHS = {
    GREY: (1, 2, 4, 8, 16),
    RGB: (8, 16),
    INDEXED: (1, 2, 4, 8),
    GREY_ALPHA: (8, 16),
    RGBA: (8, 16),
}

_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)
_IMAGE_DATA = (b"IDAT", b"fdAT")


@dataclass
class _Stream:
    pieces: list[memoryview] = field(default_factory=list)
    fault: Damaged | None = None  # a wrong checksum on one of them


class PngReader(Reader):
    def parse(self) -> None:
        if self.part(0, 8) != SIGNATURE:
            text_mode = self.data.startswith(SIGNATURE[:4])
            raise Damaged("its signature is wrong" + ", as after a transfer as text" * text_mode)
        self.chunks: dict[bytes, bytes] = {}
        self.frames: list[Patch[_Stream]] = []
        self.animation_start = 0
        self.early_end: Damaged | None = None
        self.is_apples = self.data[12:16] == b"CgBI"
        chunks = self._chunks()
        if self.is_apples:
            next(chunks)
        self._read_header(*next(chunks))
        try:
            for name, body, fault in chunks:
                self._read_chunk(name, body, fault)
        except Damaged as error:
            self.early_end = error
        self._drop_empty_frames()
        if not self.frames:
            raise self.early_end or Damaged("it has no image data")
        png_metadata.read_chunks(self.chunks, self.metadata)
        size, start = (self.width, self.height), self.animation_start
        self.still = Animation(*size, self.frames[:start], self._decode_patch)
        self.animation = Animation(*size, self.frames[start:], self._decode_patch)

    def frame_count(self) -> int:
        return len(self.frames)

    def decode(self, frame: int) -> Picture:
        number = frame - self.animation_start
        picture = self.still.frame(0) if number < 0 else self.animation.frame(number)
        self.metadata.note_early_end(self.early_end)
        return picture

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return self.frames[frame].duration, int.from_bytes(self.chunks.get(b"acTL", b"")[4:8])

    def _drop_empty_frames(self) -> None:
        whole = [frame for frame in self.frames if frame.content.pieces]
        if len(whole) < len(self.frames) and not self.early_end:
            self.metadata.notes.append("the file is damaged: a frame with no data was skipped")
        self.frames = whole

    def _chunks(self) -> Iterator[tuple[bytes, memoryview, Damaged | None]]:
        """Each with the fault of its checksum. Image data that is cut comes before the error."""
        offset, name = len(SIGNATURE), b""
        while name != b"IEND":
            length, name = struct.unpack(">I4s", self.part(offset, 8))
            if not name.isalpha():
                raise Damaged(f"there is no chunk at byte {offset:,}")
            if name in _IMAGE_DATA and offset + 12 + length > len(self.data):
                yield name, memoryview(self.data)[offset + 8 :][:length], None
            checked, fault = self.part(offset + 4, 4 + length), None
            if zlib.crc32(checked) != int.from_bytes(self.part(offset + 8 + length, 4)):
                fault = Damaged(f"the checksum of its {name.decode()} chunk is wrong")
            yield name, checked[4:], fault
            offset += 12 + length
        self.metadata.note_trailer(self.data, offset)

    def _read_header(self, name: bytes, body: memoryview, fault: Damaged | None) -> None:
        if fault or name != b"IHDR":
            raise fault or Damaged("it does not start with a header")
        self.width, self.height, self.bits, self.kind = struct.unpack_from(">IIBB", body)
        if self.kind not in DEPTHS:
            raise Damaged(f"there is no colour type {self.kind}")
        if self.bits not in DEPTHS[self.kind]:
            raise Damaged(f"colour type {self.kind} cannot have a bit depth of {self.bits}")
        if bytes(body[10:]) not in (b"\0\0\0", b"\0\0\1"):
            raise Damaged("its header names an unknown method")
        self.interlaced = bool(body[12])

    def _read_chunk(self, name: bytes, body: memoryview, fault: Damaged | None) -> None:
        if name == b"IDAT" and not self.frames:  # a still, or one that stands in for the animation
            self.frames.append(Patch(0, 0, self.width, self.height, _Stream()))
            self.animation_start = 1
        if name in _IMAGE_DATA:
            stream = self.frames[0 if name == b"IDAT" else -1].content
            stream.pieces.append(body if name == b"IDAT" else body[4:])
            stream.fault = stream.fault or fault
        elif fault:
            self._skip(name, fault)
        elif name == b"fcTL":
            if len(body) != 26 or body[24] >= len(_DISPOSALS):
                raise Damaged("a frame's header is invalid")
            width, height, left, top, ticks, rate, disposal, blends = struct.unpack(
                ">4x4IHHB?", body
            )
            place, duration = (left, top, width, height), 1000 * ticks / (rate or 100)
            self.frames.append(Patch(*place, _Stream(), blends, _DISPOSALS[disposal], duration))
        elif name in png_metadata.TEXT_CHUNKS:
            png_metadata.read_text(name, bytes(body), self.metadata)
        elif name[:1].isupper() and name not in (b"PLTE", b"IEND"):
            raise Unsupported(f"a chunk, {name.decode()}, that is essential and not standard")
        else:
            self.chunks[name] = bytes(body)

    def _skip(self, name: bytes, fault: Damaged) -> None:
        if (name == b"PLTE" and self.kind == INDEXED) or (name == b"fcTL" and self.frames):
            raise fault
        if name == b"tRNS":
            self.metadata.mark_damaged(fault, "transparency is lost")
        else:
            self.metadata.notes.append(f"{fault}, so the damaged chunk was skipped")

    def _decode_patch(self, patch: Patch[_Stream]) -> Picture:
        layout = Layout(patch.width, patch.height, self.bits, self.kind, self.interlaced)
        filtered, cause = self._filtered(patch.content, layout.size())
        passes, rows, length = layout.sound_part(filtered)
        if length == layout.size():
            if cause:
                self.metadata.mark_doubtful(cause)
            return self._picture(layout.unfiltered(filtered))
        cause = cause or Damaged("a row has an unknown filter")
        if not (passes if self.interlaced else rows):
            raise cause
        samples = layout.unfiltered(filtered[:length])
        if not self.interlaced:
            lost = range(rows, patch.height)
            return self.metadata.without_rows(self._picture(samples), lost, cause)
        self.metadata.mark_damaged(cause, f"{7 - passes} of its 7 passes of detail are lost")
        return self._picture(layout.coarse(samples, passes))

    def _filtered(self, stream: _Stream, size: int) -> tuple[Array, Damaged | None]:
        """The inflated rows, and why they cannot be trusted or are too few."""
        whole = stream.pieces[0] if len(stream.pieces) == 1 else b"".join(stream.pieces)
        found = inflate(whole, size, bare=self.is_apples)
        if found.is_invalid or (stream.fault and (self.is_apples or not found.is_verified)):
            return found.data, stream.fault or Damaged("its image data is invalid")
        if len(found.data) < size:
            short = Damaged("its image data ends before the picture does")
            return found.data, self.early_end or short
        if stream.fault:
            self.metadata.notes.append(f"{stream.fault}, but the damage spared the pixels")
        if found.has_excess:
            self.metadata.notes.append("image data past the last row was ignored")
        if not found.is_verified:
            self.early_end = self.early_end or CutShort()
        return found.data, None

    def _picture(self, samples: Array) -> Picture:
        transparency = self.chunks.get(b"tRNS")
        if self.is_apples:
            samples = self._from_apples(samples)
        if self.kind == INDEXED:
            return indexed(samples, self._palette(transparency), self.metadata)
        if transparency and self.kind in (GREY, RGB):
            key = struct.Struct(">H" if self.kind == GREY else ">HHH")
            if len(transparency) == key.size:
                colour = tuple(value % 2**self.bits for value in key.unpack(transparency))
                samples = keyed(samples, colour, self.bits)
            else:
                self.metadata.drop("an invalid transparent colour")
        depth = int.from_bytes(self.chunks.get(DEPTH_CHUNK, b"")[:1])
        if 0 < depth < self.bits and b"sBIT" in self.chunks:
            return Picture(samples >> (self.bits - depth), depth)
        if 0 < depth < self.bits and int(samples.max()) >> depth == 0:
            return Picture(samples, depth)
        return Picture(samples, self.bits)

    def _from_apples(self, samples: Array) -> Array:
        self.metadata.notes.append("converted from Apple's variant of PNG (CgBI)")
        if self.kind in (RGB, RGBA):
            samples = samples[..., [2, 1, 0, 3][: samples.shape[2]]]
        return straightened(samples, self.bits, self.metadata) if self.kind == RGBA else samples

    def _palette(self, transparency: bytes | None) -> Array:
        colours = self.chunks.get(b"PLTE", b"")
        count, excess = divmod(len(colours), 3)
        if excess or not 0 < count <= 256:
            raise Damaged("its palette is missing or invalid")
        alphas = (transparency or b"").ljust(count, b"\xff")[:count]
        table = np.frombuffer(colours, np.uint8).reshape(count, 3)
        return np.column_stack([table, np.frombuffer(alphas, np.uint8)])

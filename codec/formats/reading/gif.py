"""GIF. The blocks are read here, and Pillow unpacks each frame's indices."""

import struct
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PIL import Image

from codec.base.annotations import Tags
from codec.base.picture import Array, Picture, check_size
from codec.formats.reading.animation import Animation, Disposal, Patch
from codec.formats.reading.feeding import feeder
from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.metadata import painted_over
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import GREYS, indexed
from codec.formats.reading.tags import comment

PROFILE_APPLICATION = b"ICCRGBG1012"
XMP_APPLICATION = b"XMP DataXMP"
LOOP_APPLICATION = b"NETSCAPE2.0"
#: XMP is not cut into blocks. From wherever in this tail the lengths lead, they lead to its end.
XMP_TAIL = bytes([1, *range(255, -1, -1), 0])

_IMAGE, _EXTENSION, _TRAILER = b",!;"
_PLAIN_TEXT, _CONTROL, _COMMENT, _APPLICATION = 0x01, 0xF9, 0xFE, 0xFF
_HAS_TABLE, _INTERLACED = 0x80, 0x40
_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE}
_NO_CONTROL = bytes(4)
_LONGEST_CODE = 12


class _Image(NamedTuple):
    size: tuple[int, int]
    table: Array
    transparent: int | None
    interlaced: bool
    code_bits: int
    blocks: list[memoryview]


class GifReader(Reader):
    def parse(self) -> None:
        self.offset = 0
        self.width, self.height, flags, shape = struct.unpack("<6xHHBxB", self._take(13))
        if shape:
            self.metadata.state_resolution(64, shape + 15, None)
        self.loops = 1
        self.table = self._read_table(flags)
        self.frames: list[Patch[_Image]] = []
        self.control = _NO_CONTROL
        self.early_end: Damaged | None = None
        try:
            self._read_blocks()
        except Damaged as error:
            self.early_end = error
        if not self.frames:
            raise self.early_end or Damaged("it has no image data")
        first = self.frames[0]  # as in browsers, the screen grows to hold it
        self.width = max(self.width, first.left + first.width)
        self.height = max(self.height, first.top + first.height)
        patches = list(map(self._cropped, self.frames))
        self.animation = Animation(self.width, self.height, patches, self._decode_patch)

    def frame_count(self) -> int:
        return len(self.frames)

    def decode(self, frame: int) -> Picture:
        picture = self.animation.frame(frame)
        self.metadata.note_early_end(self.early_end)
        return picture

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return self.frames[frame].duration, self.loops

    def _cropped(self, patch: Patch[_Image]) -> Patch[_Image]:
        """As in browsers, a later frame is cropped to the screen."""
        width, height = self.width - patch.left, self.height - patch.top
        return replace(patch, width=min(patch.width, width), height=min(patch.height, height))

    def _read_blocks(self) -> None:
        while self.offset < len(self.data) or not self.frames:
            block = self._take(1)[0]
            if block == _TRAILER:
                return self.metadata.note_trailer(self.data, self.offset)
            if block == _IMAGE:
                self._read_image()
            elif block == _EXTENSION:
                self._read_extension()
            elif block:  # some writers leave a stray terminator
                raise Damaged(f"there is no block at byte {self.offset - 1:,}")
        self.metadata.notes.append("the file has no end mark, so later frames may be cut off")

    def _take(self, length: int) -> memoryview:
        self.offset += length
        return self.part(self.offset - length, length)

    def _take_blocks(self) -> list[memoryview]:
        blocks = []
        while length := self._take(1)[0]:
            blocks.append(self._take(length))
        return blocks

    def _read_table(self, flags: int) -> Array | None:
        if not flags & _HAS_TABLE:
            return None
        return np.frombuffer(self._take(6 << (flags & 7)), np.uint8).reshape(-1, 3)

    def _read_extension(self) -> None:
        label, start = self._take(1)[0], self.offset
        first, *rest = [bytes(block) for block in self._take_blocks()] or [b""]
        if label == _CONTROL:
            self.control = first.ljust(len(_NO_CONTROL), b"\0")
        elif label == _COMMENT:
            self.metadata.offer("text", lambda: comment(b"".join([first, *rest])))
        elif label == _PLAIN_TEXT:
            self.metadata.drop("text")
        elif label == _APPLICATION and first == PROFILE_APPLICATION:
            self.metadata.profile = b"".join(rest)
        elif label == _APPLICATION and first == XMP_APPLICATION:
            packet = self.data[start + 1 + len(first) : self.offset].removesuffix(XMP_TAIL)
            self.metadata.offer("XMP", lambda: Tags(xmp=packet))
        elif label == _APPLICATION and first == LOOP_APPLICATION and rest and rest[0][0] == 1:
            repeats = int.from_bytes(rest[0][1:3], "little")
            self.loops = repeats and repeats + 1

    def _read_image(self) -> None:
        left, top, width, height, flags = struct.unpack("<HHHHB", self._take(9))
        table = self._read_table(flags) if flags & _HAS_TABLE else self.table
        if table is None:
            self.metadata.notes.append("the file has no palette, so its indices became greys")
            table = GREYS
        code_bits = self._take(1)[0]
        if code_bits >= _LONGEST_CODE:
            raise Damaged(f"its codes start at {code_bits + 1} bits")
        options, delay, index = struct.unpack_from("<BHB", self.control)
        transparent, interlaced = index if options & 1 else None, bool(flags & _INTERLACED)
        image = _Image((width, height), table, transparent, interlaced, code_bits, [])
        disposal = _DISPOSALS.get(options >> 2 & 7, Disposal.KEEP)
        self.frames.append(Patch(left, top, width, height, image, True, disposal, 10 * delay))
        self.control = _NO_CONTROL
        while length := self._take(1)[0]:  # a block that is cut still has codes
            image.blocks.append(memoryview(self.data)[self.offset : self.offset + length])
            self._take(length)

    def _decode_patch(self, patch: Patch[_Image]) -> Picture:
        image, table = patch.content, patch.content.table
        check_size(*image.size, self.max_pixels)
        if image.transparent is not None:  # which may lie past the table's end
            table = np.pad(table, ((0, max(0, image.transparent + 1 - len(table))), (0, 0)))
            table = np.pad(table, ((0, 0), (0, 1)), constant_values=255)
            table[image.transparent, 3] = 0
        shown = np.s_[: patch.height, : patch.width]
        indices, cause = _indices(image, 0)
        picture = indexed(indices[shown], table, self.metadata)
        if cause is None:
            return picture
        lost = (indices != _indices(image, 1)[0])[shown]
        if lost.all():
            raise cause
        self.metadata.mark_damaged(cause, f"{lost.mean():.0%} of a frame is lost")
        return painted_over(picture, lost)


def _indices(image: _Image, background: int) -> tuple[Array, Damaged | None]:
    """The indices as far as the codes go, and why they went no further."""
    canvas = Image.new("L", image.size, background)
    with feeder(canvas, "gif", image.code_bits, image.interlaced, -1) as decoder:
        decoder.feed(b"".join(bytes([len(block)]) + block for block in image.blocks if block))
    if decoder.has_failed:
        return np.asarray(canvas), Damaged("its codes are invalid")
    return np.asarray(canvas), None if decoder.has_ended else CutShort()

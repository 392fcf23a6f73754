"""GIF. The blocks are read here, and giflib unpacks each frame's indices."""

import struct
from typing import NamedTuple

import imagecodecs
import numpy as np

from codec.base.picture import Array, Picture
from codec.formats.reading.animation import Disposal, Patch, compose
from codec.formats.reading.guard import Damaged
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import indexed

PROFILE_APPLICATION = b"ICCRGBG1012"

_IMAGE, _EXTENSION, _TRAILER = b",!;"
_PLAIN_TEXT, _CONTROL, _COMMENT, _APPLICATION = 0x01, 0xF9, 0xFE, 0xFF
_HAS_TABLE, _INTERLACED = 0x80, 0x40
_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE}
_NO_CONTROL = bytes(4)


class _Image(NamedTuple):
    table: Array
    transparent: int | None
    interlaced: int
    codes: memoryview


class GifReader(Reader):
    def parse(self) -> None:
        self.offset = 0
        self.width, self.height, flags = struct.unpack("<6xHHB2x", self._take(13))
        self.table = self._read_table(flags)
        self.frames: list[Patch[_Image]] = []
        self.control = _NO_CONTROL
        while self.offset < len(self.data) or not self.frames:
            block = self._take(1)[0]
            if block == _TRAILER:
                break
            if block == _IMAGE:
                self._read_image()
            elif block == _EXTENSION:
                self._read_extension()
            elif block:  # some writers leave a stray terminator
                raise Damaged(f"there is no block at byte {self.offset - 1:,}")
        else:
            self.metadata.notes.append("the file has no end mark, so later frames may be cut off")
        if not self.frames:
            raise Damaged("it has no image data")
        first = self.frames[0]  # as in browsers, the screen grows to hold it
        self.width = max(self.width, first.left + first.width)
        self.height = max(self.height, first.top + first.height)

    def frame_count(self) -> int:
        return len(self.frames)

    def decode(self, frame: int) -> Picture:
        return compose(self.width, self.height, self.frames[: frame + 1], self._decode_patch)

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
        label = self._take(1)[0]
        first, *rest = [bytes(block) for block in self._take_blocks()] or [b""]
        if label == _CONTROL:
            self.control = first
        elif label in (_COMMENT, _PLAIN_TEXT):
            self.metadata.drop("text")
        elif label == _APPLICATION and first == PROFILE_APPLICATION:
            self.metadata.profile = b"".join(rest)
        elif label == _APPLICATION and first == b"XMP DataXMP":
            self.metadata.drop("XMP")

    def _read_image(self) -> None:
        left, top, width, height, flags = struct.unpack("<HHHHB", self._take(9))
        table = self._read_table(flags) if flags & _HAS_TABLE else self.table
        if table is None:
            raise Damaged("it has no palette")
        start = self.offset
        self._take(1)  # the length of the first code
        self._take_blocks()
        options, transparent = struct.unpack_from("<B2xB", self.control)
        codes = self.part(start, self.offset - start)
        image = _Image(table, transparent if options & 1 else None, flags & _INTERLACED, codes)
        disposal = _DISPOSALS.get(options >> 2 & 7, Disposal.KEEP)
        self.frames.append(Patch(left, top, width, height, image, True, disposal))
        self.control = _NO_CONTROL

    def _decode_patch(self, patch: Patch[_Image]) -> Picture:
        image, size = patch.content, struct.pack("<HH", patch.width, patch.height)
        screen = b"GIF89a" + size + bytes([_HAS_TABLE | 7, 0, 0]) + bytes(768)
        descriptor = b"," + bytes(4) + size + bytes([image.interlaced])
        alone = b"".join([screen, descriptor, image.codes, b";"])
        indices = imagecodecs.gif_decode(alone, index=0, asrgb=False)
        table = image.table
        if image.transparent is not None:  # which may lie past the table's end
            table = np.pad(table, ((0, max(0, image.transparent + 1 - len(table))), (0, 0)))
            table = np.pad(table, ((0, 0), (0, 1)), constant_values=255)
            table[image.transparent, 3] = 0
        return indexed(indices, table, profile=self.metadata.profile)

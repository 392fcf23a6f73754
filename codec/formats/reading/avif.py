"""AVIF of 8, 10 and 12 bits. libavif leaves cropping, turning and the profile to its caller."""

import io
import struct
from fractions import Fraction

import imagecodecs
import numpy as np
from PIL.AvifImagePlugin import AvifImageFile

from codec.base.picture import Array, Picture
from codec.formats.reading.guard import Damaged
from codec.formats.reading.heif import HeifReader
from codec.formats.reading.recovery import from_padded, padded

_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20
#: Identity and the two forms of YCgCo-R, which can be undone exactly.
_EXACT_MATRICES = (0, 16, 17)
#: EXIF's orientation for each number of quarter turns to the left, without a mirror, then with
#: top and bottom exchanged, then with left and right exchanged.
_ORIENTATIONS = ((1, 4, 2), (8, 5, 7), (3, 2, 4), (6, 7, 5))


class AvifReader(HeifReader):
    def parse(self) -> None:
        super().parse()
        self.count = 1
        self.sequence: AvifImageFile | None = None
        self.deep_frames: Array | None = None
        if any(box.name == b"moov" for box in self.outer.boxes):
            sequence = AvifImageFile(io.BytesIO(padded(self.data, self.outer.missing)))
            (self.width, self.height), self.count = sequence.size, sequence.n_frames
        self.read_colour()
        if self.has_tags:
            try:
                self.read_tags(
                    AvifImageFile(io.BytesIO(padded(self.data, self.outer.missing))).info
                )
            except (SyntaxError, ValueError, RuntimeError, struct.error):
                self.metadata.drop("unreadable EXIF or XMP")
        turns = self.properties[b"irot"][0] & 3 if b"irot" in self.properties else 0
        mirror = 1 + (self.properties[b"imir"][0] & 1) if b"imir" in self.properties else 0
        self.metadata.orientation = _ORIENTATIONS[turns][mirror]

    def frame_count(self) -> int:
        return self.count

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return self.sequence.info["duration"] if self.sequence else None, None

    def lossy_codec(self) -> str | None:
        """Grey has no matrix to tell by, and counts as lossy."""
        matrix = int.from_bytes(self.colour_boxes().get(b"nclx", b"")[4:6] or b"\2")
        return None if matrix in _EXACT_MATRICES else "avif"

    def decode(self, frame: int) -> Picture:
        self.check_item_sizes()
        picture = from_padded(
            lambda data: Picture(*self._samples(data, frame)),
            self.data,
            self.outer.missing,
            self.metadata,
        )
        if b"clap" in self.properties:
            return Picture(self._cropped(picture.pixels), picture.depth)
        return picture

    def _samples(self, data: bytes, frame: int) -> tuple[Array, int]:
        """imagecodecs overruns its buffer if asked for one frame of several; Pillow has 8 bits."""
        depth = self._depth()
        if self.count == 1:
            return imagecodecs.avif_decode(data), depth
        if depth > 8 and self.outer.missing:
            self.metadata.notes.append(f"{depth} bits reduced to 8, as later frames are lost")
        elif depth > 8 and self.count * self.width * self.height > self.max_pixels:
            self.metadata.notes.append(
                f"{depth} bits reduced to 8, as all frames together are over the pixel limit"
            )
        elif depth > 8:
            self._seek(data, frame)
            self.deep_frames = (
                imagecodecs.avif_decode(data) if self.deep_frames is None else self.deep_frames
            )
            return self.deep_frames[frame].copy(), depth
        return np.array(self._seek(data, frame)), 8

    def _seek(self, data: bytes, frame: int) -> AvifImageFile:
        """The decoder is kept, since the next frame is coded from this one."""
        if self.sequence is None or data is not self.data:
            self.sequence = AvifImageFile(io.BytesIO(data))
        self.sequence.seek(frame)
        self.sequence.load()
        return self.sequence

    def _depth(self) -> int:
        settings = self.properties.get(b"av1C")
        if settings is None:  # a grid leaves them to its tiles
            settings = next(box.body for box in self.all_properties if box.name == b"av1C")
        return 12 if settings[2] & _TWELVE_BITS else 10 if settings[2] & _HIGH_DEPTH else 8

    def _cropped(self, pixels: Array) -> Array:
        numbers = struct.unpack(">4IiIiI", self.properties[b"clap"])
        width, height, across, down = map(Fraction, numbers[::2], numbers[1::2])
        left, top = across + (self.width - width) / 2, down + (self.height - height) / 2
        if not (0 <= left < left + width <= self.width and 0 <= top < top + height <= self.height):
            raise Damaged("its crop lies outside the picture")
        cropped = pixels[int(top) : int(top + height), int(left) : int(left + width)]
        if cropped.shape != pixels.shape:
            self.metadata.notes.append(f"cropped from {self.width}×{self.height}, as the file asks")
        return cropped

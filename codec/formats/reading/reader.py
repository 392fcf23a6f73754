"""What every format's reader provides."""

from abc import ABC, abstractmethod

import numpy as np

from codec.base.picture import Array, Picture
from codec.formats.reading.guard import CutShort
from codec.formats.reading.metadata import Metadata


class Reader(ABC):
    """One file. Only `decode` may allocate pixels, and it is called once `size` has passed."""

    frame_noun = "frame"

    def __init__(self, data: bytes, max_pixels: int) -> None:
        self.data = data
        self.max_pixels = max_pixels
        self.metadata = Metadata()
        self.width = self.height = 0
        self.parse()

    @abstractmethod
    def parse(self) -> None:
        """Read the headers, and set the width and the height."""

    @abstractmethod
    def decode(self, frame: int) -> Picture:
        """The pixels as stored; what `metadata` holds by then is applied afterwards."""

    def frame_count(self) -> int:
        return 1

    def size(self, frame: int) -> tuple[int, int]:
        return self.width, self.height

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        """For the frame last decoded, `Picture.duration` and `Picture.loops`."""
        return None, None

    def lossy_codec(self) -> str | None:
        """The catalog's name for the codec of the first frame, unless that coded it exactly."""
        return None

    def part(self, offset: int, length: int) -> memoryview:
        """Bytes that the file must have, without a copy."""
        if offset + length > len(self.data):
            raise CutShort
        return memoryview(self.data)[offset : offset + length]

    def rows(self, offset: int, count: int, stride: int) -> tuple[Array, int]:
        """Rows of bytes, and how many of them the file has whole. The others are zero."""
        whole = min(count, (len(self.data) - offset) // stride)
        stored = self.part(offset, max(whole, 1) * stride)
        rows = np.frombuffer(stored, np.uint8).reshape(-1, stride)
        return rows if whole == count else np.pad(rows, ((0, count - whole), (0, 0))), whole

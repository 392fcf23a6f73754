"""PFM, the floating-point relative of PGM and PPM. Pillow reads only its grey form."""

import re

from codec.base.picture import Picture
from codec.formats.reading.guard import Damaged
from codec.formats.reading.numbers import unsigned
from codec.formats.reading.reader import Reader

_HEADER = re.compile(rb"P([fF])\s+(\d{1,10})\s+(\d{1,10})\s+(-?)[\d.e+-]+\s")


class PfmReader(Reader):
    def parse(self) -> None:
        if not (found := _HEADER.match(self.data)):
            raise Damaged("its header is cut short or invalid")
        self.channels, self.dtype = 3 if found[1] == b"F" else 1, "<f4" if found[4] else ">f4"
        self.width, self.height, self.start = int(found[2]), int(found[3]), found.end()

    def decode(self, frame: int) -> Picture:
        stored, sound = self.rows(self.start, self.height, 4 * self.channels * self.width)
        self.metadata.note_trailer(self.data, min(self.start + stored.size, len(self.data)))
        samples = stored.view(self.dtype).reshape(self.height, self.width, -1)[::-1]
        picture = Picture(*unsigned(samples, self.metadata))
        return self.metadata.without_rows(picture, range(self.height - sound))

"""TIFF and BigTIFF. tifffile reads the directories."""

from contextlib import suppress
from typing import Any

import imagecodecs
import numpy as np
from tifffile import COMPRESSION

from codec.base.picture import Picture
from codec.base.samples import rescaled
from codec.formats.reading import tiff_tags
from codec.formats.reading.exif import is_adobe_rgb
from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.jpeg import JpegReader
from codec.formats.reading.metadata import painted_over
from codec.formats.reading.reader import Reader
from codec.formats.reading.tiff_pages import lost_tags, main_pages, slice_count
from codec.formats.reading.tiff_samples import check_kind, fractions, picture_of
from codec.formats.reading.tiff_strips import Strips

#: Our private tag: the picture's depth, where its values were scaled up for other programs.
DEPTH_TAG = 65116

_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG)
#: The tags that say how pixels are stored.
_ESSENTIAL = {256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 284, 292, 317, 320}
_ESSENTIAL |= {322, 323, 324, 325, 338, 339, 347, 529, 530, 532}


class TiffReader(Reader):
    frame_noun = "page"

    def parse(self) -> None:
        self.pages = main_pages(self.data, self.metadata)
        self.slices = 1
        if len(self.pages) == 1:
            self.slices = slice_count(self.pages[0], len(self.data), self.metadata)

    def frame_count(self) -> int:
        return len(self.pages) * self.slices

    def size(self, frame: int) -> tuple[int, int]:
        page = self.pages[frame // self.slices]
        return int(page.imagewidth), int(page.imagelength)

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return tiff_tags.timing(self.pages[frame // self.slices])

    def lossy_codec(self) -> str | None:
        return "jpeg" if self.pages[0].compression in _JPEG else None

    def decode(self, frame: int) -> Picture:
        page = self.pages[frame // self.slices]
        if lost := lost_tags(page, self.data):
            if lost & _ESSENTIAL:
                raise Damaged("a tag is invalid, or its value is cut off")
            self.metadata.notes.append(f"tag {min(lost)} is damaged or cut off, and was skipped")
        check_kind(page)
        self._read_metadata(page)
        if page.compression == COMPRESSION.OJPEG:
            return self._old_jpeg(page)
        strips = Strips(page, self.data, self.metadata, self.max_pixels)
        samples, lost_pixels = strips.read(frame % self.slices * sum(page.databytecounts))
        picture = picture_of(page, samples, self.metadata)
        if isinstance(depth := page.tags.valueof(DEPTH_TAG), int) and 0 < depth < picture.depth:
            picture = _narrowed(picture, depth)
        return picture if lost_pixels is None else painted_over(picture, lost_pixels)

    def _read_metadata(self, page: Any) -> None:
        tags, metadata = page.tags, self.metadata
        tiff_tags.read_tags(page, self.data, metadata)
        if isinstance(page.iccprofile, bytes):
            metadata.profile = page.iccprofile
        with suppress(TypeError, ValueError):  # a tag of the wrong type says nothing
            metadata.orientation = int(tags.valueof("Orientation", 1))
        if is_adobe_rgb(self.data):
            metadata.state_adobe_rgb()
        elif "WhitePoint" in tags and "PrimaryChromaticities" in tags:
            with suppress(TypeError, ValueError):
                points = [fractions(page, "WhitePoint"), fractions(page, "PrimaryChromaticities")]
                metadata.state_chromaticities(list(np.hstack(points).reshape(8)), None)

    def _old_jpeg(self, page: Any) -> Picture:
        """TIFF 6.0's own scheme, which writers took in many ways. libtiff knows them."""
        end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False)))
        if end > len(self.data):
            raise CutShort
        start = int(np.max(page.tags.valueof("JPEGInterchangeFormat", page.dataoffsets[0])))
        header_end = start + int(np.max(page.tags.valueof("JPEGInterchangeFormatLength", 0)))
        if len(page.dataoffsets) == 1 and start <= page.dataoffsets[0] <= header_end:
            with suppress(Damaged):
                inner = JpegReader(self.data[start:end] + b"\xff\xd9", self.max_pixels)
                if inner.size(0) == (page.imagewidth, page.imagelength):
                    inner.metadata.notes.clear()  # of the end mark, which may now be there twice
                    inner.report(inner.examine())
                    self.metadata.take_damage(inner.metadata)
        rgba = imagecodecs.tiff_decode(self.data, index=page.index, asrgb=True)
        if not rgba[..., 3].all():  # it leaves transparent what it could not read
            raise Damaged("its JPEG data is invalid")
        # libtiff has mirrored the picture, but it never exchanges rows and columns.
        self.metadata.orientation = {5: 5, 6: 7, 7: 5, 8: 7}.get(self.metadata.orientation, 1)
        return Picture(rgba[..., 0] if page.samplesperpixel == 1 else rgba[..., :3])


def _narrowed(picture: Picture, depth: int) -> Picture:
    """Undo the scaling, unless an editor has kept our tag and changed the values."""
    narrow = picture.pixels >> (picture.depth - depth)
    is_exact = np.array_equal(rescaled(narrow, 2**depth - 1, picture.depth), picture.pixels)
    return Picture(narrow, depth) if is_exact else picture

"""TIFF and BigTIFF. tifffile undoes the layout and the compression."""

import io
import math
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture, check_size
from codec.base.samples import contiguous
from codec.formats.reading import libtiff
from codec.formats.reading.guard import CutShort, Damaged, Unsupported, library_warnings, quoted
from codec.formats.reading.jpeg import JpegReader
from codec.formats.reading.reader import Reader
from codec.formats.reading.signatures import identify
from codec.formats.reading.tiff_samples import check_kind, picture_of

_FAX = (COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4)
_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG)
_DROPPED = {
    "EXIF": ("ExifTag", "GPSTag", "Make", "Model"),
    "XMP": ("XMP",),
    "IPTC": ("IPTCNAA", "ImageResources"),
    "text": ("ImageDescription", "DocumentName", "PageName", "Artist", "Copyright"),
    "map coordinates": ("GeoKeyDirectoryTag",),
    "layers": ("ImageSourceData",),
    "further resolutions": ("SubIFDs",),
}
#: Those of DNG and of Canon's files, whose first page is only a preview.
_RAW_TAGS = (50706, 50648)
#: A small picture may sit in one tile of this many pixels.
_USUAL_TILE = 2**20
#: Left on, tifffile would rearrange pages after the private tags of some microscopes.
_PLAIN = {"is_lsm": False, "is_ndpi": False, "is_scanimage": False}


class TiffReader(Reader):
    frame_noun = "page"

    def parse(self) -> None:
        self.with_lost_tags: set[int] = set()
        pages = self._sound_pages()
        if not pages:
            raise Damaged("it is cut short, or its directory is lost")
        if any(tag in page.tags for page in pages for tag in _RAW_TAGS):
            raise Unsupported("a camera's raw data; develop it to a PNG or plain TIFF first")
        self.pages = [page for page in pages if not (page.is_reduced or page.is_mask)]
        if not self.pages:
            self.pages = pages
            self.metadata.notes.append("the file marks this picture as a preview or a mask")
        elif any(page.is_mask for page in pages):
            self.metadata.drop("transparency mask")

    def frame_count(self) -> int:
        return len(self.pages)

    def size(self, frame: int) -> tuple[int, int]:
        return int(self.pages[frame].imagewidth), int(self.pages[frame].imagelength)

    def lossy_codec(self) -> str | None:
        return "jpeg" if self.pages[0].compression in _JPEG else None

    def decode(self, frame: int) -> Picture:
        page = self.pages[frame]
        if page.offset in self.with_lost_tags:
            raise Damaged("a tag is invalid, or its value is cut off")
        check_kind(page)
        self._check_layout(page)
        self._read_metadata(page)
        if page.photometric == PHOTOMETRIC.CIELAB or (
            page.photometric == PHOTOMETRIC.YCBCR and page.compression != COMPRESSION.JPEG
        ):
            return self._converted_by_libtiff(page)
        if page.compression in _FAX:
            self._check_fax(page)
        elif page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS:
            self._check_inner_pictures(page)
        return picture_of(page, _samples(page), self.metadata)

    def _sound_pages(self) -> list[Any]:
        """Follow the chain of pages until it ends, breaks or loops."""
        pages: dict[int, Any] = {}
        with library_warnings() as warnings:
            try:
                chain = tifffile.TiffFile(io.BytesIO(self.data), **_PLAIN).pages
                while (page := chain[len(pages)]).offset not in pages:
                    pages[page.offset] = page
                    if any("<TiffTag.fromfile>" in warning for warning in warnings):
                        self.with_lost_tags.add(page.offset)
                    warnings.clear()
            except IndexError:
                broken = bool(warnings)
            except tifffile.TiffFileError:
                broken = True
            else:
                broken = False
        if broken:
            self.metadata.notes.append(f"the file is cut or damaged after page {len(pages) - 1}")
        return list(pages.values())

    def _check_layout(self, page: Any) -> None:
        if page.is_tiled:
            check_size(page.tilewidth, page.tilelength, max(self.max_pixels, _USUAL_TILE))
        if page.samplesperpixel * page.imagewidth * page.imagelength > 5 * self.max_pixels:
            raise Unsupported(f"{page.samplesperpixel} channels, too many for the pixel limit")
        count = math.prod(page.chunked)
        offsets, lengths = page.dataoffsets[:count], page.databytecounts[:count]
        if min(len(offsets), len(lengths)) < count or 0 in offsets or 0 in lengths:
            raise Damaged("some of its strips or tiles are missing")
        if max(map(sum, zip(offsets, lengths, strict=True))) > len(self.data):
            raise CutShort

    def _check_fax(self, page: Any) -> None:
        rows, width = page.chunks[:2]
        tags = {libtiff.COMPRESSION: page.compression, libtiff.FILL_ORDER: page.fillorder}
        tags |= {libtiff.PHOTOMETRIC: 0, libtiff.FAX_OPTIONS: page.tags.valueof("T4Options", 0)}
        strips = zip(range(page.chunked[0]), page.dataoffsets, page.databytecounts, strict=False)
        for number, offset, length in strips:
            height = min(rows, page.imagelength - number * rows)
            for warning in libtiff.warnings_about(self.part(offset, length), width, height, tags):
                if " at line " in warning:
                    raise Damaged(f"its fax codes are invalid: {quoted(warning)}")

    def _check_inner_pictures(self, page: Any) -> None:
        """These strips are files in their own right, with sizes of their own to allocate."""
        for offset, length in zip(page.dataoffsets, page.databytecounts, strict=False):
            strip = bytes(self.part(offset, length))
            if page.jpegtables:
                strip = page.jpegtables[:-2] + strip[2:]
            try:
                kind = identify(strip)
            except CodecError:
                raise Unsupported("strips that are damaged or of a rare compression") from None
            inner = kind.reader(strip, self.max_pixels)
            check_size(*inner.size(0), max(self.max_pixels, _USUAL_TILE))
            if isinstance(inner, JpegReader) and inner.channels != 2:
                inner.check_coded_data()
            self.metadata.notes += [n for n in inner.metadata.notes if n not in self.metadata.notes]

    def _read_metadata(self, page: Any) -> None:
        tags, metadata = page.tags, self.metadata
        if isinstance(page.iccprofile, bytes):
            metadata.profile = page.iccprofile
        metadata.orientation = int(tags.valueof("Orientation", 1))
        for what, names in _DROPPED.items():
            if any(name in tags for name in names):
                metadata.drop(what)
        dots, length = tags.valueof("XResolution", (0, 1))[:2]
        per_inch = {2: 1, 3: 2.54}.get(tags.valueof("ResolutionUnit", 2), 0)
        metadata.drop_resolution(dots * per_inch / max(length, 1))

    def _converted_by_libtiff(self, page: Any) -> Picture:
        rgba = imagecodecs.tiff_decode(self.data, index=page.index, asrgb=True)
        space = "Lab" if page.photometric == PHOTOMETRIC.CIELAB else "YCbCr"
        self.metadata.notes.append(f"{space} converted to 8-bit RGB")
        if space == "Lab":
            self.metadata.profile = None
        # libtiff has mirrored the picture, but it never exchanges rows and columns.
        self.metadata.orientation = {5: 5, 6: 7, 7: 5, 8: 7}.get(self.metadata.orientation, 1)
        return Picture(rgba[..., :3])


def _samples(page: Any) -> Array:
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]  # planes, rows, columns, samples
    samples = contiguous(np.moveaxis(stored[..., 0], 0, -1)) if len(stored) > 1 else stored[0]
    return samples.view(np.uint8) if samples.dtype == bool else samples

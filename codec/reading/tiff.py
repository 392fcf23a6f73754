"""TIFF and BigTIFF. tifffile undoes the layout and compression; the meaning is applied here."""

import io
import math
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, SAMPLEFORMAT

from codec.picture import Array, Picture, check_size
from codec.reading import libtiff
from codec.reading.colour import from_cmyk, straightened
from codec.reading.guard import (
    CutShort,
    Damaged,
    Unsupported,
    library_warnings,
    quoted,
    unsupported_samples,
)
from codec.reading.reader import Reader
from codec.reading.samples import by_bands, indexed, rescaled

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_FAX = (COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4)
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
_DROPPED = {
    "EXIF": ("ExifTag", "GPSTag", "Make", "Model"),
    "XMP": ("XMP",),
    "IPTC": ("IPTCNAA", "ImageResources"),
    "text": ("ImageDescription", "DocumentName", "PageName", "Artist", "Copyright"),
    "map coordinates": ("GeoKeyDirectoryTag",),
    "layers": ("ImageSourceData",),
    "further resolutions": ("SubIFDs",),
}
#: Left on, tifffile would rearrange pages after the private tags of some microscopes.
_PLAIN = {"is_lsm": False, "is_ndpi": False, "is_scanimage": False}


class TiffReader(Reader):
    frame_noun = "page"

    def parse(self) -> None:
        with library_warnings() as warnings:
            file = tifffile.TiffFile(io.BytesIO(self.data), **_PLAIN)
            pages = list(file.pages)
        if not pages:
            raise Damaged("it is cut short, or its directory is lost")
        if any("DNGVersion" in page.tags or 50648 in page.tags for page in pages):
            raise Unsupported("a camera's raw data; develop it to a PNG or plain TIFF first")
        if any("<tifffile.TiffPages" in warning for warning in warnings):
            self.metadata.notes.append(f"the file is cut or damaged after page {len(pages) - 1}")
        self.lost_tags = any("<TiffTag.fromfile>" in warning for warning in warnings)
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

    def decode(self, frame: int) -> Picture:
        page = self.pages[frame]
        if self.lost_tags:
            raise Damaged("a tag is invalid, or its value is cut off")
        _check_kind(page)
        self._check_layout(page)
        self._read_metadata(page)
        if page.photometric == PHOTOMETRIC.CIELAB or (
            page.photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG
        ):
            return self._converted_by_libtiff(page)
        if page.compression in _FAX:
            self._check_fax(page)
        samples = page.asarray(squeeze=False, maxworkers=1)[:, 0]  # planes, rows, columns, samples
        samples = samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)
        return self._picture(page, samples.view(np.uint8) if samples.dtype == bool else samples)

    def _check_layout(self, page: Any) -> None:
        if page.is_tiled:  # a small picture may sit in one tile of the usual size
            check_size(page.tilewidth, page.tilelength, max(self.max_pixels, 2**20))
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

    def _picture(self, page: Any, samples: Array) -> Picture:
        colours, notes = _COLOUR_CHANNELS[page.photometric], self.metadata.notes
        depth = page.bitspersample
        if isinstance(depth, tuple):
            notes.append(f"channels of {', '.join(map(str, depth))} bits scaled to 8")
            depth = 8
        samples, alpha = self._without_extras(page, samples, colours)
        if page.photometric == PHOTOMETRIC.PALETTE:
            return self._indexed(page, samples, depth)
        if alpha == EXTRASAMPLE.ASSOCALPHA:
            samples = straightened(samples, depth, self.metadata)
        if page.photometric == PHOTOMETRIC.SEPARATED:
            return from_cmyk(samples, depth, self.metadata)
        if page.photometric == PHOTOMETRIC.MINISWHITE:
            samples[..., 0] ^= (1 << depth) - 1
        return Picture(
            by_bands(lambda band: band, samples) if page.planarconfig == 2 else samples, depth
        )

    def _without_extras(self, page: Any, samples: Array, colours: int) -> tuple[Array, int | None]:
        """The colours with at most an alpha channel, and the kind of that alpha."""
        count = samples.shape[2] - colours
        if count == 0:
            return samples, None
        kinds = (*page.extrasamples, *[EXTRASAMPLE.UNSPECIFIED] * count)[:count]
        alphas = [i for i, kind in enumerate(kinds) if kind != EXTRASAMPLE.UNSPECIFIED][:1]
        if count == 1 and not alphas:
            self.metadata.notes.append("an extra channel of unstated meaning was taken as alpha")
            alphas = [0]
        if count > len(alphas):
            self.metadata.notes.append(
                f"{count - len(alphas)} of {samples.shape[2]} channels dropped, "
                "being neither colour nor alpha"
            )
            samples = samples[..., [*range(colours), *(colours + i for i in alphas)]]
        return samples, kinds[alphas[0]] if alphas else None

    def _indexed(self, page: Any, samples: Array, bits: int) -> Picture:
        if page.colormap is None:
            raise Damaged("its palette is missing")
        table, depth = page.colormap.T, 16
        if table.max() < 256:  # against the standard, but common
            table, depth = table.astype(np.uint8), 8
        elif not (table % 257).any() or not (table % 256).any():
            table, depth = (table >> 8).astype(np.uint8), 8
        if samples.shape[2] == 1:
            return indexed(samples[..., 0], table, depth, self.metadata.profile)
        colours = indexed(samples[..., 0], table, depth, self.metadata.profile)
        alpha = rescaled(samples[..., 1], (1 << bits) - 1, depth)
        return Picture(np.dstack([rescaled(colours.pixels, colours.peak, depth), alpha]), depth)


def _check_kind(page: Any) -> None:
    if page.sampleformat == SAMPLEFORMAT.INT:
        raise unsupported_samples("signed")
    if page.sampleformat not in (SAMPLEFORMAT.UINT, SAMPLEFORMAT.VOID):
        raise unsupported_samples("floating-point")
    if np.max(page.bitspersample) > 16:
        raise unsupported_samples(f"{np.max(page.bitspersample)}-bit")
    if page.photometric not in _COLOUR_CHANNELS:
        name = getattr(page.photometric, "name", page.photometric)
        raise Unsupported(f"colours of the kind {name}; export it as RGB or grey")
    if page.samplesperpixel < _COLOUR_CHANNELS[page.photometric]:
        raise Damaged("it has too few channels for its kind of colour")
    if page.imagedepth != 1:
        raise Unsupported("a volume in one page; save its slices as pages")

"""Every other format that Pillow decodes by itself."""

import io
import re
import struct
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from PIL import Image, ImageFile

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture, check_size
from codec.formats.reading.colour import from_cmyk
from codec.formats.reading.guard import Unsupported
from codec.formats.reading.numbers import unsigned
from codec.formats.reading.reader import Reader
from codec.formats.reading.recovery import FILLINGS, blamed_on_the_cut, padded, rows_that_differ
from codec.formats.reading.samples import indexed

Image.init()
warnings.filterwarnings("ignore", "Image was not the expected size", module="PIL.IcoImagePlugin")
warnings.filterwarnings("ignore", "IM image format is deprecated", DeprecationWarning)

#: Those with readers of our own, and those that need an outside program or a handler.
_LEFT_OUT = {"AVIF", "BMP", "GIF", "JPEG", "JPEG2000", "PCX", "PNG", "PSD", "TIFF", "WEBP"}
_LEFT_OUT |= {"EPS", "BUFR", "GRIB", "HDF5", "MPEG", "WMF"}
#: Their first bytes are common in other files, so only a whole header counts.
_WEAK_SIGNATURES = {"CUR", "DIB", "FLI", "GBR", "ICO", "PPM", "XBM"}
_NAMES = {"SUN": "Sun raster", "XVTHUMB": "XV thumbnail", "PCD": "Photo CD"}
_PLAIN_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16B", "I;16L", "I;16N")
#: The most that padding, read as codes, can take for a pixel.
_ROOM_A_PIXEL = 16
#: Pillow looks for a Sun raster's spare byte after each pixel, but it comes before.
_SUN_LAYOUTS = {"RGBX": "XRGB", "BGRX": "XBGR"}
_FITS_LAYERS = re.compile(rb"NAXIS3  = +(\d+)")


class _Limit(threading.local):
    """Pillow checks each size that it meets, also those of the pictures within an icon.

    Its limit is a global, so on a thread that is reading for us the check is exchanged for ours.
    """

    max_pixels: int | None = None
    pillows_check: Callable[..., None] = staticmethod(Image._decompression_bomb_check)

    def check(self, size: tuple[int, int], *more: Any, **options: Any) -> None:
        if self.max_pixels is None:
            return self.pillows_check(size, *more, **options)
        width, height = size
        if width * height > 2 * self.max_pixels:  # an icon may count its mask in its height
            check_size(width, height, self.max_pixels)

    @contextmanager
    def of(self, max_pixels: int) -> Iterator[None]:
        outer, self.max_pixels = self.max_pixels, max_pixels
        try:
            yield
        finally:
            self.max_pixels = outer


_limit = _Limit()
Image._decompression_bomb_check = _limit.check


class _WatchedFile(io.BytesIO):
    """Some of Pillow's decoders, or all if the program asks, take a cut file without a word."""

    ran_dry = False

    def read(self, size: int | None = -1, /) -> bytes:
        found = super().read(size)
        is_exact = size is not None and 0 < size < ImageFile.MAXBLOCK
        self.ran_dry |= size != 0 and (not found or (is_exact and len(found) != size))
        return found


def format_name(data: bytes) -> str | None:
    return None if (key := _recognised(data)) is None else _NAMES.get(key, key)


def _recognised(data: bytes) -> str | None:
    """The first format whose header this is; failing that, one whose signature it has."""
    claimed = None
    for key in sorted(Image.ID, key=_has_signature, reverse=True):
        opener, accepts = Image.OPEN[key]
        if key in _LEFT_OUT or not opener.__module__.startswith("PIL."):
            continue
        with suppress(Exception):  # each has its own way to say no
            if accepts and not accepts(data[:16]):
                continue
            if _has_signature(key):
                claimed = claimed or key
            with suppress(CodecError), _limit.of(0):  # which stops it before any pixel
                opener(io.BytesIO(data), "")
            return key
    return claimed


def _has_signature(key: str) -> bool:
    return Image.OPEN[key][1] is not None and key not in _WEAK_SIGNATURES


class PillowReader(Reader):
    def parse(self) -> None:
        self.key = _recognised(self.data) or ""
        self.file = _WatchedFile(self.data)
        with _limit.of(self.max_pixels):
            self.image = self._open(self.file)
            self.count = getattr(self.image, "n_frames", 1)

    def frame_count(self) -> int:
        return self.count

    def size(self, frame: int) -> tuple[int, int]:
        if frame:
            with _limit.of(self.max_pixels):
                width, height = self.image.size
                check_size(width, height, self.max_pixels)  # the frames before are decoded
                self.image.seek(frame)
        return self.image.size

    def decode(self, frame: int) -> Picture:
        with _limit.of(self.max_pixels):
            self._read_metadata(self.image)
            picture = self._picture(self.image) if self._loads_whole() else self._sound_part(frame)
        check_size(picture.width, picture.height, self.max_pixels)
        return picture

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        return self.image.info.get("duration"), None

    def _loads_whole(self) -> bool:
        self.file.ran_dry &= self.key == "ICO"  # which is decoded on opening
        try:
            self.image.load()
        except (OSError, ValueError, IndexError, struct.error):
            if self.file.tell() < len(self.data) and not self.file.ran_dry:
                raise
            return False
        return not self.file.ran_dry or self.key == "IPTC"  # whose fields run to the end

    def _sound_part(self, frame: int) -> Picture:
        width, height = self.image.size
        room, images = _ROOM_A_PIXEL * width * height + 2**12, []
        with blamed_on_the_cut():
            for filling in FILLINGS:
                images.append(self._open(io.BytesIO(padded(self.data, room, filling))))
                if frame:
                    images[-1].seek(frame)
            rows = (np.frombuffer(i.tobytes(), np.uint8).reshape(height, -1) for i in images)
            lost = rows_that_differ(*rows)
        return self.metadata.without_rows(self._picture(images[0]), lost)

    def _open(self, file: io.BytesIO) -> Any:
        image: Any = Image.OPEN[self.key][0](file, "")
        if self.key == "IPTC" and any("raw" not in tile.args for tile in image.tile):
            # Pillow would hand it to whichever of its readers claims it, even that for EPS.
            raise Unsupported("another file wrapped in it; take that out first")
        if self.key == "SUN":
            image.tile = [_with_spare_byte_first(tile) for tile in image.tile]
        return image

    def _read_metadata(self, image: Any) -> None:
        metadata = self.metadata
        metadata.profile = image.info.get("icc_profile")
        if len(image.info.get("sizes", ())) > 1:
            metadata.notes.append(
                f"only the largest of its {len(image.info['sizes'])} sizes was read"
            )
        if self.key == "SGI" and self.data[3] == 2:
            metadata.notes.append("16 bits reduced to 8")
        if self.key == "DDS" and int.from_bytes(self.data[112:116], "little"):
            metadata.notes.append("only the first face or slice of the texture was read")
        layers = _FITS_LAYERS.search(self.data, 0, 2880) if self.key == "FITS" else None
        if layers and int(layers[1]) > 1:
            metadata.notes.append(f"only the first of its {int(layers[1]):,} planes was read")

    def _picture(self, image: Any) -> Picture:
        if image.mode == "1":
            return Picture(np.asarray(image.convert("L")) > 0)
        if image.mode == "P" and not isinstance(image.info.get("transparency"), bytes):
            return indexed(np.asarray(image), _palette(image), self.metadata)
        if image.mode == "CMYK":
            return from_cmyk(np.asarray(image), 8, self.metadata)
        if image.mode not in _PLAIN_MODES:
            image = image.convert("RGBA" if image.has_transparency_data else "RGB")
        samples = np.array(image)
        if self.key == "FITS" and samples.itemsize == 2:
            samples = samples.astype(np.int16)
        return Picture(*unsigned(samples, self.metadata))


def _with_spare_byte_first(tile: Any) -> Any:
    layout, *rest = (tile.args,) if isinstance(tile.args, str) else tile.args
    return tile._replace(args=(_SUN_LAYOUTS.get(layout, layout), *rest))


def _palette(image: Image.Image) -> Array:
    table = np.array(image.getpalette("RGBA"), np.uint8).reshape(-1, 4)
    if isinstance(index := image.info.get("transparency"), int) and index < len(table):
        table[index, 3] = 0
    return table

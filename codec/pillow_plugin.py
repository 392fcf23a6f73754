"""Our .ufers and .fhz files in any program that uses Pillow."""

from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile

from codec import api, catalog
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.base.samples import rescaled
from codec.contract import container
from codec.our_files.opening import open_header

_KEYWORDS = ("bpp", "nbytes", "psnr", "ssimulacra2", "tune", "threads", "progress")
_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_DEEP_GREY = ("I;16", "I;16B", "I;16L", "I;16N", "I")
_ANY_SIZE = 2**62  # Pillow applies its own limit


def register_pillow() -> None:
    """Let `PIL.Image.open` and `Image.save` take .ufers and .fhz files."""
    for opener, magic, default in (
        (_UfersFile, container.EMBEDDED_MAGIC, catalog.DEFAULT_LOSSY),
        (_FhzFile, container.LOSSLESS_MAGIC, catalog.DEFAULT_LOSSLESS),
    ):
        Image.register_open(opener.format, opener, partial(_starts_with, magic))
        Image.register_save(opener.format, partial(_save, default))
        Image.register_extension(opener.format, catalog.find(default).suffix)
    Image.register_decoder("planescope", _Decoder)


def _starts_with(magic: bytes, prefix: bytes) -> bool:
    return prefix.startswith(magic)


def _mode(channels: int, depth: int) -> str:
    if channels == 1 and (depth == 1 or depth > 8):
        return "1" if depth == 1 else "I;16"
    return _MODES[channels]


class _File(ImageFile.ImageFile):
    def _open(self) -> None:
        assert self.fp is not None
        start = self.fp.tell()
        try:
            entry, header, _ = open_header(self.fp.read(), _ANY_SIZE)
        except CodecError as error:
            raise OSError(str(error)) from error
        self._size, self._mode = (header.width, header.height), _mode(header.channels, header.depth)
        self.info |= {"codec": entry.name, "depth": header.depth}
        if header.profile:
            self.info["icc_profile"] = header.profile
        if header.resolution and header.resolution.unit:
            self.info["dpi"] = header.resolution.per("inch")
        self.tile = [ImageFile._Tile("planescope", (0, 0, *self.size), start, None)]


class _UfersFile(_File):
    format = "UFERS"
    format_description = "Planescope's embedded stream"


class _FhzFile(_File):
    format = "FHZ"
    format_description = "Planescope's lossless file"


class _Decoder(ImageFile.PyDecoder):
    _pulls_fd = True

    def decode(self, buffer: Any) -> tuple[int, int]:
        assert self.fd is not None
        try:
            picture = api.decode(self.fd.read(), max_pixels=_ANY_SIZE)
        except CodecError as error:
            raise OSError(str(error)) from error
        if picture.damaged and not ImageFile.LOAD_TRUNCATED_IMAGES:
            raise OSError("; ".join(picture.notes))
        if self.mode == "1":
            self.set_as_raw(picture.pixels.tobytes(), "1;8")
        elif self.mode == "I;16":
            self.set_as_raw(picture.pixels.astype("<u2", copy=False).tobytes())
        else:
            pixels = picture.pixels
            self.set_as_raw(
                (pixels if picture.depth == 8 else rescaled(pixels, picture.peak, 8)).tobytes()
            )
        return -1, 0


def _save(default: str, image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    """As with Pillow's own formats, options that mean nothing here are passed over."""
    given = image.encoderinfo
    try:
        entry = catalog.find(given.get("codec", default))
        if entry.suffix != catalog.find(default).suffix:
            raise CodecError(f"{entry.name} does not write {catalog.find(default).suffix} files")
        known = (*_KEYWORDS, *(option.name for option in entry.options))
        settings = {key: given[key] for key in known if key in given}
        picture = replace(_picture(image), resolution=given.get("dpi"))
        file.write(api.encode(picture, entry.name, **settings))
    except CodecError as error:
        raise OSError(str(error)) from error


def _picture(image: Image.Image) -> Picture:
    profile = image.encoderinfo.get("icc_profile", image.info.get("icc_profile")) or None
    if image.mode in _DEEP_GREY:
        values = np.asarray(image)
        if values.min() < 0 or values.max() >= 2**16:
            raise CodecError("cannot write values outside 0 to 65535")
        stated = image.info.get("depth", 16)
        fits = isinstance(stated, int) and 8 < stated < 16 and values.max() >> stated == 0
        return Picture(values.astype(np.uint16), stated if fits else 16, profile=profile)
    if image.mode in ("F", "CMYK", "LAB"):
        raise CodecError(f"cannot write mode {image.mode}; convert it to RGB or L")
    if image.mode not in ("1", *_MODES.values()) or "transparency" in image.info:
        base = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
        image = image.convert(base + "A" * image.has_transparency_data)
    return Picture(np.asarray(image), profile=profile)

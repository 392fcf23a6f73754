"""The files of a comparison: finding them, and a first look at each."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from codec import api
from codec.base import files
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.comparison.results import Source
from codec.formats import reading
from codec.formats.libraries import pillow_file

_THUMBNAIL_SIDE = 240


def find_sources(paths: files.PathLike | Iterable[files.PathLike]) -> list[Source]:
    """Each file once, with a folder standing for the pictures directly in it."""
    found: dict[str, Source] = {}
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        for source in _expand(os.fspath(path)):
            found.setdefault(os.path.realpath(source.path), source)
    if not found:
        raise CodecError("there is nothing to compare; give files or folders")
    return list(found.values())


def load(path: str, frame: int, max_pixels: int) -> Picture:
    """The picture without its profile, which only some codecs would be charged for."""
    try:
        picture = api.read(path, frame=frame, max_pixels=max_pixels)
    except CodecError as error:
        raise CodecError(str(error).removeprefix(f"{files.shown(path)}: ")) from error
    if picture.damaged:
        raise CodecError("; ".join(picture.notes) or "the file is damaged")
    if picture.profile is None:
        return picture
    note = "the colour profile is left out of every codec's file, so that all code the same data"
    return replace(picture, profile=None, notes=(*picture.notes, note))


def examine(path: str, frame: int, max_pixels: int) -> Source:
    picture = load(path, frame, max_pixels)
    kind = (picture.width, picture.height, picture.channels, picture.depth)
    return Source(path, *kind, picture.notes, thumbnail=_thumbnail(picture))


def _expand(path: str) -> list[Source]:
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        return [Source(path)]
    try:
        pictures = sorted(filter(_looks_like_picture, Path(path).iterdir()))
    except OSError as error:
        return [Source(path, error=f"cannot list it: {error.strerror}")]
    if not pictures:
        return [Source(path, error="no picture lies directly in this folder")]
    return [Source(str(picture)) for picture in pictures]


def _looks_like_picture(path: Path) -> bool:
    """A link to nothing counts, so that it is reported."""
    named = path.suffix.lower() in (*reading.SUFFIXES, ".ufers", ".fhz")
    return named and not path.name.startswith(".") and (path.is_file() or not path.exists())


def _thumbnail(picture: Picture) -> bytes:
    stride = max(max(picture.width, picture.height) // (4 * _THUMBNAIL_SIDE), 1)
    sampled = np.ascontiguousarray(picture.pixels[::stride, ::stride])
    image = Image.fromarray(Levels.of(picture).apply(sampled)).convert("RGBA")
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "silver"), image)
    return pillow_file(flat.convert("RGB"), "JPEG", quality=80)

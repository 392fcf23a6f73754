"""TIFF, which takes every picture. Few programs open colour of odd depths, so that is widened."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import tifffile

from codec.base.picture import Picture
from codec.formats.reading.tiff import DEPTH_TAG
from codec.formats.reading.tiff_tags import TIMING_TAG
from codec.formats.writing.cargo import Cargo
from codec.formats.writing.draft import Draft
from codec.formats.writing.reel import Reel
from codec.formats.writing.tiff_directories import add_tags, tags_of


def tiff(draft: Draft) -> bytes:
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        _write_page(writer, draft)
    return file.getvalue()


def pages(reel: Reel) -> bytes:
    """Each page has its own size, depth, profile and tags."""
    file, tags = io.BytesIO(), []
    with tifffile.TiffWriter(file) as writer:
        for picture in reel.pictures:
            _write_page(writer, reel.draft(picture), _timing(picture))
            cargo = Cargo(picture)
            tags.append(tags_of(cargo))
            reel.note(*cargo.notes(".tif"))
    add_tags(file, tags)
    return file.getvalue()


def _timing(picture: Picture) -> list[tuple[Any, ...]]:
    numbers = [-1 if number is None else number for number in (picture.duration, picture.loops)]
    return [] if numbers == [-1, -1] else [(TIMING_TAG, "d", 2, numbers)]


def _write_page(writer: Any, draft: Draft, more_tags: Sequence[tuple[Any, ...]] = ()) -> None:
    depth = draft.picture.depth
    is_scaled = draft.picture.channels >= 3 and draft.widen([8, 16])
    picture = draft.picture
    pixels = picture.pixels
    options: dict[str, Any] = {"photometric": "rgb" if picture.channels >= 3 else "minisblack"}
    if not picture.has_alpha and (found := draft.remembered_palette()):
        pixels, table = found
        colours = np.pad(table[:, :3], ((0, 256 - len(table)), (0, 0)))
        options = {"photometric": "palette", "colormap": colours.T.astype(np.uint16) * 257}
    if pixels.ndim == 3:
        options["planarconfig"] = "contig"
    if picture.has_alpha:
        options["extrasamples"] = ["unassalpha"]
    options["extratags"] = [(DEPTH_TAG, "H", 1, depth)] * is_scaled + list(more_tags)
    if picture.depth in (8, 16) or (picture.channels, picture.depth) == (1, 1):
        options |= {
            "compression": "zlib",
            "predictor": picture.depth > 1 and "colormap" not in options,
        }
    else:  # tifffile packs odd depths only without compression
        options["bitspersample"] = picture.depth
        pixels = pixels.view(np.uint8) if picture.depth == 1 else pixels
    profile = draft.suitable_profile()
    writer.write(pixels, iccprofile=profile, metadata=None, software=False, **options)

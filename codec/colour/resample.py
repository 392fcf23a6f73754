"""Resize a picture as a lens would: in linear light, where hidden colours have no weight."""

import numpy as np
from PIL import Image

from codec.base.bands import bands
from codec.base.job import Job
from codec.base.picture import Array, Picture, dtype_for
from codec.colour.conversion import Space

_BAND_PIXELS = 2**19
#: Lanczos's filter reaches three pixels of the coarser grid to either side.
_REACH = 3


def resized(picture: Picture, width: int, height: int, job: Job) -> Picture:
    """With a Lanczos filter, a band of rows at a time. The result has at least 8 bits."""
    space, depth = Space.of(picture), max(picture.depth, 8)
    pixels = np.empty((height, width, picture.channels), dtype_for(depth))
    scale = picture.height / height
    margin = _REACH * max(scale, 1) + 1

    def fill(rows: slice) -> None:
        top, bottom = rows.start * scale, min(rows.stop * scale, picture.height)
        first, last = max(int(top - margin), 0), int(bottom + margin) + 1
        box = (0, top - first, picture.width, bottom - first)
        planes = _weighted_light(picture.pixels[first:last], picture, space)
        light = np.dstack(
            [_filtered(plane, (width, rows.stop - rows.start), box) for plane in planes]
        )
        pixels[rows] = _samples(light, picture.has_alpha, space, depth)

    job.map(fill, bands((height, width), max(int(_BAND_PIXELS / max(scale, 1) ** 2), 32 * width)))
    return Picture(pixels, depth, picture.notes, picture.profile, damaged=picture.damaged)


def _weighted_light(band: Array, picture: Picture, space: Space) -> list[Array]:
    """A plane for each channel, with the colours multiplied by alpha."""
    planes = list(np.moveaxis(space.to_linear(band), 2, 0))
    if not picture.has_alpha:
        return planes
    alpha = band[..., -1] / np.float32(picture.peak)
    return [*(plane * alpha for plane in planes), alpha]


def _filtered(plane: Array, size: tuple[int, int], box: tuple[float, float, float, float]) -> Array:
    image = Image.fromarray(np.ascontiguousarray(plane, np.float32))
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS, box))


def _samples(light: Array, has_alpha: bool, space: Space, depth: int) -> Array:
    if not has_alpha:
        return space.from_linear(light, depth)
    weighted, alpha = light[..., :-1], light[..., -1:]
    levels = np.rint(alpha.clip(0, 1) * ((1 << depth) - 1)).astype(dtype_for(depth))
    colours = np.divide(weighted, alpha, out=np.zeros_like(weighted), where=levels > 0)
    return np.dstack([space.from_linear(colours, depth), levels])

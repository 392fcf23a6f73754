"""The frame of an animation as it is seen: GIF, PNG and WebP all paint patches on a canvas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, rescaled
from codec.formats.reading.guard import Damaged

Content = TypeVar("Content")


class Disposal(Enum):
    """What becomes of a patch's area before the next one is painted."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()


@dataclass(frozen=True)
class Patch(Generic[Content]):
    left: int
    top: int
    width: int
    height: int
    content: Content
    blends: bool = False
    disposal: Disposal = Disposal.KEEP


def compose(
    width: int,
    height: int,
    patches: Sequence[Patch[Content]],
    decode: Callable[[Patch[Content]], Picture],
) -> Picture:
    """The canvas after the last of `patches`. What none has painted is transparent."""
    for patch in patches:
        if not (0 < patch.width <= width - patch.left and 0 < patch.height <= height - patch.top):
            raise Damaged("a frame is empty or lies outside the picture")
    first = decode(patches[0])
    if len(patches) == 1 and (first.width, first.height) == (width, height):
        return first

    depth = max(first.depth, 8)
    canvas = np.zeros((height, width, 4), np.uint8 if depth == 8 else np.uint16)
    coloured = False
    for number, patch in enumerate(patches):
        picture = decode(patch) if number else first
        coloured |= picture.channels >= 3
        area = canvas[patch.top :, patch.left :][: patch.height, : patch.width]
        painted = _as_rgba(picture, depth)
        if number and patch.blends and picture.has_alpha:
            painted = by_bands(_blend, np.dstack([painted, area]))
        if patch is patches[-1] or patch.disposal is Disposal.KEEP:
            area[:] = painted
        elif patch.disposal is Disposal.CLEAR:
            area[:] = 0
    has_alpha = first.has_alpha or canvas[..., 3].min() < (1 << depth) - 1
    return Picture(canvas[..., [0, 1, 2][: 3 if coloured else 1] + [3] * bool(has_alpha)], depth)


def _as_rgba(picture: Picture, depth: int) -> Array:
    pixels = np.atleast_3d(picture.pixels)
    if picture.depth != depth:
        pixels = rescaled(pixels, picture.peak, depth)
    rgba = np.full((*pixels.shape[:2], 4), (1 << depth) - 1, pixels.dtype)
    rgba[..., :3] = pixels[..., : picture.channels - picture.has_alpha]
    if picture.has_alpha:
        rgba[..., 3] = pixels[..., -1]
    return rgba


def _blend(layers: Array) -> Array:
    """The first four channels laid over the last four."""
    upper, lower = layers[..., :4], layers[..., 4:]
    peak = np.iinfo(layers.dtype).max
    result = np.where(upper[..., 3:] > 0, upper, lower)
    partly = (upper[..., 3] > 0) & (upper[..., 3] < peak)
    upper, lower = upper[partly].astype(float), lower[partly].astype(float)
    showing = lower[:, 3:] * (1 - upper[:, 3:] / peak)
    alpha = upper[:, 3:] + showing
    colours = (upper[:, :3] * upper[:, 3:] + lower[:, :3] * showing) / alpha
    result[partly] = np.rint(np.hstack([colours, alpha]))
    return result

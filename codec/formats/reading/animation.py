"""The frame of an animation as it is seen: GIF, PNG and WebP all paint patches on a canvas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from codec.base.picture import Array, Picture, dtype_for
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
    duration: float | None = None  # in milliseconds


class Animation(Generic[Content]):
    """A canvas. Asked for its frames in rising order, it decodes each patch only once."""

    def __init__(
        self,
        width: int,
        height: int,
        patches: Sequence[Patch[Content]],
        decode: Callable[[Patch[Content]], Picture],
    ) -> None:
        self._size, self._patches, self._decode = (height, width), patches, decode
        self._next = 0  # the canvas is ready for this patch

    def frame(self, number: int) -> Picture:
        """The canvas after that patch. What none has painted is transparent."""
        for index in range(self._next if self._next <= number else 0, number + 1):
            self._next, patch = index, self._patches[index]
            picture = self._decoded(patch)
            if number == 0 and picture.pixels.shape[:2] == self._size:
                return picture
            if index == 0:
                self._begin(picture)
            shown = self._paint(patch, picture, patch.blends and index > 0, index == number)
        self._next = number + 1
        assert shown is not None
        return shown

    def _decoded(self, patch: Patch[Content]) -> Picture:
        height, width = self._size
        if not (0 < patch.width <= width - patch.left and 0 < patch.height <= height - patch.top):
            raise Damaged("a frame is empty or lies outside the picture")
        return self._decode(patch)

    def _begin(self, first: Picture) -> None:
        self._depth, self._has_alpha, self._coloured = max(first.depth, 8), first.has_alpha, False
        self._canvas = np.zeros((*self._size, 4), dtype_for(self._depth))

    def _paint(
        self, patch: Patch[Content], picture: Picture, blends: bool, is_wanted: bool
    ) -> Picture | None:
        """Paint the patch, look if it `is_wanted`, and dispose of it."""
        self._coloured |= picture.channels >= 3
        area = self._canvas[patch.top :, patch.left :][: patch.height, : patch.width]
        beneath = area.copy() if patch.disposal is Disposal.RESTORE else 0
        painted = as_rgba(picture, self._depth)
        if blends and picture.has_alpha:
            painted = by_bands(_blend, np.dstack([painted, area]))
        area[:] = painted
        shown = self._picture() if is_wanted else None
        if patch.disposal is not Disposal.KEEP:
            area[:] = beneath
        return shown

    def _picture(self) -> Picture:
        has_alpha = self._has_alpha or self._canvas[..., 3].min() < (1 << self._depth) - 1
        channels = [0, 1, 2][: 3 if self._coloured else 1] + [3] * bool(has_alpha)
        return Picture(self._canvas.take(channels, 2), self._depth)


def as_rgba(picture: Picture, depth: int) -> Array:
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

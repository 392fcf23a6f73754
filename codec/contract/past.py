"""What a frame of a sequence may be predicted from, and whether that is worth it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from codec.base.picture import Array, Picture

_SAMPLE_PIXELS = 2**17
#: Unrelated photographs and pages reach 0.02, and neighbouring slices of a scan start at 0.2.
_ALIKE = 0.08
#: New ink costs more where the codec looks back, so bilevel pages must have more in common.
_ALIKE_IF_BILEVEL = 0.25


@dataclass(eq=False)
class Past:
    """It begins at a key frame, and is handed to the codec with each frame that follows."""

    pixels: Array  # of the frame before, with the shape and depth of this one
    learnt: dict[Any, Any] = field(default_factory=dict)  # the codec's own, which it may change


def can_follow(picture: Picture, before: Picture) -> bool:
    is_same_kind = (picture.pixels.shape, picture.depth) == (before.pixels.shape, before.depth)
    least = _ALIKE_IF_BILEVEL if picture.depth == 1 else _ALIKE
    return is_same_kind and likeness(picture.pixels, before.pixels) > least


def likeness(pixels: Array, before: Array) -> float:
    """From −1 to 1: how far the two rise and fall in the same places.

    Flat areas count for nothing, so two pages are not alike just because both are mostly white.
    """
    ours, theirs = _slopes(pixels), _slopes(before)
    sloping = np.count_nonzero(ours) * np.count_nonzero(theirs)
    return float((ours * theirs).sum(dtype=np.int64)) / max(float(sloping), 1) ** 0.5


def _slopes(pixels: Array) -> Array:
    """The signs of the steps to the east and to the south, in rows from all over."""
    step = pixels.shape[0] * pixels.shape[1] // _SAMPLE_PIXELS | 1
    rows, below = (pixels[top::step, :_SAMPLE_PIXELS].astype(np.int32) for top in (0, 1))
    steps = np.diff(rows, axis=1), rows[: len(below)] - below
    return np.concatenate([np.sign(part).astype(np.int8).ravel() for part in steps])

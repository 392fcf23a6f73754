"""Residuals in colour: over a plane or the picture, or one map set against another."""

from dataclasses import dataclass

import numpy as np

from app.viewer.model.layers import BitMap, Layer
from codec.base.picture import Array
from codec.contract.protocols import Region

#: Orange and blue stay apart for every kind of colour blindness. They lie on the maps' own dark
#: ground, so they are the same in both themes.
ORANGE, BLUE, GREY = "#ff9d1e", "#4db2ff", "#484848"
#: White under an overlay is this bright, so that the colours stand out from it.
DIMMED = 0.42


@dataclass(frozen=True)
class Overlay:
    """Maps that share no pixel, each in its colour, over a dim grey copy of a layer or black."""

    ground: Layer | None
    marks: tuple[tuple[BitMap, str], ...]

    @property
    def size(self) -> tuple[int, int]:
        return self.marks[0][0].size

    def pixels(self, region: Region, reduce: int) -> Array:
        shares = np.stack([bits.pixels(region, reduce) for bits, _ in self.marks], -1)
        shares = shares * np.float32(1 / 255)
        if self.ground is not None:  # a lone residual in a reduced map must still outshine it
            shares = np.sqrt(shares)
        colours = np.array([list(bytes.fromhex(colour[1:])) for _, colour in self.marks])
        covered = shares.sum(-1, keepdims=True)
        mixed = shares @ colours.astype(np.float32) / np.maximum(covered, 1)
        if self.ground is not None:
            ground = np.atleast_3d(self.ground.pixels(region, reduce))
            grey = ground[..., : 1 if ground.shape[2] < 3 else 3].mean(-1, np.float32)
            mixed += DIMMED * grey[..., None] * np.maximum(1 - covered, 0)
        return np.rint(mixed).astype(np.uint8)

    def values_at(self, x: int, y: int) -> str:
        return self.ground.values_at(x, y) if self.ground else ""


@dataclass(frozen=True)
class Contrast:
    """What changes from one residual map to another."""

    layer: Overlay
    added: int  # the orange pixels, which are residuals only in the second
    removed: int  # the blue ones, only in the first

    @classmethod
    def of(cls, first: Array, second: Array) -> "Contrast":
        added, removed = second & ~first, first & ~second
        marks = (
            (BitMap(added, sparse=True), ORANGE),
            (BitMap(removed, sparse=True), BLUE),
            (BitMap(first & second, sparse=False), GREY),
        )
        return cls(Overlay(None, marks), *(int(np.count_nonzero(m)) for m in (added, removed)))

"""Where each coefficient is kept: the meeting point of transforms and coders.

Each component is a canvas of subbands in the usual pyramid. The canvases are cut into square
tiles, the paper's initial sets, and each tile is stored in Z-order, so that every set that
quad-tree splitting can make is one range of indices.

The sets form one tree, numbered level by level. The tiles are nodes 0 to `roots` − 1, node `n`
has the four children from `4 * n + roots`, and the last level is the coefficients themselves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array

LARGEST_TILE = 128
#: A canvas is a whole number of these each way, so no smaller set straddles its edge.
SMALLEST_BLOCK = 8
#: Keeps an index with its sign, and the length of a sorting pass, within 32 bits.
MAX_COEFFICIENTS = 5 * 2**28

#: A coordinate within a tile, with a zero put between its bits.
_SPREAD = np.array([int(f"{place:b}", 4) for place in range(LARGEST_TILE)])
#: The step of the Z-order at each row and column, and the reverse.
Z_INDEX = np.add.outer(2 * _SPREAD, _SPREAD)
Z_ROW, Z_COLUMN = np.divmod(np.argsort(Z_INDEX, None), LARGEST_TILE)


@dataclass(frozen=True)
class Layout:
    channels: int
    levels: int
    grid: tuple[int, int]  # rows and columns of the lowest subband: one for each block

    def __post_init__(self) -> None:
        if self.size > MAX_COEFFICIENTS:
            raise CodecError(
                f"the picture is too large for an embedded stream: padded to whole blocks it has "
                f"{self.size:,} samples, and the limit is {MAX_COEFFICIENTS:,}"
            )

    @cached_property
    def height(self) -> int:
        return self.grid[0] << self.levels

    @cached_property
    def width(self) -> int:
        return self.grid[1] << self.levels

    @cached_property
    def tile(self) -> int:
        """The side of an initial set: the paper's 128, or less if that spans a thin canvas."""
        return min(LARGEST_TILE, 1 << (min(self.height, self.width) - 1).bit_length())

    @cached_property
    def tiles(self) -> tuple[int, int]:
        return -(-self.height // self.tile), -(-self.width // self.tile)

    @cached_property
    def roots(self) -> int:
        return self.channels * self.tiles[0] * self.tiles[1]

    @cached_property
    def size(self) -> int:
        """How many places there are, counting those of tiles that overhang the canvas."""
        return self.roots * self.tile**2

    @cached_property
    def rows(self) -> Array:
        """The index of a coefficient is `rows[component, y] + columns[x]`."""
        starts = np.arange(0, self.size, self.tiles[1] * self.tile**2)
        indices = np.add.outer(starts, 2 * _SPREAD[: self.tile]).reshape(self.channels, -1)
        return np.ascontiguousarray(indices[:, : self.height])

    @cached_property
    def columns(self) -> Array:
        starts = np.arange(self.tiles[1]) * self.tile**2
        return np.add.outer(starts, _SPREAD[: self.tile]).ravel()[: self.width]

    def first_node(self, side: int) -> int:
        """The number of the first set of `side` × `side` coefficients."""
        return (self.size // side**2 - self.roots) // 3

    @cached_property
    def on_canvas(self) -> Array:
        """For each node down to the 4×4 sets, whether any of it lies on the canvas."""
        rows_left = self.height - self.tile * (self.tiles[0] - 1)
        columns_left = self.width - self.tile * (self.tiles[1] - 1)
        flags = np.ones(self.first_node(2), np.bool_)
        side = self.tile
        while side >= SMALLEST_BLOCK:
            count = (self.tile // side) ** 2
            level = flags[self.first_node(side) : self.first_node(side // 2)]
            level = level.reshape(self.channels, *self.tiles, count)
            level[:, -1] &= Z_ROW[:count] * side < rows_left
            level[:, :, -1] &= Z_COLUMN[:count] * side < columns_left
            side //= 2
        return flags

"""How a component is cut into blocks, and where their coefficients are kept.

A component is tiled by roots of up to 64×64 samples. Each root is a binary tree: a node is a
block, or is halved across or down, as far as 4×4. A node's coefficients are one contiguous range,
its halves take the two halves of that range, and a block's lie in it row by row. The first place of
a range is its DC slot: it holds the DC of the root, or the difference between the DCs of two
halves, in the second of them.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel

LEAF, HALVE_WIDTH, HALVE_HEIGHT = 0, 1, 2
MIN_LOG, MAX_LOG = 2, 6
#: The area of the smallest block. Facts about a block are stored once for each such cell.
CELL_LOG = 2 * MIN_LOG
CELL = 1 << CELL_LOG
#: The side of the squares of coefficients in which a block is searched.
TILE = 1 << MIN_LOG
#: Kernels take numbers this many at a time, so no range ends in the middle of a vector.
LANES = CELL
#: The side of the squares to which the mask gives a level.
SQUARE_LOG = 5
HALF_ROOT_TWO = 0.5**0.5

#: How a node is split, the plane by which the encoder tells that, and how many bytes that takes.
NODE_RECORD = np.dtype([("split", "u1"), ("due", "u1"), ("known_at", "u4")])
#: A block as the transforms see it. `dc` is its own DC, not what its DC slot holds.
LEAF_RECORD = np.dtype(
    [
        *(("start", "i8"), ("x", "i4"), ("y", "i4"), ("log_w", "i2"), ("log_h", "i2")),
        *(("dc", "f4"), ("boost", "f4"), ("found", "i4")),
    ]
)


class Layout(NamedTuple):
    width: int
    height: int
    components: int
    log_w: int  # of a root
    log_h: int
    columns: int  # of roots
    rows: int

    @classmethod
    def of(cls, width: int, height: int, components: int) -> "Layout":
        log_w, log_h = (min(max((n - 1).bit_length(), MIN_LOG), MAX_LOG) for n in (width, height))
        return cls(width, height, components, log_w, log_h, -(-width >> log_w), -(-height >> log_h))

    @property
    def padded(self) -> tuple[int, int]:
        """The height and width in whole roots."""
        return self.rows << self.log_h, self.columns << self.log_w

    @property
    def component_size(self) -> int:
        return self.rows * self.columns << self.log_w + self.log_h

    @property
    def size(self) -> int:
        return self.components * self.component_size

    @property
    def places(self) -> int:
        """Coefficients have a spare cell at each end. The first stands for a missing block."""
        return self.size + 2 * CELL

    @property
    def cells(self) -> int:
        return self.size // CELL + 1


@inline
def root_start(layout: Layout, component: int, row: int, column: int) -> int:
    number = (component * layout.rows + row) * layout.columns + column
    return CELL + (number << layout.log_w + layout.log_h)


@inline
def node_place(start: int, log_area: int) -> int:
    """The cell that holds a node's split: the first of its second half. 0 if it has none."""
    return (start + (1 << log_area - 1) >> CELL_LOG) * (log_area > CELL_LOG)


@inline
def second_half(x: int, y: int, log_w: int, log_h: int, split: int) -> tuple[int, int, int, int]:
    """The corner of a node's second half, and the shape of both."""
    if split == HALVE_WIDTH:
        return x + (1 << log_w - 1), y, log_w - 1, log_h
    return x, y + (1 << log_h - 1), log_w, log_h - 1


@inline
def set_leaf(leaves: Array, at: int, start: int, x: int, y: int, log_w: int, log_h: int) -> None:
    leaf = leaves[at]
    leaf.start, leaf.x, leaf.y, leaf.log_w, leaf.log_h = start, x, y, log_w, log_h


@inline
def halve_leaf(leaves: Array, at: int, count: int, split: int) -> None:
    """Turn leaves[at] into its first half, and put the second in leaves[count]."""
    leaf = leaves[at]
    x, y, log_w, log_h = second_half(leaf.x, leaf.y, leaf.log_w, leaf.log_h, split)
    leaf.log_w, leaf.log_h = log_w, log_h
    set_leaf(leaves, count, leaf.start + (1 << log_w + log_h), x, y, log_w, log_h)


def leaves_of(layout: Layout, component: int, nodes: Array, length: int) -> Array:
    """A component's blocks, as far as `length` bytes tell. Each node's first block comes first."""
    leaves = np.empty(layout.component_size >> CELL_LOG, LEAF_RECORD)
    return leaves[: _list_leaves(layout, component, nodes, length, leaves)]


@kernel(_nrt=False)
def _list_leaves(layout: Layout, component: int, nodes: Array, length: int, leaves: Array) -> int:
    at = count = 0
    for row in range(layout.rows):
        for column in range(layout.columns):
            start = root_start(layout, component, row, column)
            x, y = column << layout.log_w, row << layout.log_h
            set_leaf(leaves, count, start, x, y, layout.log_w, layout.log_h)
            count += 1
            while at < count:
                node = nodes[node_place(leaves[at].start, leaves[at].log_w + leaves[at].log_h)]
                if node.split == LEAF or node.known_at > length:
                    at += 1
                else:
                    halve_leaf(leaves, at, count, node.split)
                    count += 1
    return count

"""What MSPECK's encoder and decoder share: the lists of insignificant sets, and their splitting.

A list is a flat array that is compacted in place as it is read. To append without a branch, an
entry is always written at the end, and the length grows only if it belongs there.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.coder import list_room
from codec.families.embedded.layout import Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import unsigned


class Sets(NamedTuple):
    """Sets are nodes of the layout's tree."""

    lis2: Array  # the insignificant sets of 2×2 coefficients
    lis4: Array  # and those of 4×4 or more
    on_canvas: Array
    roots: int
    first_4x4: int
    first_pixel: int


def initial_sets(layout: Layout, bits: int) -> Sets:
    """LIS4 holds the tiles, and LIS2 is empty."""
    lis2 = np.empty(list_room(layout.size // 4, bits), np.uint32)
    lis4 = np.empty(layout.roots + list_room(layout.first_node(2), 4 * bits), np.uint32)
    lis4[: layout.roots] = np.arange(layout.roots)
    return Sets(lis2, lis4, layout.on_canvas, layout.roots, *map(layout.first_node, (4, 1)))


@inline
def first_child(sets: Sets, node: int) -> int:
    return 4 * int64(node) + sets.roots


@inline
def queue_children(sets: Sets, node: int, length: int) -> int:
    """Add the set's quarters to the end of LIS4, to be tested later in the same pass."""
    first = first_child(sets, node)
    for quarter in range(4):
        sets.lis4[unsigned(length)] = first + quarter
        length += sets.on_canvas[unsigned(first + quarter)]
    return length

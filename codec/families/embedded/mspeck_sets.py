"""What MSPECK's encoder and decoder share: LIS4, and the splitting of its larger sets.

A list is a flat array that is compacted as it is read. To append without a branch, an entry is
always written at the end, and the length grows only if it belongs there.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.coder import list_room
from codec.families.embedded.layout import Layout
from codec.families.embedded.scratch import borrow
from codec.kernels.jit import inline
from codec.kernels.lanes import at_least, load, mask_bits, store, unsigned

_QUARTERS = np.arange(4, dtype=np.uint32)


class Sets(NamedTuple):
    """The insignificant sets of 4×4 coefficients or more, as nodes of the layout's tree."""

    lis4: Array
    kept: Array  # those that a pass leaves, which are the next pass's LIS4
    on_canvas: Array
    roots: int
    first_4x4: int

    def for_next_pass(self) -> "Sets":
        return Sets(self.kept, self.lis4, *self[2:])


def initial_sets(layout: Layout, bits: int) -> Sets:
    """LIS4 holds the tiles."""
    room = layout.roots + list_room(layout.first_node(2), 4 * bits)
    lis4, kept = borrow(room, np.uint32), borrow(room, np.uint32)
    lis4[: layout.roots] = np.arange(layout.roots)
    return Sets(lis4, kept, layout.on_canvas.view(np.uint8), layout.roots, layout.first_node(4))


@inline
def queue_children(sets: Sets, node: int, length: int) -> int:
    """Add the set's quarters to the end of LIS4, to be tested later in the same pass."""
    first = 4 * node + sets.roots
    if mask_bits(at_least(load(sets.on_canvas, first, 4), 1)) == 15:
        store(sets.lis4, length, load(_QUARTERS, 0, 4) + first)
        return length + 4
    for child in range(first, first + 4):
        sets.lis4[unsigned(length)] = child
        length += sets.on_canvas[unsigned(child)]
    return length

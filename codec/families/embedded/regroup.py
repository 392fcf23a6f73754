"""The paper's regrouping: from DCT blocks side by side to subbands, and back."""

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.layout import Z_COLUMN, Z_ROW, Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import load, store, unsigned
from codec.kernels.memory import prefetch

#: Where each 4×4 group of the largest subband of a 32×32 block lies, in Z-order.
_GROUP_ROW, _GROUP_COLUMN = Z_ROW[:256:16].astype(np.uint8), Z_COLUMN[:256:16].astype(np.uint8)


def to_subbands(blocks: Array, top: int, left: int, layout: Layout, coefficients: Array) -> None:
    """Regroup `blocks`, (channels, h, w), whose corner is at (top, left) of the picture."""
    side = 1 << layout.levels
    tables = layout.grid, layout.rows, layout.columns
    _regroup(blocks, side, top // side, left // side, *tables, coefficients, True)


def to_blocks(
    coefficients: Array, layout: Layout, side: int, top: int, left: int, blocks: Array
) -> None:
    """The reverse. A `side` below the block's gathers just that many of the low frequencies."""
    tables = layout.grid, layout.rows, layout.columns
    _regroup(blocks, side, top // side, left // side, *tables, coefficients, False)


@inline
def _move_quad(
    blocks: Array, place: int, width: int, coefficients: Array, index: int, forward: bool
) -> None:
    if forward:
        store(coefficients, index, load(blocks, place, 2))
        store(coefficients, index + 2, load(blocks, place + width, 2))
    else:
        store(blocks, place, load(coefficients, index, 2))
        store(blocks, place + width, load(coefficients, index + 2, 2))


@inline
def _move_subband(
    blocks: Array, place: int, size: int, coefficients: Array, index: int, forward: bool
) -> None:
    """One block's share of one subband: a square in the block, and a range in Z-order."""
    width = blocks.shape[2]
    if size > 2:
        for group in range(size * size >> 4):
            corner = place + _GROUP_ROW[group] * width + _GROUP_COLUMN[group]
            for quad in range(4):
                at = corner + (quad & 2) * width + 2 * (quad & 1)
                _move_quad(blocks, at, width, coefficients, index + 16 * group + 4 * quad, forward)
    elif size == 2:
        _move_quad(blocks, place, width, coefficients, index, forward)
    elif forward:
        store(coefficients, index, load(blocks, place, 1))
    else:
        store(blocks, place, load(coefficients, index, 1))


@kernel(_nrt=False)
def _regroup(
    blocks: Array,
    side: int,
    first_row: int,
    first_column: int,
    grid: tuple[int, int],
    rows: Array,
    columns: Array,
    coefficients: Array,
    forward: bool,
) -> None:
    channels, height, width = blocks.shape
    blocks_across = min(width // side, grid[1] - first_column)
    for channel in range(channels):
        for row in range(min(height // side, grid[0] - first_row)):
            size, band = int64(1), 0  # 0 is LL, 1 is HL, 2 is LH and 3 is HH
            while band == 0 or size < side:
                down, right = band >> 1, band & 1
                place = (channel * height + row * side + down * size) * width + right * size
                y = (down * grid[0] + first_row + row) * size
                x = (right * grid[1] + first_column) * size
                here, below = rows[channel, y], rows[channel, min(y + size, rows.shape[1] - 1)]
                for column in range(blocks_across):
                    along = columns[unsigned(x + column * size)]
                    # The CPU cannot foresee the jumps of the Z-order.
                    prefetch(coefficients, below + along)
                    prefetch(coefficients, below + along + (size * size >> 1))
                    corner = place + column * side
                    _move_subband(blocks, corner, size, coefficients, here + along, forward)
                size, band = (2 * size, 1) if band == 3 else (size, band + 1)

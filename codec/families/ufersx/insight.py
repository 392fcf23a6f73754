"""Where the bits of a prefix went, by kind and by place.

Arithmetic coding shares each byte among many decisions. Here a byte is charged to the decision
that first needs it, which is fair on average.
"""

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.insight import StreamInsight
from codec.families.ufersx.coding import Parsed
from codec.families.ufersx.contexts import NODE, REFINEMENT, SET, SIGN, SIGNIFICANCE, SPLIT
from codec.families.ufersx.synthesis import Cursor, values_at
from codec.families.ufersx.tree import CELL, CELL_LOG, LANES, Layout, leaves_of
from codec.kernels.jit import kernel
from codec.kernels.lanes import store

#: Blocks of every shape are shown as if they were 16×16: four levels of subbands.
_LEVELS = 4
_SIDE = 1 << _LEVELS
_LARGEST_MAP = 1024
_KINDS = {
    "block shapes": [SPLIT],
    "set tests": [NODE, SET],
    "pixel tests": [SIGNIFICANCE],
    "signs": [SIGN],
    "refinement": [REFINEMENT],
}


def inspect(layout: Layout, parsed: Parsed, cursor: Cursor, job: Job) -> StreamInsight:
    notes = parsed.notes[: cursor.length]
    bytes_by_kind = np.bincount(notes["kind"], minlength=REFINEMENT + 1)
    bytes_by_cell = np.bincount(notes["position"] >> CELL_LOG, minlength=len(parsed.nodes))

    grid = -(-layout.height // _SIDE), -(-layout.width // _SIDE)
    shrink = min(((max(grid) * _SIDE - 1) // _LARGEST_MAP).bit_length(), _LEVELS)
    subbands, significant = np.zeros((2, *(side * _SIDE >> shrink for side in grid)), np.float32)
    block_bits = np.zeros(grid, np.float32)
    for component in range(layout.components):
        job.report(component / layout.components)
        leaves = leaves_of(layout, component, parsed.nodes, cursor.length)
        _share_out(leaves, bytes_by_cell, block_bits)
        if component == 0:
            _draw_subbands(
                parsed,
                cursor,
                leaves,
                grid,
                shrink,
                subbands,
                significant,
                np.zeros(LANES, np.float32),
            )

    stamps = parsed.known_at[CELL:-CELL]
    return StreamInsight(
        plane=cursor.plane,
        significant_count=int(
            np.count_nonzero((parsed.words[CELL:-CELL] != 0) & (stamps <= cursor.length))
        ),
        coefficient_count=layout.size,
        subbands=subbands,
        significant=significant.clip(max=1),
        levels=_LEVELS,
        block_bits=block_bits,
        block_size=_SIDE,
        bits_by_kind={name: 8 * int(bytes_by_kind[kinds].sum()) for name, kinds in _KINDS.items()},
    )


@kernel(_nrt=False)
def _share_out(leaves: Array, bytes_by_cell: Array, block_bits: Array) -> None:
    """Spread each block's bits over the squares it covers. Padding is charged to the edge."""
    for leaf in leaves:
        spent = 0
        for cell in range(1 << leaf.log_w + leaf.log_h - CELL_LOG):
            spent += 8 * bytes_by_cell[(leaf.start >> CELL_LOG) + cell]
        across, down = max(1 << leaf.log_w >> _LEVELS, 1), max(1 << leaf.log_h >> _LEVELS, 1)
        for square in range(across * down):
            row = min((leaf.y >> _LEVELS) + square // across, block_bits.shape[0] - 1)
            column = min((leaf.x >> _LEVELS) + square % across, block_bits.shape[1] - 1)
            block_bits[row, column] += spent / (across * down)


@kernel(_nrt=False)
def _draw_subbands(
    parsed: Parsed,
    cursor: Cursor,
    leaves: Array,
    grid: tuple[int, int],
    shrink: int,
    magnitudes: Array,
    significant: Array,
    spare: Array,
) -> None:
    """Put each coefficient in the subband of its frequency, over its block's place there."""
    weight = 1 / (1 << 2 * shrink)
    for leaf in leaves:
        for place in range(1 << leaf.log_w + leaf.log_h):
            if place % LANES == 0:
                store(spare, 0, values_at(parsed, cursor, leaf.start + place)[0])
            value = spare[place % LANES]
            if value == 0:
                continue
            u, v = place & (1 << leaf.log_w) - 1, place >> leaf.log_w
            across, down = u << _LEVELS >> leaf.log_w, v << _LEVELS >> leaf.log_h
            band = 1  # the side of the subband in each 16×16 square
            while 2 * band <= max(across, down):
                band *= 2
            is_right, is_low = across >= band, down >= band
            x = (leaf.x * band >> _LEVELS) + u - is_right * (band << leaf.log_w >> _LEVELS)
            y = (leaf.y * band >> _LEVELS) + v - is_low * (band << leaf.log_h >> _LEVELS)
            if x < grid[1] * band and y < grid[0] * band:
                at = y + is_low * grid[0] * band >> shrink, x + is_right * grid[1] * band >> shrink
                magnitudes[at] += weight * abs(value)
                significant[at] += weight

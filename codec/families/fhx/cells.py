"""The neighbours that probes are made of, and the window of rows that holds them."""

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import PAST, Cell
from codec.kernels.jit import inline
from codec.kernels.lanes import unsigned

#: How far a probe may look up, left and right.
REACH = 8

#: A pixel is in a flat area when nothing this near it differs.
CLEARING = 3
#: Neighbours that differ by no more than this are a gradient, not an edge.
GENTLE = 5

#: The cells already coded within reach, nearest first: west, north, north-west, north-east, ...
NEAREST = tuple(
    sorted(
        (
            Cell(dx, dy)
            for dy in range(-REACH, 1)
            for dx in range(-REACH, REACH + 1 if dy else 0)
            if dx * dx + dy * dy <= REACH * REACH
        ),
        key=lambda cell: (cell.dx**2 + cell.dy**2, -cell.dy, cell.dx),
    )
)
#: The cells of the previous frame, where those to the east and south are known too.
AROUND = tuple(
    Cell(dx, dy, 0, PAST)
    for dx, dy in ((0, 0), (-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1))
)
_ROWS = np.array([REACH + cell.dy for cell in NEAREST], np.uint8)
_COLUMNS = np.array([REACH + cell.dx for cell in NEAREST], np.uint8)


def new_window(width: int, dtype: type) -> Array:
    """The row being coded, below `REACH` earlier ones, with a margin of `REACH` on each side."""
    return np.zeros((REACH + 1, width + 2 * REACH), dtype)


@inline
def neighbour(window: Array, x: int, number: int) -> int:
    """What the cell `NEAREST[number]` holds for the pixel in column `x`."""
    return window[_ROWS[number], unsigned(x + _COLUMNS[number])]


@inline
def is_clear(window: Array, x: int, colour: int) -> bool:
    """Whether the column that comes within `CLEARING` of column `x` has only this colour."""
    differences = 0
    for row in range(REACH - CLEARING, REACH):
        differences |= window[row, unsigned(REACH + x + CLEARING)] ^ colour
    return differences == 0


@inline
def scroll(window: Array) -> None:
    """Move every row up, for the next row of the picture."""
    for row in range(REACH):
        above, below = window[row], window[row + 1]
        for column in range(len(above)):
            above[column] = below[column]

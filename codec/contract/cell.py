"""A probe's cell. It stands alone because kernels are compiled again when an import changes."""

from typing import NamedTuple

#: Added to `channel`, it moves a cell into the previous frame of a sequence.
PAST = 4


class Cell(NamedTuple):
    """One cell of a probe, relative to the predicted bit. Rows are scanned from the top."""

    dx: int  # to the right
    dy: int  # downwards
    plane: int = 0  # how many planes more significant
    channel: int = 0  # how many components earlier


def is_past(cell: Cell) -> bool:
    return cell.channel >= PAST

"""The probes of each codec, and the rules that any probe must keep."""

from collections.abc import Iterable
from itertools import islice
from numbers import Integral
from typing import Any, TypeAlias

from codec.base.errors import CodecError
from codec.contract.cell import PAST, Cell

Probe: TypeAlias = tuple[Cell, ...]

#: The decoder keeps the bits to the left in the six bits that index one 64-bit word.
REACH = 6
#: The frequency table doubles with each cell; at this size it takes 16 MiB a thread.
MAX_CELLS = 22

_OWN, _WEST, _NORTH, _NORTH_WEST, _NORTH_EAST = (0, 0), (-1, 0), (0, -1), (-1, -1), (1, -1)
_EAST, _SOUTH = (1, 0), (0, 1)


def _cells(*places: tuple[int, int], plane: int = 0, channel: int = 0) -> Probe:
    return tuple(Cell(dx, dy, plane, channel) for dx, dy in places)


#: In the order of the paper's cell numbers.
FH2 = _cells(_NORTH, _NORTH_WEST, _WEST)
FH3 = _cells(_NORTH_WEST, _NORTH, _WEST, _OWN, plane=1) + _cells(_NORTH_WEST, _NORTH, _WEST)

#: FH-Adapt starts from the first of these that a plane has, so the most useful come first.
CANDIDATES = (
    *_cells(_WEST, _NORTH),
    *_cells(_OWN, _WEST, _NORTH, plane=1),
    *_cells(_OWN, _WEST, _NORTH, channel=1),
    *_cells(_NORTH_EAST, _NORTH_WEST),
    *_cells(_EAST, _SOUTH, _NORTH_EAST, _NORTH_WEST, plane=1),
    *_cells(_OWN, _WEST, _NORTH, plane=2),
    *_cells(_OWN, plane=1, channel=1),
    *_cells(_EAST, _SOUTH, plane=2),
    *_cells(_OWN, _WEST, _NORTH, plane=3),
    *_cells((-2, 0), (0, -2)),
    *_cells((1, 1), (-1, 1), plane=1),
    *_cells((2, -1), (-2, -1), (1, -2), (-1, -2), (-3, 0), (2, -2), (-2, -2), (3, -1)),
    *_cells((-4, 0), (-3, -1), (0, -3), (4, -1), (1, -3), (-1, -3)),
)

#: Where there is a previous frame: whether the upper bits still agree with it says most.
CANDIDATES_WITH_PAST = tuple(
    dict.fromkeys(
        (
            *CANDIDATES[:2],
            Cell(0, 0, 0, PAST),
            *CANDIDATES[2:5],
            *(Cell(0, 0, plane, channel) for plane in (1, 2, 3) for channel in (0, PAST)),
            *CANDIDATES[5:8],
            Cell(0, 0, 0, PAST + 1),
            *CANDIDATES[8:12],
            *_cells(_WEST, _NORTH, _EAST, _SOUTH, channel=PAST),
            *CANDIDATES,
        )
    )
)


def is_to_the_left(cell: Cell) -> bool:
    """Whether the cell lies in the very row that is being coded."""
    return cell.dy == cell.plane == cell.channel == 0


def checked_probe(given: Any, frames: int = 1) -> Probe:
    """The probe as cells, or a refusal that says which cell is wrong and why.

    Only a file's own probes may span two `frames`.
    """
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise CodecError(f"a probe is a sequence of cells such as (-1, 0), not {given!r}")
    probe = tuple(map(_as_cell, islice(given, MAX_CELLS + 1)))
    if len(probe) > MAX_CELLS:
        raise CodecError(f"a probe can have at most {MAX_CELLS} cells: each doubles its table")
    for index, cell in enumerate(probe):
        fault = "is given twice" if cell in probe[:index] else _fault(cell, frames)
        if fault:
            raise CodecError(f"cell {index + 1} of the probe, {tuple(cell)}, {fault}")
    return probe


def pack_probe(probe: Probe) -> bytes:
    pairs = (((c.dx + 8) << 4 | (c.dy + 8), c.plane << 4 | c.channel) for c in probe)
    return b"".join(map(bytes, pairs))


def unpack_probe(data: bytes, cell_count: int) -> Probe:
    """The cells at the start of `data`, two bytes each."""
    if len(data) < 2 * cell_count:
        raise CodecError("the file is damaged: a probe is cut short")
    pairs = (data[at : at + 2] for at in range(0, 2 * cell_count, 2))
    try:
        return checked_probe((((a >> 4) - 8, (a & 15) - 8, b >> 4, b & 15) for a, b in pairs), 2)
    except CodecError as error:
        raise CodecError(f"the file is damaged: {error}") from None


def _as_cell(given: Any) -> Cell:
    numbers = tuple(islice(given, 5)) if isinstance(given, Iterable) else ()
    if not 2 <= len(numbers) <= 4 or not all(isinstance(n, int | Integral) for n in numbers):
        raise CodecError(
            f"a probe's cell is 2 to 4 whole numbers (dx, dy, plane, channel), not {given!r}"
        )
    return Cell(*map(int, numbers))


def _fault(cell: Cell, frames: int) -> str | None:
    if max(abs(cell.dx), abs(cell.dy)) > REACH:
        return f"is too far away: dx and dy must be from -{REACH} to {REACH}"
    if not 0 <= cell.plane <= 15:
        return "must have a plane from 0 to 15: only more significant planes are known"
    if not 0 <= cell.channel < PAST * frames:
        return "must have a channel from 0 to 3: only earlier components are known"
    if cell.plane == cell.channel == 0 and (cell.dy, cell.dx) >= (0, 0):
        return (
            "is not known yet when the bit is decoded: in the same plane, "
            "a cell must lie above (dy < 0) or to the left (dy = 0, dx < 0)"
        )
    return None

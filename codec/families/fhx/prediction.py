"""What the experts expect of a sample, from its neighbours and from their own errors there."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import PAST, Cell, is_past
from codec.families.fhx.cells import AROUND, NEAREST
from codec.families.fhx.experts import BELIEFS, BROAD, EXPERTS, GRADIENT, NORTH, REGRESSION, WEST
from codec.families.fhx.models import Probe
from codec.families.fhx.regression import (
    FIT,
    FRACTION,
    TARGET,
    block_of,
    new_blocks,
    observe,
    refit,
    rewind,
)
from codec.families.fhx.rows import LANES, clear, dot, lanes_of, record_type, scaled
from codec.kernels import lanes
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros, store, unsigned
from codec.kernels.logistic import clamp

_REACH = 3
#: The history keeps each sample, followed by the size of the error of each expert after the first.
_FIELDS = EXPERTS
#: With 0, 1 and 2 earlier components: the cells taken from its own, and from each of those.
_CELL_COUNTS = ((18, 0), (14, 7), (12, 5))
#: The same for a sequel, and then the cells of the previous frame.
_SEQUEL_COUNTS = ((12, 0, 9, 0), (8, 5, 5, 5), (6, 3, 5, 3))

_FITTED = record_type(
    ("weights", "i4", LANES),  # of the features, for the mean
    ("trust", "i4", LANES),  # of the errors at their cells, for the scale
    ("cells", "i8", LANES),  # as offsets in the history, like the next
    ("parents", "i8", LANES),
    ("count", "i8"),
    ("block", "i8"),  # that the weights were fitted for
)
_STATE = record_type(
    ("beliefs", BELIEFS),
    ("fit", FIT),
    ("features", "i4", LANES),
    ("errors", "i4", LANES),
    ("column", "i8"),  # the history's strides
    ("row", "i8"),
    ("y", "i8"),
)


class Forecaster(NamedTuple):
    state: Any
    fitted: Array  # for each component
    history: Array  # flat: the last rows, of columns, of components, of fields
    blocks: Array


def new_forecaster(width: int, components: int, follows: bool = False) -> Forecaster:
    """A sequel's history has the previous frame as further components, moved up by a row."""
    state, fitted = aligned_zeros(1, _STATE)[0], aligned_zeros(components, _FITTED)
    state["column"] = column = components * (1 + follows) * _FIELDS
    state["row"] = row = (width + 2 * _REACH) * column
    past = components * _FIELDS - row

    def offsets(cells: Iterable[Cell]) -> list[int]:
        return [
            c.dy * row + c.dx * column - c.channel % PAST * _FIELDS + past * is_past(c)
            for c in cells
        ]

    for component, own in enumerate(fitted):
        cells = [cell for cell in _regression_cells(component, follows) if cell[:2] != (-1, 0)]
        own["count"] = count = len(cells)
        own["cells"][:count], own["parents"][:count] = offsets(cells), offsets(map(_parent, cells))
        own["weights"][[0, TARGET]] = 1 << FRACTION - 1, -1 << FRACTION
        own["trust"][:count], own["trust"][TARGET] = 2**14 // np.arange(4, 4 + count), 2**13
    history = np.zeros((_REACH + 1) * row, np.int32)
    history.reshape(-1, _FIELDS)[:, 1:] = 32
    return Forecaster(state, fitted, history, new_blocks(components, width))


def expert_probes(component: int, follows: bool = False) -> list[Probe]:
    north = ("previous frame", (Cell(0, 0, 0, PAST),)) if follows else ("north", NEAREST[1:2])
    return [
        Probe("least squares", _regression_cells(component, follows), (REGRESSION, BROAD)),
        Probe("gradient", NEAREST[:3], (GRADIENT,)),
        Probe("west", NEAREST[:1], (WEST,)),
        Probe(*north, (NORTH,)),
    ]


def _regression_cells(component: int, follows: bool) -> tuple[Cell, ...]:
    earlier = min(component, 2)
    own, borrowed, *past = (_SEQUEL_COUNTS if follows else _CELL_COUNTS)[earlier]
    cells = list(NEAREST[:own])
    for back in range(1, earlier + 1):
        cells += [cell._replace(channel=back) for cell in (Cell(0, 0), *NEAREST)[:borrowed]]
    for back in range(earlier + 1) if follows else ():
        cells += [cell._replace(channel=PAST + back) for cell in AROUND[: past[back > 0]]]
    return tuple(cells)


def _parent(cell: Cell) -> Cell:
    """A feature is a cell less this one, a step nearer: the fit converges faster on such steps."""
    dx, dy, _, channel = cell
    if dx == 0 and dy > 0:
        return Cell(0, 0, 0, channel)
    if dx == 0 and dy >= -1:
        return Cell(-1, 0, 0, channel)
    if abs(dx) >= abs(dy):
        return Cell(dx - 1 if dx > 0 else dx + 1, dy, 0, channel)
    return Cell(dx, dy + 1, 0, channel)


@inline
def base_of(pixel: Array, component: int) -> int:
    """What the history takes off a sample: red and blue are kept as differences from green."""
    return pixel[0] if len(pixel) > 2 and 0 < component < 3 else 0


@inline
def forecast(forecaster: Forecaster, x: int, component: int, base: int) -> None:
    """Set the experts' means and scales."""
    state, history, own = forecaster.state, forecaster.history, forecaster.fitted[component]
    at, column, row = _place(state, x, component), state.column, state.row
    if own.block != block_of(x):
        own.block = block_of(x)
        refit(state.fit, forecaster.blocks[component], own.block, own.count, own.weights)

    features, errors = state.features, state.errors
    clear(features)
    clear(errors)
    for lane in range(own.count):
        cell = at + own.cells[lane]
        features[lane] = _read(history, cell) - _read(history, at + own.parents[lane])
        errors[lane] = _read(history, cell + BROAD) + 5
    errors[TARGET] = _read(history, at - column + BROAD) + 5  # west has no feature, so no lane

    means, scales = state.beliefs.means, state.beliefs.scales
    means[WEST] = 16 * (base + _read(history, at - column))
    means[NORTH] = 16 * (base + _read(history, at - row))
    means[GRADIENT] = means[WEST] + means[NORTH] - 16 * (base + _read(history, at - row - column))
    step = dot(lanes_of(own.weights), lanes_of(features)) + (1 << FRACTION - 5) >> FRACTION - 4
    means[REGRESSION] = means[BROAD] = clamp(means[WEST] + step, -(1 << 20), 1 << 21)

    expected_error = min(dot(lanes_of(own.trust), lanes_of(errors)) >> 16, 1 << 20)
    scales[REGRESSION], scales[BROAD] = expected_error + 1, (5 * expected_error >> 2) + 2
    for expert in range(GRADIENT, EXPERTS):
        scales[expert] = _local_mean(history, at + expert, column, row) + 3


@inline
def recall(forecaster: Forecaster, x: int, component: int, around: Array) -> None:
    """Before a sequel's `forecast`, copy in the previous frame's 3×3 pixels around this one.

    In place of an error, each cell has its distance from the middle one.
    """
    state, history = forecaster.state, forecaster.history
    corner = _place(state, x - 1, len(forecaster.fitted) + component) - 2 * state.row
    middle = around[1, 1, component] - base_of(around[1, 1], component)
    for down in range(3):
        for right in range(3):
            pixel, at = around[down, right], corner + down * state.row + right * state.column
            value = pixel[component] - base_of(pixel, component)
            history[at], history[at + BROAD] = value, 4 * abs(value - middle)


@inline
def learn(forecaster: Forecaster, x: int, component: int, base: int, value: int) -> None:
    """Follow `forecast` with the sample's true value."""
    state, history, own = forecaster.state, forecaster.history, forecaster.fitted[component]
    at, scale = _place(state, x, component), state.beliefs.scales[REGRESSION]
    for expert in range(BROAD, EXPERTS):
        history[at + expert] = abs(16 * value - state.beliefs.means[expert])
    error = history[at + BROAD]

    surprise = min(19 * error >> 4, 8 * scale) - scale
    errors = lanes_of(state.errors)
    energy = scale * scale + (dot(errors, errors) >> 6) + 16
    trust = lanes_of(own.trust) + scaled(errors, (surprise << 22) // energy, 16)
    store(own.trust, 0, lanes.clamp(trust, 0, 1 << 20))

    state.features[TARGET] = value - base - _read(history, at - state.column)
    block = forecaster.blocks[component, own.block]
    observe(state.fit, block, own.count, state.features, (3 * scale + error >> 2) + 16)
    _store(forecaster, at, value - base)


@inline
def skip(forecaster: Forecaster, x: int, component: int, base: int, value: int) -> None:
    """Pass over a sample in a flat area, which every expert would have got right."""
    at = _place(forecaster.state, x, component)
    for expert in range(BROAD, EXPERTS):
        forecaster.history[at + expert] = 0
    _store(forecaster, at, value - base)


@inline
def next_row(forecaster: Forecaster) -> None:
    """Scroll the history. Its margins repeat the ends of the row just coded."""
    state, history = forecaster.state, forecaster.history
    margin, row = _REACH * state.column, state.row
    last, below = history[_REACH * row :], history[row:]
    for at in range(margin):
        last[row - margin + at] = last[row - margin + at - state.column]
        last[margin - 1 - at] = last[margin - 1 - at + state.column]
    for at in range(len(below)):
        history[at] = below[at]
    for component in range(len(forecaster.fitted)):
        own = forecaster.fitted[component]
        own.block = 0
        rewind(forecaster.blocks[component], own.count, own.weights)
    state.y += 1


@inline
def _place(state: Any, x: int, component: int) -> int:
    return _REACH * state.row + (x + _REACH) * state.column + component * _FIELDS


@inline
def _read(history: Array, at: int) -> int:
    return history[unsigned(at)]


@inline
def _local_mean(history: Array, at: int, column: int, row: int) -> int:
    """Of one field, over the six nearest cells; west and north count twice."""
    beside = _read(history, at - column) + _read(history, at - row)
    corners = _read(history, at - row - column) + _read(history, at - row + column)
    beyond = _read(history, at - 2 * column) + _read(history, at - 2 * row)
    return 2 * beside + corners + beyond >> 3


@inline
def _store(forecaster: Forecaster, at: int, value: int) -> None:
    """On the top row, a sample also stands in for the missing ones above it and to their right."""
    state, history = forecaster.state, forecaster.history
    history[at] = value
    if state.y == 0:
        for up in range(1, _REACH + 1):
            for right in range(_REACH + 1):
                history[at - up * state.row + right * state.column] = value

"""What the experts expect of a sample, from its neighbours and from their own errors there."""

from typing import Any, NamedTuple

import numpy as np

from codec.fhx.cells import NEAREST
from codec.fhx.experts import BELIEFS, EXPERTS
from codec.fhx.lanes import LANES, add_scaled, aligned_zeros, dot, record_type
from codec.fhx.models import Probe
from codec.fhx.regression import (
    BLOCK,
    FIT,
    FRACTION,
    SPREAD,
    TARGET,
    WEIGHTS,
    new_blocks,
    observe,
    refit,
)
from codec.insight import Cell
from codec.jit import inline
from codec.picture import Array

REGRESSION, BROAD, GRADIENT, WEST, NORTH = range(EXPERTS)

_REACH = 3
_WEST, _NORTH = NEAREST[:2]
# What the history keeps of a sample: its value, then the size of each expert's error.
_FIELDS = 5
_VALUE, _ERROR = 0, 1

_COMPONENT = record_type(
    ("cells", "i8", LANES),
    ("parents", "i8", LANES),
    ("weights", "i4", LANES),
    ("trust", "i4", LANES),
    ("count", "i8"),
    ("fitted", "i8"),
)
_STATE = record_type(
    ("beliefs", BELIEFS),
    ("fit", FIT),
    ("features", "i4", LANES),
    ("errors", "i4", LANES),
    ("column", "i8"),
    ("row", "i8"),
    ("y", "i8"),
)


class Forecaster(NamedTuple):
    state: Any
    parts: Array
    history: Array  # flat: rows of columns of components of fields
    blocks: Array


def regression_cells(component: int) -> tuple[Cell, ...]:
    """The cells that predict a component: its own neighbours, and those in two earlier ones."""
    around = (
        Cell(0, 0),
        *NEAREST[:2],
        Cell(1, 0),
        Cell(0, 1),
        *NEAREST[2:4],
        Cell(-1, 1),
        Cell(1, 1),
    )
    causal = (Cell(0, 0), *NEAREST)
    own = NEAREST[: (18, 14, 12)[min(component, 2)]]
    count = (0, 7, 5)[min(component, 2)]
    return own + tuple(
        cell._replace(channel=back)
        for back in range(1, min(component, 2) + 1)
        for cell in causal[:count]
    )


def expert_probes(component: int) -> list[Probe]:
    return [
        Probe("least squares", regression_cells(component), (REGRESSION, BROAD)),
        Probe("gradient", NEAREST[:3], (GRADIENT,)),
        Probe("west", NEAREST[:1], (WEST,)),
        Probe("north", NEAREST[1:2], (NORTH,)),
    ]


def _parent(cell: Cell) -> Cell:
    """A feature is a cell less this one, a step nearer: such differences are less alike."""
    if cell[:2] in ((0, 0), (0, -1)):
        return cell._replace(dx=-1, dy=0)
    if abs(cell.dx) >= abs(cell.dy):
        return cell._replace(dx=cell.dx - (1 if cell.dx > 0 else -1))
    return cell._replace(dy=cell.dy + 1)


def new_forecaster(width: int, components: int) -> Forecaster:
    state = aligned_zeros(1, _STATE)[0]
    parts = aligned_zeros(components, _COMPONENT)
    column = state["column"] = components * _FIELDS
    row = state["row"] = (width + 2 * _REACH) * column

    def offsets(cells: Any) -> list[int]:
        return [cell.dy * row + cell.dx * column - cell.channel * _FIELDS for cell in cells]

    for component, part in enumerate(parts):
        cells = [cell for cell in regression_cells(component) if cell[:2] != (-1, 0)]
        count = part["count"] = len(cells)
        part["cells"][:count] = offsets(cells)
        part["parents"][:count] = offsets(map(_parent, cells))
        part["fitted"] = -1
        part["weights"][[0, TARGET]] = 1 << FRACTION - 1, -1 << FRACTION
        part["trust"][:count] = (1 << 16) // (8 + 2 * np.arange(count))
        part["trust"][:count] //= 2
        part["trust"][TARGET] = 1 << 13
    history = np.zeros((_REACH + 1) * row, np.int32)
    history.reshape(-1, _FIELDS)[:, _ERROR:] = 32
    return Forecaster(state, parts, history, new_blocks(components, width))


@inline
def base_of(pixel: Array, component: int) -> int:
    """Red and blue are predicted as differences from green."""
    return np.int64(pixel[0]) if len(pixel) > 2 and 0 < component < 3 else 0


@inline
def _place(state: Any, x: int, component: int) -> int:
    return _REACH * state.row + (x + _REACH) * state.column + component * _FIELDS


@inline
def _local(history: Array, at: int, column: int, row: int) -> int:
    """Eight times the mean of a field over the six nearest cells."""
    beside = history[at - column] + history[at - row]
    corners = history[at - row - column] + history[at - row + column]
    return 2 * beside + corners + history[at - 2 * column] + history[at - 2 * row]


@inline
def forecast(forecaster: Forecaster, x: int, component: int, base: int) -> None:
    """Set the experts' means and scales. The history holds samples less their `base`."""
    state, history = forecaster.state, forecaster.history
    part, blocks = forecaster.parts[component], forecaster.blocks[component]
    at, column, row = _place(state, x, component), state.column, state.row
    block = x // BLOCK + SPREAD
    if part.fitted != block:
        part.fitted = block
        refit(state.fit, blocks, block, part.count, part.weights)

    features, errors = state.features, state.errors
    add_scaled(features, features, -1, 0)
    add_scaled(errors, errors, -1, 0)
    for lane in range(part.count):
        cell = np.uint64(at + part.cells[lane])
        features[lane] = history[cell] - history[np.uint64(at + part.parents[lane])]
        errors[lane] = history[cell + np.uint64(_ERROR)] + 2
    errors[TARGET] = history[at - column + _ERROR] + 2

    west, north = history[at - column], history[at - row]
    corner = history[at - row - column]
    origin = 16 * (base + west)
    means, scales = state.beliefs.means, state.beliefs.scales
    means[0] = max(
        -1 << 20, min(origin + (dot(part.weights, features) + 512 >> FRACTION - 4), 1 << 21)
    )
    means[1] = means[0]
    means[2] = 16 * (base + west + north - corner)
    means[3] = origin
    means[4] = 16 * (base + north)

    learnt = max(dot(part.trust, errors) >> 16, 0)
    scales[0] = (learnt * 16 >> 4) + 1
    scales[1] = (learnt * 20 >> 4) + 2
    for expert in range(2, EXPERTS):
        scales[expert] = (_local(history, at + expert, column, row) * 16 >> 7) + 3


@inline
def learn(forecaster: Forecaster, x: int, component: int, base: int, value: int) -> None:
    """Follow `forecast` with the sample's true value."""
    state, history = forecaster.state, forecaster.history
    part, at = forecaster.parts[component], _place(state, x, component)
    means, scale = state.beliefs.means, state.beliefs.scales[0]
    miss = abs(16 * value - means[0])
    history[at + _ERROR] = miss
    for expert in range(2, EXPERTS):
        history[at + expert] = abs(16 * value - means[expert])

    features, errors = state.features, state.errors
    surprise = min(miss * 16 >> 4, 4 * scale) - scale
    step = (surprise << 22) * 16 // (scale * scale + (dot(errors, errors) >> 6) + 16)
    add_scaled(part.trust, errors, step >> 4, 16)
    for lane in range(LANES):
        part.trust[lane] = max(part.trust[lane], 0)

    features[TARGET] = value - base - history[at - state.column]
    spread = (scale * 12 + miss * 4 >> 4) + 16
    block = forecaster.blocks[component, x // BLOCK + SPREAD]
    observe(state.fit, block, part.count, features, spread)
    _store(forecaster, at, value - base)


@inline
def skip(forecaster: Forecaster, x: int, component: int, base: int, value: int) -> None:
    """Pass over a sample in a flat area, which every expert would have got right."""
    at = _place(forecaster.state, x, component)
    for field in range(_ERROR, _FIELDS):
        forecaster.history[at + field] = 0
    _store(forecaster, at, value - base)


@inline
def _store(forecaster: Forecaster, at: int, value: int) -> None:
    """On the top row, a sample also stands in for the missing ones above it and to their right."""
    state, history = forecaster.state, forecaster.history
    history[at] = value
    if state.y == 0:
        for up in range(1, _REACH + 1):
            for right in range(_REACH + 1):
                history[at - up * state.row + right * state.column] = value


@inline
def next_row(forecaster: Forecaster) -> None:
    """Scroll the history. The margins repeat the ends of the row just coded."""
    state, history = forecaster.state, forecaster.history
    margin, row = _REACH * state.column, state.row
    last = history[_REACH * row :]
    for at in range(margin):
        last[row - margin + at] = last[row - margin + at - state.column]
        last[margin - 1 - at] = last[margin - 1 - at + state.column]
    below = history[row:]
    for at in range(len(below)):
        history[at] = below[at]
    for component in range(len(forecaster.parts)):
        part = forecaster.parts[component]
        part.fitted = -1
        for lane in range(part.count):
            part.weights[lane] = forecaster.blocks[component, SPREAD, WEIGHTS, lane]
    state.y += 1

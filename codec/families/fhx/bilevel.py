"""The model for two colours: nested probes near ink, and a shortcut across blank paper."""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.cells import (
    CLEARING,
    NEAREST,
    REACH,
    is_clear,
    neighbour,
    new_window,
    scroll,
)
from codec.families.fhx.layout import Component
from codec.families.fhx.mixer import (
    EVEN,
    Stream,
    code_mixed,
    code_shortcut,
    mixer_type,
    start_mixer,
)
from codec.families.fhx.models import Probe
from codec.families.fhx.probes import (
    PROBES,
    consult,
    count_bit,
    hashed,
    labelled,
    new_slots,
    start_probes,
)
from codec.families.fhx.rows import record_type
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import aligned_zeros, bit_length

#: Each nested probe is this many of the nearest cells. Two more probes follow them.
_SIZES = (4, 8, 12, 16, 22, 30, 40, 54, 74, 98)
_NESTED = len(_SIZES)
_COUNT = _NESTED + 2

# The mixer's rows of weights, after the one that every bit uses.
_BY_KNOWN, _BY_NEAREST, _BY_CONFIDENCE, _ROWS = range(1, 194, 64)

_STATE = record_type(("mixer", mixer_type(_ROWS)), ("probes", PROBES), ("blank", "i8", 512))


class Page(NamedTuple):
    state: Any
    slots: Array
    window: Array
    ages: Array  # for each column of the window, how many rows ago it last changed colour


def start(height: int, width: int, components: list[Component]) -> tuple[Page]:
    state, window = aligned_zeros(1, _STATE)[0], new_window(width, np.int8)
    start_mixer(state["mixer"], (16,) * 2 * _COUNT, rate=15, boost=100, span=256)
    start_probes(state["probes"])
    state["blank"] = EVEN
    return (Page(state, new_slots(height * width), window, np.zeros(window.shape[1], np.int64)),)


def probes(component: int | None) -> list[Probe]:
    column = tuple(Cell(dx, dy) for dy in range(-REACH, 0) for dx in (-1, 0, 1))
    nested = [(f"{size} cells", NEAREST[:size]) for size in _SIZES]
    others = [("8 cells and the runs", NEAREST[:8]), ("column", (NEAREST[0], *column))]
    return labelled(nested + others)


@kernel
def code_rows(stream: Stream, rows: Array, page: Page) -> None:
    height, width, _ = rows.shape
    window, ages = page.window, page.ages
    for y in range(height):
        west = run = clear = int64(0)  # clear: columns of that colour in the rows above
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            bit, at = int64(rows[y, x, 0]), REACH + x
            age = min(ages[at - 4], ages[at], ages[at + 4])
            runs = (west * 16 + min(bit_length(run), 15)) * 16 + min(bit_length(age), 15)
            clear = clear + 1 if is_clear(window, x, west) else 0
            if clear > 2 * CLEARING:
                bit = code_shortcut(stream, page.state.blank, runs, int64(0), bit)
            else:
                bit = _code_near_ink(stream, page, x, runs, bit)
            rows[y, x, 0] = window[REACH, at] = bit
            run += 1
            if bit != west:
                west, run, clear = bit, 1, 0
        for at in range(REACH, REACH + width):
            ages[at] = ages[at] + 1 if window[REACH, at] == window[REACH - 1, at] else 0
        scroll(window)


@inline
def _code_near_ink(stream: Stream, page: Page, x: int, runs: int, bit: int) -> int:
    probes, mixer, window = page.state.probes, page.state.mixer, page.window
    key = first = int64(0)
    for probe in range(_NESTED):
        probes.keys[probe] = key = hashed(key + 1, _cells(window, x, first, _SIZES[probe]))
        first = _SIZES[probe]
    column = 1
    for row in range(REACH):
        for dx in range(-1, 2):
            column = column << 1 | window[row, REACH + x + dx]
    probes.keys[_NESTED] = hashed(probes.keys[1], runs)
    probes.keys[_NESTED + 1] = hashed(probes.keys[0], column)

    inputs = mixer.inputs
    known = consult(probes, page.slots, _COUNT, 0, inputs)
    mixer.chosen[1] = _BY_KNOWN + bit_length(known & (1 << _NESTED) - 1)
    mixer.chosen[2] = _BY_NEAREST + _cells(window, x, 0, 6)
    mixer.chosen[3] = _BY_CONFIDENCE + (abs(inputs[7]) >> 9) * 8 + (abs(inputs[13]) >> 9)
    bit = code_mixed(stream, mixer, int64(0), bit)
    count_bit(probes, page.slots, _COUNT, bit)
    return bit


@inline
def _cells(window: Array, x: int, first: int, end: int) -> int:
    """Some of the nearest cells as the bits of a number."""
    bits = 0
    for number in range(first, end):
        bits = bits << 1 | neighbour(window, x, number)
    return bits

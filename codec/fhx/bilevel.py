"""The model for two colours: nested probes near ink, and a shortcut across blank paper."""

from typing import Any

import numpy as np

from codec.fhx.cells import NEAREST, REACH, neighbour, new_window, scroll
from codec.fhx.lanes import aligned_zeros, bit_length, record_type
from codec.fhx.layout import Component
from codec.fhx.mixer import (
    BIAS,
    EVEN,
    SHORTCUT,
    Stream,
    code_mixed,
    code_shortcut,
    mixer_type,
    start_mixer,
)
from codec.fhx.models import Probe
from codec.fhx.probes import PROBES, consult, count_bit, hashed, lanes_of, new_slots, start_probes
from codec.insight import Cell
from codec.jit import inline, kernel
from codec.picture import Array

#: Each nested probe is this many of the nearest cells.
SIZES = (4, 8, 12, 16, 22, 30, 40, 54, 74, 98)
_NESTED = len(SIZES)
_SIZES = np.array(SIZES)
_COUNT = _NESTED + 2
#: A pixel is on blank paper when nothing this near it differs.
_CLEARING = 3

_STATE = record_type(
    ("mixer", mixer_type(1 + 16 + 64 + 64)), ("probes", PROBES), ("blank", "i8", 2 * 16 * 16)
)


def start(height: int, width: int, components: list[Component]) -> tuple[Any, ...]:
    state = aligned_zeros(1, _STATE)[0]
    start_mixer(state["mixer"], (16,) * 2 * _COUNT, 30, 200, 256)
    start_probes(state["probes"])
    state["blank"] = EVEN
    return (
        state,
        new_slots(2 * height * width),
        new_window(width, np.int8),
        np.zeros(width + 2 * REACH, np.int32),
    )


def probes(component: int) -> list[Probe]:
    column = tuple(Cell(dx, dy) for dy in range(-REACH, 0) for dx in (-1, 0, 1))
    named = [
        *((f"{size} cells", NEAREST[:size]) for size in SIZES),
        ("8 cells and the runs", NEAREST[:8]),
        ("column", (NEAREST[0], *column)),
    ]
    return [
        *(Probe(*probe, lanes_of(number)) for number, probe in enumerate(named)),
        Probe("bias", (), (BIAS,)),
        Probe("blank paper", (), (SHORTCUT,)),
    ]


@kernel
def code_rows(
    stream: Stream, rows: Array, state: Any, slots: Array, window: Array, ages: Array
) -> None:
    height, width, _ = rows.shape
    for y in range(height):
        clear = run = _CLEARING * 2 + 1  # columns above, and pixels to the left, without a change
        colour = 0
        for x in range(-_CLEARING, width):
            clear = clear + 1 if _is_clear(window, x + _CLEARING, colour) else 0
            if x < 0:
                continue
            stream.ledger.pixel[0] = y * width + x
            bit = np.int64(rows[y, x, 0])
            above = min(
                bit_length(min(ages[x + REACH], ages[x + REACH + 4], ages[x + REACH - 4])), 15
            )
            far = (colour * 16 + min(bit_length(run), 15)) * 16 + above
            if clear > 2 * _CLEARING and run > _CLEARING:
                bit = code_shortcut(stream, state.blank, far, 0, bit)
            else:
                bit = _code_near_ink(stream, state, slots, window, x, far, bit)
            rows[y, x, 0] = window[REACH, REACH + x] = bit
            run += 1
            if bit != colour:
                colour, run, clear = bit, 1, 0
        for x in range(REACH, REACH + width):
            ages[x] = ages[x] + 1 if window[REACH, x] == window[REACH - 1, x] else 0
        scroll(window)


@inline
def _is_clear(window: Array, x: int, colour: int) -> bool:
    ink = 0
    for row in range(REACH - _CLEARING, REACH):
        ink += window[row, REACH + x]
    return ink == colour * _CLEARING


@inline
def _code_near_ink(
    stream: Stream, state: Any, slots: Array, window: Array, x: int, far: int, bit: int
) -> int:
    probes, mixer = state.probes, state.mixer
    key = nearest = 0
    first = np.int64(0)
    for probe in range(_NESTED):
        ring = 0
        for number in range(first, _SIZES[probe]):
            ring = ring << 1 | neighbour(window, x, number)
        if probe < 3:
            nearest = nearest << 4 | ring
        probes.keys[probe] = key = hashed(key + 1, ring)
        first = _SIZES[probe]
    probes.keys[_NESTED] = hashed(probes.keys[1], far + 1024)
    tall = 0
    for row in range(REACH):
        for dx in range(-1, 2):
            tall = tall << 1 | window[row, REACH + x + dx]
    probes.keys[_NESTED + 1] = hashed(probes.keys[0], tall + (1 << 40))
    known = consult(probes, slots, _COUNT, np.int64(0), mixer.inputs)
    mixer.chosen[1] = 1 + bit_length(known & (1 << _NESTED) - 1)
    mixer.chosen[2] = 17 + (nearest >> 6)
    mixer.chosen[3] = 81 + (abs(mixer.inputs[7]) >> 9) * 8 + (abs(mixer.inputs[13]) >> 9)
    bit = code_mixed(stream, mixer, np.int64(0), bit)
    count_bit(probes, slots, _COUNT, bit)
    return bit

"""The model for a frame that follows another: a drawing's, with the previous frame in every part.

The first guess is that the pixel has not changed. The probes of all guesses see where the picture
has changed so far, and the least squares reach into the previous frame.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.fhx.bit_costs import GUESS_PLANES, PLANES_EACH
from codec.families.fhx.cells import (
    AROUND,
    CLEARING,
    NEAREST,
    REACH,
    is_clear,
    neighbour,
    new_window,
    scroll,
)
from codec.families.fhx.drawing import colour_of, context_cells, set_contexts
from codec.families.fhx.experts import NORTH
from codec.families.fhx.guesses import (
    PROBE_COUNT,
    Guesser,
    backers_of,
    code_guess,
    deny,
    first_offer,
    guess_probes,
    new_guesser,
    open_ballot,
    remember,
)
from codec.families.fhx.layout import Component
from codec.families.fhx.mixer import EVEN, Stream, code_shortcut
from codec.families.fhx.models import Probe
from codec.families.fhx.prediction import base_of, forecast, learn, next_row, recall, skip
from codec.families.fhx.probes import hashed
from codec.families.fhx.tones import (
    Tones,
    Tuning,
    code_sample,
    earlier_cells,
    new_tones,
    tone_probes,
)
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import bit_length

_TUNING = Tuning(
    contexts=7,
    expert_weights=(140, 64, 0, 4, 4),
    probe_weight=6,
    rates=(15, 100, 256),
    follows=True,
)
_PROBES = PROBE_COUNT + 4
#: The tables outlast the frame, so their size does not depend on it.
_SAMPLES = 2**19
#: Where over four of the twelve nearest pixels have changed and five of six were not guessed, a
#: guess is right only by chance, and denying it wastes bits. Only the widest probes are heard.
_NEAR, _FEW_CHANGED, _MANY_MISSED = 12, 4, 5
_OLDEST = 3
#: The drawing's context that the previous frame's colour takes the place of.
_REPLACED = 3


class Motion(NamedTuple):
    changes: Array  # a window: how much each pixel differs from the previous frame, in bits
    ages: Array  # (H + 1, W + 1): for how many frames each pixel has stood still
    still: Array  # the shortcut's estimates


def start(height: int, width: int, components: list[Component]) -> tuple[Guesser, Tones, Motion]:
    ages = np.full((height + 1, width + 1), _OLDEST, np.int8)
    motion = Motion(new_window(width, np.int8), ages, np.full(1024, EVEN, np.int64))
    tones = new_tones(width, components, _TUNING, _SAMPLES)
    return new_guesser(width, _SAMPLES, _PROBES), tones, motion


def probes(component: int | None) -> list[Probe]:
    if component is None:
        return guess_probes(
            ("changes nearby", (*NEAREST[:_NEAR], AROUND[0])),
            ("size and age of changes", (*NEAREST[:4], AROUND[0], *AROUND[3:5])),
            ("shape in the previous frame", (*NEAREST[:6], *AROUND)),
            ("colour in the previous frame", (NEAREST[0], AROUND[0])),
        )
    contexts = context_cells(component)
    contexts[_REPLACED] = "colour in the previous frame", (AROUND[0], *earlier_cells(component))
    return tone_probes(component, contexts, follows=True)


@kernel
def code_rows(
    stream: Stream, rows: Array, past: Array, guesser: Guesser, tones: Tones, motion: Motion
) -> None:
    """`past` is int32, and has a margin of one pixel all round."""
    height, width, components = rows.shape
    state, changes = guesser.state, motion.changes
    top = PLANES_EACH * components + GUESS_PLANES - 1
    for y in range(height):
        ages = motion.ages[tones.forecaster.state.y % (len(motion.ages) - 1) :]
        clear = int64(0)  # columns without a change, in this row and those above
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            pixel, around, state.denials = rows[y, x], past[y : y + 3, x : x + 3], 0
            actual, before = colour_of(pixel), colour_of(around[1, 1])
            age = (ages[0, x] * 4 + ages[0, x + 1]) * 4 + ages[1, x]
            clear = clear + 1 if is_clear(changes, x, 0) else 0
            colour, unchanged = before, False
            if clear > 2 * CLEARING:
                context, same = age * 16 + min(bit_length(clear), 15), int64(actual == before)
                unchanged = code_shortcut(stream, motion.still, context, top, same) == 1
                if not unchanged:
                    deny(state, before)
            guessed = unchanged
            if not unchanged:
                guessed, colour = _code_guesses(
                    stream, guesser, changes, around, age, x, top, actual
                )
            colour = _code_samples(stream, guesser, tones, x, pixel, around, guessed, colour)
            if not unchanged:
                remember(guesser, colour)

            guesser.colours[REACH, REACH + x] = colour
            guesser.luck[REACH, REACH + x] = min(state.denials + 1, 2) if guessed else 0
            changes[REACH, REACH + x] = _change(pixel, around[1, 1])
            ages[0, x] = min(ages[0, x] + 1, _OLDEST) if colour == before else 0
            if colour != before:
                clear = 0
        scroll(guesser.colours)
        scroll(guesser.luck)
        scroll(changes)
        next_row(tones.forecaster)


@inline
def _change(pixel: Array, before: Array) -> int:
    distance = 0
    for component in range(len(pixel)):
        distance = max(distance, abs(int64(pixel[component]) - before[component]))
    return min(bit_length(distance), 7)


@inline
def _code_guesses(
    stream: Stream,
    guesser: Guesser,
    changes: Array,
    around: Array,
    age: int,
    x: int,
    top: int,
    actual: int,
) -> tuple[bool, int]:
    state, keys, before = guesser.state, guesser.state.probes.keys, colour_of(around[1, 1])
    untried, ballot = open_ballot(guesser, x)
    changed = count = int64(0)
    for number in range(_NEAR):
        differs = int64(neighbour(changes, x, number) > 0)
        changed, count = changed | differs << number, count + differs
    sizes = neighbour(changes, x, 0) * 8 + neighbour(changes, x, 1)
    west, stays = neighbour(guesser.colours, x, 0), state.denials == 0
    if count > _FEW_CHANGED and ballot.misses >= _MANY_MISSED:
        untried, stays = untried & 7, False
    while (stays or untried) and state.denials < GUESS_PLANES:
        guess = before if stays else first_offer(state, untried)
        backers, stays = backers_of(state, guess), False
        untried &= ~backers
        kind, echo = 64 + 2 * state.denials + (guess == before), _echo(guesser, around, x, guess)
        keys[PROBE_COUNT] = hashed(kind, changed)
        keys[PROBE_COUNT + 1] = hashed(kind + 16, (sizes * 64 + age) * 16 + count)
        keys[PROBE_COUNT + 2] = hashed(kind + 32, echo << 2 | changed & 3)
        keys[PROBE_COUNT + 3] = hashed(hashed(hashed(48, guess), before), west)
        if code_guess(stream, guesser, _PROBES, ballot, guess, backers, top, actual):
            return True, guess
    return False, 0


@inline
def _echo(guesser: Guesser, around: Array, x: int, guess: int) -> int:
    """A bit for each cell with the colour of the guess: nine of the previous frame, six of this."""
    echo = 0
    for down in range(3):
        for right in range(3):
            echo = echo << 1 | (colour_of(around[down, right]) == guess)
    for number in range(6):
        echo = echo << 1 | (neighbour(guesser.colours, x, number) == guess)
    return echo


@inline
def _code_samples(
    stream: Stream,
    guesser: Guesser,
    tones: Tones,
    x: int,
    pixel: Array,
    around: Array,
    guessed: bool,
    guess: int,
) -> int:
    """As in a drawing, but the experts learn nothing from a pixel that has not changed."""
    forecaster, low, high = tones.forecaster, tones.state.low, tones.state.high
    before = colour_of(around[1, 1])
    earlier = int64(0)
    for component in range(len(pixel)):
        value = min(max(guess >> 16 * component & 0xFFFF, low[component]), high[component])
        base = base_of(pixel, component)
        if guessed and guess == before:
            skip(forecaster, x, component, base, value)
        else:
            recall(forecaster, x, component, around)
            forecast(forecaster, x, component, base)
            was = around[1, 1, component] - base_of(around[1, 1], component)
            forecaster.state.beliefs.means[NORTH] = 16 * (base + was)
            if not guessed:
                set_contexts(guesser, tones, x, component, earlier)
                tones.state.contexts[_REPLACED] = hashed(earlier, before)
                smooth = guesser.state.smooth
                value = code_sample(stream, tones, x, component, smooth, int64(pixel[component]))
            learn(forecaster, x, component, base, value)
        pixel[component] = value
        earlier |= value << 16 * component
    return earlier

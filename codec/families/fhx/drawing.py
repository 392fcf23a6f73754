"""The model for drawings: guess whole pixels that were seen before, and code the rest as tones."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.bit_costs import GUESS_PLANES, PLANES_EACH
from codec.families.fhx.cells import CLEARING, NEAREST, REACH, is_clear, neighbour, scroll
from codec.families.fhx.experts import REGRESSION
from codec.families.fhx.guesses import (
    Guesser,
    code_guesses,
    deny,
    guess_probes,
    new_guesser,
    remember,
)
from codec.families.fhx.layout import Component
from codec.families.fhx.mixer import EVEN, Stream, code_shortcut
from codec.families.fhx.models import Probe
from codec.families.fhx.prediction import base_of, forecast, learn, next_row, skip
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
    expert_weights=(80, 32, 0, 4, 4),
    probe_weight=24,
    rates=(15, 100, 256),
)


def start(height: int, width: int, components: list[Component]) -> tuple[Guesser, Tones, Array]:
    samples = height * width * len(components)
    flat = np.full(256, EVEN, np.int64)
    return new_guesser(width, samples), new_tones(width, components, _TUNING, samples), flat


def probes(component: int | None) -> list[Probe]:
    return guess_probes() if component is None else tone_probes(component, context_cells(component))


def context_cells(component: int) -> list[tuple[str, tuple[Cell, ...]]]:
    earlier = earlier_cells(component)
    west, north, _, north_east = NEAREST[:4]
    return [
        ("colours seen", earlier),
        ("colour to the west", (west, *earlier)),
        ("colour to the north", (north, *earlier)),
        ("colour to the north-east", (north_east, *earlier)),
        ("denied guess", earlier),
        ("colours near the prediction", earlier),
        ("red alone", earlier[:1]) if component == 2 else ("exact prediction", ()),
    ]


@kernel
def code_rows(stream: Stream, rows: Array, guesser: Guesser, tones: Tones, flat: Array) -> None:
    height, width, components = rows.shape
    state, colours = guesser.state, guesser.colours
    top = PLANES_EACH * components + GUESS_PLANES - 1
    for y in range(height):
        west = run = clear = int64(0)  # clear: columns of that colour in the rows above
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            pixel, state.denials = rows[y, x], 0
            actual, colour, unchanged = colour_of(pixel), west, False
            clear = clear + 1 if is_clear(colours, x, west) else 0
            if clear > 2 * CLEARING:
                runs = min(bit_length(run), 15) * 16 + min(bit_length(clear), 15)
                unchanged = code_shortcut(stream, flat, runs, top, int64(actual == west)) == 1
                if not unchanged:
                    deny(state, west)
            guessed = unchanged
            if not unchanged:
                guessed, colour = code_guesses(stream, guesser, x, top, actual)
            colour = _code_samples(stream, guesser, tones, x, pixel, guessed, colour)
            if not unchanged:
                remember(guesser, colour)

            colours[REACH, REACH + x] = colour
            guesser.luck[REACH, REACH + x] = min(state.denials + 1, 2) if guessed else 0
            run += 1
            if colour != west:
                west, run, clear = colour, 1, 0
        scroll(colours)
        scroll(guesser.luck)
        next_row(tones.forecaster)


@inline
def colour_of(pixel: Array) -> int:
    colour = 0
    for component in range(len(pixel)):
        colour |= int64(pixel[component]) << 16 * component
    return colour


@inline
def _code_samples(
    stream: Stream, guesser: Guesser, tones: Tones, x: int, pixel: Array, guessed: bool, guess: int
) -> int:
    """Code the samples of a pixel that was not guessed. Either way, the experts get to see them."""
    forecaster, low, high = tones.forecaster, tones.state.low, tones.state.high
    west, north = neighbour(guesser.colours, x, 0), neighbour(guesser.colours, x, 1)
    flat = guessed and guess == west and guess == north
    earlier = int64(0)
    for component in range(len(pixel)):
        # A guess may be the zero of the margin, which only a forged file confirms out of range.
        value = min(max(guess >> 16 * component & 0xFFFF, low[component]), high[component])
        base = base_of(pixel, component)
        if flat or low[component] == high[component]:
            skip(forecaster, x, component, base, value)
        else:
            forecast(forecaster, x, component, base)
            if not guessed:
                set_contexts(guesser, tones, x, component, earlier)
                smooth = guesser.state.smooth
                value = code_sample(stream, tones, x, component, smooth, int64(pixel[component]))
            learn(forecaster, x, component, base, value)
        pixel[component] = value
        earlier |= value << 16 * component
    return earlier


@inline
def set_contexts(guesser: Guesser, tones: Tones, x: int, component: int, earlier: int) -> None:
    """`earlier` is the colour so far. The contexts are in the order of `context_cells`."""
    contexts, mean = tones.state.contexts, tones.forecaster.state.beliefs.means[REGRESSION]
    contexts[0] = earlier
    contexts[1] = hashed(earlier, neighbour(guesser.colours, x, 0))
    contexts[2] = hashed(earlier, neighbour(guesser.colours, x, 1))
    contexts[3] = hashed(earlier, neighbour(guesser.colours, x, 3))
    contexts[4] = _denied_sample(guesser.state, component, earlier)
    contexts[5] = hashed(earlier, mean >> 6)
    contexts[6] = earlier >> 16 if component == 2 else mean >> 4


@inline
def _denied_sample(state: Any, component: int, earlier: int) -> int:
    """The next sample of the first denied guess that begins like this pixel, or −1."""
    for guess in state.denied[: state.denials]:
        if guess & (1 << 16 * component) - 1 == earlier:
            return guess >> 16 * component & 0xFFFF
    return -1

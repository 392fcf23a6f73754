"""The model for drawings: guess whole pixels that were seen before, and code the rest as tones.

Guesses come from the colour that last followed the same neighbours, and from the nearest pixels.
Each is confirmed or denied by one bit, mixed from probes like any other.
"""

from typing import Any, NamedTuple

import numpy as np

from codec.fhx.cells import NEAREST, REACH, neighbour, new_window, scroll
from codec.fhx.forecast import base_of, forecast, learn, next_row, skip
from codec.fhx.lanes import aligned_zeros, bit_length, record_type
from codec.fhx.layout import Component
from codec.fhx.ledger import PLANES_EACH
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
from codec.fhx.tones import Tones, Tuning, code_sample, new_tones, tone_probes
from codec.jit import inline, kernel
from codec.picture import Array

SIZES = (1, 2, 3, 4, 6, 12, 24, 54)
GUESSES = 8

_NESTED = len(SIZES)
_SIZES = np.array(SIZES)
_COUNT = _NESTED + 7
_FACTORS = np.array(
    [pow(0x9E3779B97F4A7C15, n + 1, 2**64) for n in range(SIZES[-1])], np.uint64
).view(np.int64)
_NEAR = 12

_STATE = record_type(
    ("mixer", mixer_type(1 + 256 * 3)),
    ("probes", PROBES),
    ("keys", "i8", _NESTED),
    ("offers", "i8", _NESTED + _NEAR),
    ("offered", "i8"),
    ("denied", "i8", GUESSES),
    ("denials", "i8"),
    ("flat", "i8", 256),
)


class Guesser(NamedTuple):
    state: Any
    slots: Array
    memory: Array  # (key, the colour that followed it)
    colours: Array  # a window of whole pixels, 16 bits a component
    luck: Array  # a window: 0 where no guess was right, else which one, from 1


def start(height: int, width: int, components: list[Component]) -> tuple[Any, ...]:
    state = aligned_zeros(1, _STATE)[0]
    start_mixer(state["mixer"], (16,) * 2 * _COUNT, 30, 200, 256)
    start_probes(state["probes"])
    state["flat"] = EVEN
    samples = height * width * len(components)
    slots = new_slots(samples * 4 // 4)
    memory = np.zeros((len(slots) >> 2, 2), np.int64)
    guesser = Guesser(state, slots, memory, new_window(width, np.int64), new_window(width, np.int8))
    return guesser, new_tones(
        width,
        components,
        Tuning(11, 1 << 20, (80, 32, 0, 4, 4), 20, (30, 200, 256)),
        samples * 4 // 4,
    )


def probes(component: int) -> list[Probe]:
    if component >= 0:
        return tone_probes(component, [(f"context {n}", ()) for n in range(11)])
    named = [(f"{size} cells", NEAREST[:size]) for size in SIZES] + [
        (f"shape {n}", ()) for n in range(7)
    ]
    return [
        *(Probe(*probe, lanes_of(number)) for number, probe in enumerate(named)),
        Probe("bias", (), (BIAS,)),
        Probe("flat colour", (), (SHORTCUT,)),
    ]


@kernel
def code_rows(stream: Stream, rows: Array, guesser: Guesser, tones: Tones) -> None:
    height, width, components = rows.shape
    state = guesser.state
    top = PLANES_EACH * components + GUESSES - 1
    for y in range(height):
        clear = run = 0
        colour = guesser.colours[REACH, REACH - 1]
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            pixel = rows[y, x]
            actual = 0
            for component in range(components):
                actual |= np.int64(pixel[component]) << 16 * component
            clear = clear + 1 if _is_clear(guesser.colours, x + 3, colour) else 0
            west = colour
            state.denials = 0
            found = False
            if clear > 6 and run > 3:
                found = (
                    code_shortcut(
                        stream,
                        state.flat,
                        min(bit_length(run), 15) * 16 + min(bit_length(clear), 15),
                        top,
                        1 if actual == colour else 0,
                    )
                    != 0
                )
                state.denied[0], state.denials = colour, 1
                luck = 1
            quiet = found
            if not found:
                _gather_offers(guesser, x)
                found, colour = _code_guesses(stream, guesser, x, top, actual)
                luck = state.denials + 1 if found else 0
            flat = found and colour == west and colour == neighbour(guesser.colours, x, 1)
            known = 0
            for component in range(components):
                value = colour >> 16 * component & 0xFFFF if found else tones.state.low[component]
                base = base_of(pixel, component)
                if flat or tones.state.low[component] == tones.state.high[component]:
                    skip(tones.forecaster, x, component, base, value)
                else:
                    forecast(tones.forecaster, x, component, base)
                    if not found:
                        _set_contexts(guesser, tones, x, component, known)
                        value = code_sample(
                            stream,
                            tones,
                            component,
                            (tones.forecaster.state.y & 1) * 2 + (x & 1),
                            np.int64(pixel[component]),
                        )
                    learn(tones.forecaster, x, component, base, value)
                pixel[component] = value
                known |= value << 16 * component
            colour = known
            if not quiet:
                _remember(guesser, colour)
            if not found and colour == west:
                luck = 1
            guesser.colours[REACH, REACH + x] = colour
            guesser.luck[REACH, REACH + x] = luck
            run += 1
            if colour != west:
                run, clear = 1, 0
        scroll(guesser.colours)
        scroll(guesser.luck)
        next_row(tones.forecaster)


@inline
def _is_clear(colours: Array, x: int, colour: int) -> bool:
    differences = 0
    for row in range(REACH - 3, REACH):
        differences |= colours[row, REACH + x] ^ colour
    return differences == 0


@inline
def _gather_offers(guesser: Guesser, x: int) -> None:
    state, memory = guesser.state, guesser.memory
    key, first = 0, np.int64(0)
    for probe in range(_NESTED):
        ring = 0
        for number in range(first, _SIZES[probe]):
            ring ^= (neighbour(guesser.colours, x, number) ^ 1) * _FACTORS[number]
        state.keys[probe] = key = hashed(key ^ probe + 1, ring)
        first = _SIZES[probe]
    state.offered = 0
    for rank in range(_NESTED):
        key = state.keys[_NESTED - 1 - rank]
        place = key & len(memory) - 1
        state.offers[rank] = memory[place, 1]
        state.offered |= (1 if memory[place, 0] == key else 0) << rank
    for number in range(_NEAR):
        state.offers[_NESTED + number] = neighbour(guesser.colours, x, number)
    state.offered |= (1 << 4) - 1 << _NESTED


@inline
def _remember(guesser: Guesser, colour: int) -> None:
    for key in guesser.state.keys:
        place = key & len(guesser.memory) - 1
        guesser.memory[place, 0], guesser.memory[place, 1] = key, colour


@inline
def _backers(state: Any, colour: int) -> int:
    backers = 0
    for rank in range(_NESTED + _NEAR):
        backers |= (1 if state.offers[rank] == colour else 0) << rank
    return backers


@inline
def _code_guesses(
    stream: Stream, guesser: Guesser, x: int, top: int, actual: int
) -> tuple[bool, int]:
    state = guesser.state
    probes, mixer = state.probes, state.mixer
    luck = misses = 0
    for number in range(6):
        outcome = neighbour(guesser.luck, x, number)
        luck = luck * 3 + min(outcome, 2)
        misses += outcome == 0
    remaining = state.offered
    if misses >= 7:
        remaining &= (1 << 4) - 1
    if state.denials:
        remaining &= ~_backers(state, state.denied[0])
    while remaining and state.denials < 4:
        guess = state.offers[bit_length(remaining & -remaining) - 1]
        backers = _backers(state, guess)
        remaining &= ~backers
        votes, shape = backers & state.offered & (1 << _NESTED) - 1, backers >> _NESTED
        turn = state.denials
        for probe in range(_NESTED):
            probes.keys[probe] = hashed(state.keys[probe] ^ min(turn, 0), guess)
        probes.keys[_NESTED] = hashed(turn, shape)
        probes.keys[_NESTED + 1] = hashed(turn + 8, votes << 8 | state.offered & 255)
        probes.keys[_NESTED + 2] = hashed(
            turn + 16, (luck << 4 | shape & 15) << 4 | bit_length(votes & -votes)
        )
        probes.keys[_NESTED + 3] = hashed(turn + 24, guess)
        probes.keys[_NESTED + 4] = hashed(hashed(32, state.offers[_NESTED + 1]), guess)
        edges = 0
        for number in range(1, _NEAR):
            edges = edges << 1 | (
                state.offers[_NESTED + number] == state.offers[_NESTED + _PARTNERS[number]]
            )
        probes.keys[_NESTED + 5] = hashed(turn + 40, edges << 12 | shape)
        wide = shape
        for number in range(_NEAR, 30):
            wide = wide << 1 | (neighbour(guesser.colours, x, number) == guess)
        probes.keys[_NESTED + 6] = hashed(turn + 48, wide)
        for n in range(_COUNT):
            if 0 >> n & 1:
                probes.keys[n] = n * 16
        known = consult(probes, guesser.slots, _COUNT, np.int64(0), mixer.inputs)
        mixer.chosen[1] = 1 + (turn * 16 + bit_length(known & 255)) * 2 + (misses > 2)
        mixer.chosen[2] = 257 + votes
        mixer.chosen[3] = 513 + (shape & 15) * 16 + min(turn, 1) * 8 + misses
        right = code_mixed(stream, mixer, top - turn, 1 if guess == actual else 0)
        count_bit(probes, guesser.slots, _COUNT, right)
        if right:
            return True, guess
        state.denied[turn] = guess
        state.denials += 1
    return False, 0


_PARTNERS = np.array([0, 2, 0, 1, 0, 1, 2, 3, 2, 3, 6, 7])


@inline
def _set_contexts(guesser: Guesser, tones: Tones, x: int, component: int, known: int) -> None:
    state, contexts = guesser.state, tones.state.contexts
    means = tones.forecaster.state.beliefs.means
    west, north = state.offers[_NESTED], state.offers[_NESTED + 1]
    earlier = (1 << 16 * component) - 1
    denied = -1
    for turn in range(state.denials - 1, -1, -1):
        if state.denied[turn] & earlier == known:
            denied = state.denied[turn] >> 16 * component & 0xFFFF
    contexts[0] = known
    contexts[1] = hashed(known, west)
    contexts[2] = hashed(known, north)
    contexts[3] = hashed(known, state.keys[1])
    contexts[4] = denied
    contexts[5] = hashed(known, means[0] >> 6)
    contexts[6] = hashed(known, state.keys[3])
    contexts[7] = means[2]
    contexts[8] = hashed(known, state.offers[_NESTED + 3])
    contexts[9] = known >> 16 * max(component - 1, 0) if component > 1 else means[0] >> 4
    contexts[10] = means[3] << 24 ^ means[4]
    for n in range(11):
        if 0 >> n & 1:
            contexts[n] = 0

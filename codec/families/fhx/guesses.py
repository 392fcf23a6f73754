"""Guess a whole pixel of a drawing. One bit confirms or denies each guess.

The offers are the colours that last followed the same neighbours, by the widest probe first, and
then the four nearest pixels. A colour is all of a pixel's samples in one number, 16 bits each.
"""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.bit_costs import GUESS_PLANES
from codec.families.fhx.cells import GENTLE, NEAREST, neighbour, new_window
from codec.families.fhx.mixer import Stream, code_mixed, mixer_type, start_mixer
from codec.families.fhx.models import Probe
from codec.families.fhx.probes import (
    GOLDEN,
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
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros, bit_length

#: Each nested probe is this many of the nearest cells. Four more probes follow them.
_SIZES = (1, 2, 4, 6, 12, 24, 54)
_NESTED = len(_SIZES)
PROBE_COUNT = _NESTED + 4
_NESTED_MASK = (1 << _NESTED) - 1
_FACTORS = np.array([pow(GOLDEN, n + 1, 2**64) for n in range(_SIZES[-1])], "u8").view(np.int64)

_NEAR, _WIDE = 12, 30
#: An edge lies between the cell `NEAREST[n]` and this one beside it, if their colours differ.
_BESIDE = (2, 2, 6, 1, 0, 1, 4, 3, 2, 3, 6, 7)

# The mixer's rows of weights, after the one that every bit uses.
_BY_KNOWN, _BY_VOTES, _BY_SHAPE, _ROWS = range(1, 770, 256)

_STATE = record_type(
    ("mixer", mixer_type(_ROWS)),
    ("probes", PROBES),
    ("keys", "i8", _NESTED),  # of the nested probes' cells
    ("offers", "i8", _NESTED + _WIDE),  # then the nearest pixels
    ("denied", "i8", GUESS_PLANES),
    ("denials", "i8"),
    ("smooth", "?"),  # whether the last pixel to be guessed at lies in a gradient
)


class Guesser(NamedTuple):
    state: Any
    slots: Array
    memory: Array  # a hash table of (key, the colour that last followed it)
    colours: Array  # a window
    luck: Array  # a window: 1 where the first guess was right, 2 where a later one, else 0


class Ballot(NamedTuple):
    offered: int  # a bit for each nested probe that has a colour to offer
    luck: int  # of the six nearest pixels, in base 3
    misses: int  # how many of those were not guessed


def new_guesser(width: int, samples: int, probes: int = PROBE_COUNT) -> Guesser:
    state, slots = aligned_zeros(1, _STATE)[0], new_slots(samples)
    start_mixer(state["mixer"], (16,) * 2 * probes, rate=15, boost=200, span=256)
    start_probes(state["probes"])
    memory = np.zeros((len(slots) // 8, 2), np.int64)
    return Guesser(state, slots, memory, new_window(width, np.int64), new_window(width, np.int8))


def guess_probes(*more: tuple[str, tuple[Cell, ...]]) -> list[Probe]:
    nested = [(f"{size} cell{'s' * (size > 1)}", NEAREST[:size]) for size in _SIZES]
    others = [
        ("votes", ()),
        ("luck nearby", NEAREST[:6]),
        ("edges", NEAREST[:_NEAR]),
        ("shape", NEAREST[:_WIDE]),
    ]
    return labelled([*nested, *others, *more])


@inline
def code_guesses(
    stream: Stream, guesser: Guesser, x: int, top: int, actual: int
) -> tuple[bool, int]:
    """Whether a guess was right, and its colour. The first guess is booked in the plane `top`."""
    state = guesser.state
    untried, ballot = open_ballot(guesser, x)
    while untried and state.denials < GUESS_PLANES:
        guess = first_offer(state, untried)
        backers = backers_of(state, guess)
        untried &= ~backers
        if code_guess(stream, guesser, PROBE_COUNT, ballot, guess, backers, top, actual):
            return True, guess
    return False, 0


@inline
def open_ballot(guesser: Guesser, x: int) -> tuple[int, Ballot]:
    """A bit for each offer that is to be heard, and what is known of the pixel's surroundings."""
    state = guesser.state
    offered = _gather_offers(guesser, x)
    luck = misses = 0
    for number in range(6):
        outcome = neighbour(guesser.luck, x, number)
        luck, misses = luck * 3 + outcome, misses + (outcome == 0)
    # In a photograph or a gradient the experts do better, so only the widest probes are heard.
    state.smooth = misses >= 2 and 0 < _spread(state.offers[_NESTED:]) <= GENTLE
    if state.smooth:
        untried = offered & 3
    elif misses == 6:
        untried = offered & 7
    else:
        untried = offered | 15 << _NESTED
    if state.denials:
        untried &= ~backers_of(state, state.denied[0])
    return untried, Ballot(offered, luck, misses)


@inline
def first_offer(state: Any, untried: int) -> int:
    return state.offers[bit_length(untried & -untried) - 1]


@inline
def code_guess(
    stream: Stream,
    guesser: Guesser,
    probes: int,
    ballot: Ballot,
    guess: int,
    backers: int,
    top: int,
    actual: int,
) -> bool:
    """Confirm or deny one guess. The caller has keyed any `probes` beyond the usual ones."""
    state, mixer, (offered, luck, misses) = guesser.state, guesser.state.mixer, ballot
    turn, votes, shape = state.denials, backers & offered, backers >> _NESTED
    _key_probes(state, guess, votes << _NESTED | offered, luck, shape)
    known = consult(state.probes, guesser.slots, probes, 0, mixer.inputs)
    mixer.chosen[1] = _BY_KNOWN + (turn * 8 + bit_length(known & _NESTED_MASK)) * 2 + (misses > 2)
    mixer.chosen[2] = _BY_VOTES + votes
    mixer.chosen[3] = _BY_SHAPE + (shape & 15) * 16 + min(turn, 1) * 8 + misses
    right = code_mixed(stream, mixer, top - turn, int64(guess == actual))
    count_bit(state.probes, guesser.slots, probes, right)
    if not right:
        deny(state, guess)
    return right == 1


@inline
def deny(state: Any, guess: int) -> None:
    state.denied[state.denials] = guess
    state.denials += 1


@inline
def remember(guesser: Guesser, colour: int) -> None:
    """Follow `code_guesses` with the pixel's true colour."""
    for key in guesser.state.keys:
        place = key & len(guesser.memory) - 1
        guesser.memory[place, 0], guesser.memory[place, 1] = key, colour


@inline
def _gather_offers(guesser: Guesser, x: int) -> int:
    """Returns a bit for each nested probe, the widest lowest, that has a colour to offer."""
    state, memory = guesser.state, guesser.memory
    key = first = offered = int64(0)
    for probe in range(_NESTED):
        ring = 0
        for number in range(first, _SIZES[probe]):
            ring ^= neighbour(guesser.colours, x, number) * _FACTORS[number]
        state.keys[probe] = key = hashed(key ^ probe + 1, ring)
        first = _SIZES[probe]
    for rank in range(_NESTED):
        key = state.keys[_NESTED - 1 - rank]
        place = key & len(memory) - 1
        state.offers[rank] = memory[place, 1]
        offered |= int64(memory[place, 0] == key) << rank
    for number in range(_WIDE):
        state.offers[_NESTED + number] = neighbour(guesser.colours, x, number)
    return offered


@inline
def _spread(near: Array) -> int:
    """The largest difference between a sample to the west and one in the three cells above."""
    spread = 0
    for number in range(1, 4):
        for shift in range(0, 64, 16):
            spread = max(
                spread, abs((near[number] >> shift & 0xFFFF) - (near[0] >> shift & 0xFFFF))
            )
    return spread


@inline
def backers_of(state: Any, colour: int) -> int:
    """A bit for each of the offers that is this colour."""
    backers = 0
    for rank in range(len(state.offers)):
        backers |= int64(state.offers[rank] == colour) << rank
    return backers


@inline
def _key_probes(state: Any, guess: int, tally: int, luck: int, shape: int) -> None:
    """The last four probes know no colours, so what they learn holds for all of them."""
    keys, near, turn = state.probes.keys, state.offers[_NESTED:], state.denials
    for probe in range(_NESTED):
        keys[probe] = hashed(state.keys[probe], guess)
    edges = 0
    for number in range(_NEAR):
        edges = edges << 1 | (near[number] != near[_BESIDE[number]])
    votes = tally >> _NESTED
    keys[_NESTED] = hashed(8 + turn, tally)
    keys[_NESTED + 1] = hashed(
        16 + turn, (luck << 4 | shape & 15) << 4 | bit_length(votes & -votes)
    )
    keys[_NESTED + 2] = hashed(24 + turn, edges << _NEAR | shape & (1 << _NEAR) - 1)
    keys[_NESTED + 3] = hashed(32 + turn, shape)

"""Mix the opinions of the probes into one probability, code a bit with it, and learn from it."""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.fhx import arithmetic
from codec.families.fhx.arithmetic import code_bit
from codec.families.fhx.bit_costs import Ledger, credit, enter
from codec.families.fhx.rows import LANES, add, dot, lanes_of, record_type, scaled
from codec.kernels.jit import inline
from codec.kernels.lanes import store
from codec.kernels.logistic import MAX_LOGIT, clamp, log_odds, squash

#: A bit's weights are the sum of this many rows, each chosen by a context of its own.
_SETS = 4
#: The last input is a constant.
BIAS = LANES - 1
#: An error in the probability this small teaches too little to be worth the time.
_NEGLIGIBLE = 64

#: An estimate is a 22-bit probability above a 10-bit count of the bits that it has seen.
EVEN = 1 << 31
_STEPS = np.array([(2 << 16) // (2 * count + 3) for count in range(1024)], np.int64)


class Stream(NamedTuple):
    """Where the bits of a tile go to or come from."""

    interval: Any
    data: Array
    ledger: Ledger


def mixer_type(rows: int) -> np.dtype[Any]:
    return record_type(
        ("inputs", "i4", LANES),
        ("mixed", "i4", LANES),  # the last bit's weights, for the ledger
        ("weights", "i4", (rows, LANES)),
        ("uses", "i8", rows),
        ("chosen", "i8", _SETS),
        ("rate", "i8"),
        ("boost", "i8"),
        ("span", "i8"),
    )


def start_mixer(mixer: Any, weights: tuple[int, ...], rate: int, boost: int, span: int) -> None:
    """Row 0, which every bit uses, starts at `weights`, in 256ths; the others learn corrections.

    A row learns at `rate`, plus a `boost` that has halved when it has been used `span` times.
    """
    mixer["weights"][0, : len(weights)] = [weight << 10 for weight in weights]
    mixer["inputs"][BIAS] = 256
    mixer["rate"], mixer["boost"], mixer["span"] = rate, boost, span


def open_stream(data: Array, decoding: bool, ledger: Ledger) -> Stream:
    interval = np.zeros(1, arithmetic.INTERVAL)[0]
    arithmetic.start(interval, data, decoding)
    return Stream(interval, data, ledger)


@inline
def code_mixed(stream: Stream, mixer: Any, plane: int, bit: int) -> int:
    """Code a bit from `mixer.inputs`, with the rows of weights in `mixer.chosen`."""
    inputs, weights = lanes_of(mixer.inputs), lanes_of(mixer.weights[0])
    for row in range(1, _SETS):
        weights = weights + lanes_of(mixer.weights[mixer.chosen[row]])
    logit = clamp(dot(weights, inputs) >> 18, -MAX_LOGIT, MAX_LOGIT)
    chance = squash(logit)
    bit = code_bit(stream.interval, stream.data, chance, bit)
    if len(stream.ledger.bits):
        store(mixer.mixed, 0, weights)
        saved = 1 - enter(stream.ledger, plane, logit, bit)
        credit(stream.ledger.savings[plane], saved, mixer.mixed, mixer.inputs)

    error = (bit << 16) - chance
    if abs(error) > _NEGLIGIBLE:
        for row in range(_SETS):
            chosen = mixer.chosen[row]
            uses = mixer.uses[chosen]
            mixer.uses[chosen] = uses + 1
            rate = mixer.rate + mixer.boost * mixer.span // (mixer.span + uses)
            add(mixer.weights[chosen], scaled(inputs, error * rate >> 8, 14))
    return bit


@inline
def code_shortcut(stream: Stream, estimates: Array, context: int, plane: int, bit: int) -> int:
    """Code a bit that is all but certain from one running estimate, without mixing."""
    logit = opinion(estimates[context])
    bit = code_bit(stream.interval, stream.data, squash(logit), bit)
    if len(stream.ledger.bits):
        enter(stream.ledger, plane, logit, bit)
    estimates[context] = revised(estimates[context], bit)
    return bit


@inline
def opinion(estimate: int) -> int:
    """An estimate's logit."""
    chance = estimate >> 10
    return log_odds(chance + 1, (1 << 22) - chance)


@inline
def revised(estimate: int, bit: int) -> int:
    """The estimate after one more bit: the mean at first, then a moving average."""
    chance, count = estimate >> 10, estimate & 1023
    chance += ((bit << 22) - bit - chance) * _STEPS[count] >> 16
    return chance << 10 | min(count + 1, 1023)

"""The account of every coded bit, for the inspector. Nothing here steers the coder."""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.fhx.rows import LANES, dot, lanes_of
from codec.kernels.jit import inline
from codec.kernels.logistic import CERTAIN, MAX_LOGIT, SQUASH

#: Bit b of component c is the ledger's plane 16 c + b. A drawing's guesses are a last component.
PLANES_EACH = 16
GUESS_PLANES = 8

#: Bits spent on a bit, by the logit in favour of the value that it turned out to have.
_COSTS = -np.log2(SQUASH / CERTAIN)

# A mark is one byte for each bit: 0 if it needed no coding, else its value under a level. Levels
# 1 to 63 are wrong guesses, 64 to 127 right ones, in steps of a quarter of a bit of the logit.
_LEVELS = np.arange(256) >> 1
MARK_COSTS = np.where(_LEVELS, _COSTS[_LEVELS * 64 + 31], 0).astype(np.float32)
MARK_MISSED = (_LEVELS > 0) & (_LEVELS < 64)


class Ledger(NamedTuple):
    """With no planes, it is switched off."""

    pixel: Array  # one number: where in `marks` the pixel being coded is
    marks: Array  # (planes, pixels of one band of rows)
    bits: Array  # (planes,): spent so far
    savings: Array  # (planes, LANES): bits saved by mixing, shared among its inputs


def new_ledger(planes: int = 0, pixels: int = 0) -> Ledger:
    marks = np.zeros((planes, pixels), np.uint8)
    return Ledger(np.zeros(1, np.int64), marks, np.zeros(planes), np.zeros((planes, LANES)))


@inline
def enter(ledger: Ledger, plane: int, logit: int, bit: int) -> float:
    """Book a bit, and return what it cost."""
    favour = logit if bit else -logit
    cost = _COSTS[favour + MAX_LOGIT]
    ledger.marks[plane, ledger.pixel[0]] = max(64 + (favour >> 6), 1) << 1 | bit
    ledger.bits[plane] += cost
    return cost


@inline
def credit(savings: Array, saved: float, weights: Array, inputs: Array) -> None:
    """Share what a mixed bit saved in proportion to the terms of the mixer's sum."""
    if saved:  # so the sum is not 0
        share = saved / dot(lanes_of(weights), lanes_of(inputs))
        for lane in range(len(savings)):
            savings[lane] += share * weights[lane] * inputs[lane]

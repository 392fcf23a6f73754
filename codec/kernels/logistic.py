"""Logarithms, logits and probabilities, in integers.

A probability counts 65,536ths. A logit is log₂ of the odds of a one, in 256ths of a bit.
"""

from math import isqrt

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline
from codec.kernels.lanes import bit_length

CERTAIN = 1 << 16
MAX_LOGIT = 4095

#: round(256 log₂ m) for m from 512 to 1023, found without floats so that every machine agrees.
_LOGS = np.array([(m**512).bit_length() // 2 for m in range(512, 1024)], np.int16)


def _squash_table() -> Array:
    """For each logit, the probability whose odds are 2^(logit / 256), rounded and kept off 0, 1."""
    step = 2 << 40  # becomes the 256th root of 2, with 40 bits of fraction
    for _ in range(8):
        step = isqrt(step << 40)
    odds, upper = 1 << 40, []
    for _ in range(MAX_LOGIT + 1):
        upper.append(min((2 * CERTAIN * odds // (odds + (1 << 40)) + 1) // 2, CERTAIN - 1))
        odds = odds * step >> 40
    return np.array([CERTAIN - chance for chance in upper[:0:-1]] + upper, np.uint16)


#: Part of the formats of both FH-X and UFERS-X, so its values can never change.
SQUASH = _squash_table()


@inline
def log2(value: int) -> int:
    """256 log₂ of a number from 1 to 2^53, from its ten leading bits."""
    length = bit_length(value)
    return _LOGS[(value << 10 >> length) & 511] + 256 * (length - 10)


@inline
def clamp(value: int, low: int, high: int) -> int:
    return max(low, min(value, high))


@inline
def log_odds(ones: int, zeros: int) -> int:
    """The logit of two positive weights."""
    return clamp(log2(ones) - log2(zeros), -MAX_LOGIT, MAX_LOGIT)


@inline
def squash(logit: int) -> int:
    """The probability of a one."""
    return SQUASH[logit + MAX_LOGIT]

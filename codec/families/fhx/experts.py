"""Experts: each expects a sample near some mean, and so has an opinion on each of its bits.

An expert's belief is a Student's t-distribution. Its opinion on a bit is the odds of the upper
half of the values still possible against the lower half. Means and scales count 16ths of a level.
"""

from itertools import accumulate
from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.fhx.rows import record_type
from codec.kernels.jit import inline
from codec.kernels.logistic import clamp, log_odds

EXPERTS = 5
#: The first two share the least-squares mean. The others expect W + N − NW, W and N.
REGRESSION, BROAD, GRADIENT, WEST, NORTH = range(EXPERTS)
_DEGREES_OF_FREEDOM = (5, 11, 3)  # the last serves the remaining experts too

_STEPS = 1024  # on each side of the mean, 32 to a scale
_FLOOR = 1 << 20  # the least weight of a half, so that far out an expert has no opinion


def _cumulative(freedom: int) -> list[int]:
    """The distribution's weight below each step. With odd `freedom`, its density is rational."""
    width, power = freedom * 64 * 64, (freedom + 1) // 2
    middles = range(1 - 2 * _STEPS, 2 * _STEPS, 2)
    return [0, *accumulate((width**power << 40) // (width + z * z) ** power for z in middles)]


_CUMULATIVE = np.array([_cumulative(freedom) for freedom in _DEGREES_OF_FREEDOM], np.int64)

BELIEFS = record_type(
    ("means", "i8", EXPERTS),
    ("scales", "i8", EXPERTS),
    ("gains", "i8", EXPERTS),  # the scales' reciprocals
    ("bounds", "i8", (2, EXPERTS)),  # the weight below the top and the bottom of what is possible
    ("split", "i8", EXPERTS),  # and below the last threshold
)


@inline
def open_range(beliefs: Any) -> None:
    """Begin a sample. The tails beyond the possible values count for the values at the ends."""
    for expert in range(EXPERTS):
        beliefs.gains[expert] = (1 << 37) // beliefs.scales[expert]
        beliefs.bounds[0, expert] = _CUMULATIVE[min(expert, GRADIENT), 2 * _STEPS]
        beliefs.bounds[1, expert] = 0


@inline
def split_range(beliefs: Any, threshold: int, inputs: Array) -> None:
    """Put in `inputs` each expert's logit that the sample is at least `threshold`."""
    for expert in range(EXPERTS):
        distance = (16 * threshold - 8 - beliefs.means[expert]) * beliefs.gains[expert] >> 20
        place = clamp(distance + (_STEPS << 12), 0, (2 * _STEPS << 12) - 1)
        cumulative = _CUMULATIVE[min(expert, GRADIENT)]
        start, end = cumulative[place >> 12], cumulative[(place >> 12) + 1]
        beliefs.split[expert] = split = start + ((end - start) * (place & 4095) >> 12)
        upper, lower = beliefs.bounds[0, expert] - split, split - beliefs.bounds[1, expert]
        inputs[expert] = log_odds(upper + _FLOOR, lower + _FLOOR)


@inline
def keep_half(beliefs: Any, bit: int) -> None:
    for expert in range(EXPERTS):
        beliefs.bounds[bit, expert] = beliefs.split[expert]

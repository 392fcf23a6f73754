"""Experts: each expects a sample near some mean, and so has an opinion on each of its bits.

An expert's belief is a Student's t-distribution. Its opinion on a bit is the odds of the upper
half of the values still possible against the lower half. Means and scales count 16ths of a level.
"""

from typing import Any

import numpy as np

from codec.fhx.lanes import record_type
from codec.fhx.logistic import log_odds
from codec.jit import inline
from codec.picture import Array

EXPERTS = 5

_STEPS = 1024  # on each side of the mean, 32 to a scale
_TOTAL = 1 << 40


def _distribution(freedom: int) -> list[int]:
    """The cumulative distribution at every step, for an odd number of degrees of freedom."""
    width, power = freedom * 64 * 64, (freedom + 1) // 2
    heights = [
        (width**power << 40) // (width + (2 * step + 1) ** 2) ** power
        for step in range(-_STEPS, _STEPS)
    ]
    return [0, *np.cumsum(np.array(heights) + 256).tolist()]


_CUMULATIVE = np.array([_distribution(freedom) for freedom in (3, 5, 11)], np.int64)
_SHAPES = np.array([1, 2, 0, 0, 0])

BELIEFS = record_type(
    *((name, "i8", EXPERTS) for name in ("means", "scales", "gains", "below", "split", "above"))
)


@inline
def open_range(beliefs: Any) -> None:
    """Begin a sample. The tails beyond the possible values count for the values at the ends."""
    for expert in range(EXPERTS):
        beliefs.gains[expert] = (1 << 37) // beliefs.scales[expert]
        beliefs.below[expert] = 0
        beliefs.above[expert] = _CUMULATIVE[_SHAPES[expert], 2 * _STEPS]


@inline
def split_range(beliefs: Any, threshold: int, inputs: Array) -> None:
    """Put in `inputs` each expert's logit that the sample is at least `threshold`."""
    for expert in range(EXPERTS):
        distance = (16 * threshold - 8 - beliefs.means[expert]) * beliefs.gains[expert] >> 20
        place = max(0, min(distance + (_STEPS << 12), (2 * _STEPS << 12) - 1))
        cumulative = _CUMULATIVE[_SHAPES[expert]]
        step = max(place >> 12, 0)
        start, end = cumulative[step], cumulative[step + 1]
        split = start + ((end - start) * (place & 4095) >> 12)
        beliefs.split[expert] = split
        floor = 1 << 20
        inputs[expert] = log_odds(
            beliefs.above[expert] - split + floor, split - beliefs.below[expert] + floor
        )


@inline
def keep_half(beliefs: Any, bit: int) -> None:
    bound = beliefs.below if bit else beliefs.above
    for expert in range(EXPERTS):
        bound[expert] = beliefs.split[expert]

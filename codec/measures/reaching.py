"""The least size at which a stream that can be cut anywhere reaches a score."""

import math
from collections.abc import Callable

from codec.base.job import Job
from codec.measures.registry import Measure

#: How much the size is scaled by at each step, until the goal lies between two sizes.
_STRIDE = 2.5


def least_size(
    score_at: Callable[[int], float], goal: float, short: int, enough: int, job: Job
) -> int:
    """A size that reaches the goal while one byte less does not; `enough` if there is none."""
    steps = (enough - short).bit_length()
    while enough - short > 1:
        job.report(1 - (enough - short).bit_length() / steps)
        middle = (short + enough) // 2
        if score_at(middle) >= goal:
            enough = middle
        else:
            short = middle
    return enough


def near_size(
    score_at: Callable[[int], float],
    measure: Measure,
    goal: float,
    sizes: range,
    first: int,
    job: Job,
) -> int:
    """A size whose score is just over the goal, in a few tries; the largest if there is none."""
    aim = measure.straightened(goal + measure.tolerance / 2)
    short: tuple[int, float] | None = None
    enough: tuple[int, float] | None = None
    size, tries = min(max(first, sizes[0]), sizes[-1]), 0
    while True:
        job.report(1 - 0.7**tries)
        score, tries = score_at(size), tries + 1
        if goal <= score <= goal + measure.tolerance:
            return size
        if score < goal:
            short = (size, measure.straightened(score))
        else:
            enough = (size, measure.straightened(score))
        low, high = short[0] if short else sizes[0] - 1, enough[0] if enough else sizes[-1] + 1
        if high - low == 1:
            return min(high, sizes[-1])
        if short and enough:
            share = (aim - short[1]) / (enough[1] - short[1])
            is_stuck = tries > 4 and tries % 2 == 0
            share = 0.5 if is_stuck or not 0 < share < 1 else share
            guess = low * math.pow(high / low, share)
        else:
            guess = size * _STRIDE if short else size / _STRIDE
        size = min(max(round(guess), low + 1), high - 1)

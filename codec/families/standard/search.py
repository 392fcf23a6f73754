"""Find the steps of a dial that meet a target, in few encodes.

Each dial comes with the sizes that a usual photograph takes along it. Against those, this
picture's log size and score are close to straight lines, so the secant method needs two to four
tries where bisection would need eight or more. Where a higher step turns out to give a lower
value, no one crossing can be trusted: the whole dial is surveyed, and each crossing is narrowed.

A search keeps nothing, so the steps that it tries depend on what it is given alone.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array

_SECANT_TRIES = 6  # after these, every other try bisects, which bounds the worst case
_SURVEYED_STEPS = 12


class Aim(NamedTuple):
    """The values that end a search, and the usual value at each step."""

    low: float
    high: float
    usual: Array
    jitter: float  # how far a value may fall on a dial that is still taken to rise
    head_start: tuple[int, ...] = ()  # steps whose values cost nothing

    def guess(self, known: dict[int, float]) -> int:
        """Where a line through two near values, best one on each side, meets the goal."""
        goal = wanted = (self.low + self.high) / 2
        finite = [step for step in known if math.isfinite(known[step])]
        if not math.isfinite(goal):
            return len(self.usual) - 1
        if finite:
            near, *others = sorted(finite, key=lambda step: abs(known[step] - goal))
            slope = 0.5 ** len(others)  # on a plateau, stride further each time
            if others:
                across = (s for s in others if (known[s] < goal) != (known[near] < goal))
                other = next(across, others[0])
                measured = (known[other] - known[near]) / (self.usual[other] - self.usual[near])
                slope = measured if measured > 0 else slope
            wanted = self.usual[near] + (goal - known[near]) / slope
        elif known:
            return min(known) // 2
        return int(np.abs(self.usual - wanted).argmin())


class Found(NamedTuple):
    values: dict[int, float]  # at every step that was tried
    rises: bool  # a higher step can be taken for a better file


def search(
    value_at: Callable[[int], float], aim: Aim, seams: Sequence[int] = (), erratic: bool = False
) -> Found:
    """Try steps until the aim is hit or closely bracketed. An `erratic` dial is surveyed anyway.

    At `seams` the library changes its method. They are all tried by a search that goes below one.
    """
    known = {step: value_at(step) for step in aim.head_start}
    if not (erratic or any(aim.low <= value <= aim.high for value in known.values())):
        below = max((step for step in known if known[step] < aim.low), default=-1)
        above = min((step for step in known if known[step] > aim.high), default=len(aim.usual))
        _narrow(known, value_at, aim, below, above)
    if erratic or min(known) <= max(seams, default=-1):
        known |= {step: value_at(step) for step in seams}
    pairs = combinations(sorted(known), 2)
    if not erratic and all(known[b] >= known[a] - aim.jitter for a, b in pairs):
        return Found(known, rises=True)
    for usual in np.linspace(aim.usual[0], aim.usual[-1], _SURVEYED_STEPS):
        step = int(np.abs(aim.usual - usual).argmin())
        known[step] = value_at(step)
    for below, above in list(pairwise(sorted(known))):
        if known[below] < aim.low and known[above] > aim.high:
            ends = {step: known[step] for step in (below, above)}
            _narrow(ends, value_at, aim, below, above)
            known |= ends
    return Found(known, rises=False)


def _narrow(
    known: dict[int, float], value_at: Callable[[int], float], aim: Aim, below: int, above: int
) -> None:
    """Try steps between two until a value lies in the aim, or none is left."""
    tries = 0
    while above - below > 1:
        bisect = tries >= _SECANT_TRIES and tries % 2 == 0
        guess = (below + above) // 2 if bisect else aim.guess(known)
        step = min(max(guess, below + 1), above - 1)
        known[step] = value = value_at(step)
        if aim.low <= value <= aim.high:
            return
        below, above = (step, above) if value < aim.low else (below, step)
        tries += 1

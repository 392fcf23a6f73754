"""Find the quality setting that meets a target, in few encodes.

Each dial comes with the sizes that a usual photograph takes along it. Against those, this
picture's log size and PSNR are close to straight lines, so the secant method needs two to four
tries where bisection would need eight or more. Tries are kept for the next target.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.standard import Trial
from codec.formats.libraries import library_errors

_SIZE_TOLERANCE = 0.01  # a file this much under its target is near enough
_PSNR_TOLERANCE = 0.03  # in dB
_USUAL_DB_AT_1_BPP, _USUAL_DB_PER_E_FOLD = 36.0, 6.0
_FILES_KEPT = 8
_SECANT_TRIES = 6  # after these, every other try bisects, which bounds the worst case


class Dial(NamedTuple):
    """A codec's quality setting, in whole steps from 0 (the smallest file) to `top`."""

    encode: Callable[[int], bytes]
    usual_bpp: dict[int, float]  # at some rising steps, 0 and the top among them; only a guide

    @property
    def top(self) -> int:
        return max(self.usual_bpp)


def timed_trial(encode: Callable[[], bytes]) -> Trial:
    start = time.perf_counter()
    data = bytes(encode())
    return Trial(data, time.perf_counter() - start)


class _Aim(NamedTuple):
    """The values that will do, and the usual value at each step."""

    low: float
    high: float
    usual: Array

    def guess(self, known: dict[int, float]) -> int:
        """The step at which the line through the two nearest known values meets the goal."""
        goal = wanted = (self.low + self.high) / 2
        finite = [step for step in known if math.isfinite(known[step])]
        if finite:
            near, *others = sorted(finite, key=lambda step: abs(known[step] - goal))
            slope = 0.5 ** len(others)  # on a plateau, stride further each time
            if others:
                rise = known[others[0]] - known[near]
                measured = rise / (self.usual[others[0]] - self.usual[near])
                slope = measured if measured > 0 else slope
            wanted = self.usual[near] + (goal - known[near]) / slope
        elif known:
            return 0
        return int(np.abs(self.usual - wanted).argmin())


class Search:
    """The tries made on one dial for one picture."""

    def __init__(
        self, name: str, dial: Dial, pixel_count: int, psnr_of: Callable[[bytes], float]
    ) -> None:
        self._name, self._dial = name, dial
        self._psnr_of = psnr_of
        self._log_sizes: dict[int, float] = {}
        self._psnrs: dict[int, float] = {}
        self._recent: dict[int, Trial] = {}
        log_bpp = np.log(list(dial.usual_bpp.values()))
        usual = np.interp(np.arange(dial.top + 1), list(dial.usual_bpp), log_bpp)
        self._usual_log_sizes = usual + math.log(pixel_count / 8)
        self._usual_psnrs = _USUAL_DB_AT_1_BPP + _USUAL_DB_PER_E_FOLD * usual

    def trial(self, step: int) -> Trial:
        """Only the last few files are kept; any other is made again."""
        with library_errors(self._name):
            trial = self._recent.pop(step, None) or timed_trial(lambda: self._dial.encode(step))
        self._recent = dict(list(self._recent.items())[1 - _FILES_KEPT :]) | {step: trial}
        self._log_sizes[step] = math.log(len(trial.data))
        return trial

    def best(self) -> Trial:
        return self.trial(self._dial.top)

    def psnr(self, step: int) -> float:
        if step not in self._psnrs:
            self._psnrs[step] = self._psnr_of(self.trial(step).data)
        return self._psnrs[step]

    def step_within(self, nbytes: int, job: Job) -> int:
        """The highest step that fits; step 0 if none does."""
        goal = math.log(nbytes)
        aim = _Aim(goal - _SIZE_TOLERANCE, goal, self._usual_log_sizes)
        self._narrow(self._log_sizes, self.trial, aim, job)
        fitting = (step for step, size in self._log_sizes.items() if size <= goal)
        return max(fitting, default=0)

    def step_reaching(self, decibels: float, job: Job) -> int:
        """The lowest step that reaches the PSNR; the top step if none does."""
        aim = _Aim(decibels, decibels + _PSNR_TOLERANCE, self._usual_psnrs)
        self._narrow(self._psnrs, self.psnr, aim, job)
        reaching = (step for step, psnr in self._psnrs.items() if psnr >= decibels)
        return min(reaching, default=self._dial.top)

    def _narrow(
        self, known: dict[int, float], attempt: Callable[[int], object], aim: _Aim, job: Job
    ) -> None:
        """Try steps until a value lies in the aim, or no step is left between two that miss it."""
        tries = 0
        while not any(aim.low <= value <= aim.high for value in known.values()):
            below = max((step for step in known if known[step] < aim.low), default=-1)
            above = min((step for step in known if step > below), default=self._dial.top + 1)
            if above - below == 1:
                return
            job.report(1 - 0.7**tries)
            bisect = tries >= _SECANT_TRIES and tries % 2 == 0
            guess = (below + above) // 2 if bisect else aim.guess(known)
            attempt(min(max(guess, below + 1), above - 1))
            tries += 1

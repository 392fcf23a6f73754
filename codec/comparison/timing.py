"""Times that leave out compiling."""

import math
import sys
from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")

_RUNS = 3  # at most
_BRIEF = 0.02  # seconds; a run this short is cheap to repeat and easily disturbed


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The work's result and its least time. A run that compiled or imported is done again."""
    least = math.inf
    for _ in range(_RUNS):
        before, start = _preparations(), perf_counter()
        result = work()
        least = min(least, perf_counter() - start)
        if _preparations() == before and least > _BRIEF:
            break
    return result, least


def _preparations() -> int:
    """A number that grows when a module is imported, or a kernel compiled or loaded."""
    jit = sys.modules.get("codec.kernels.jit")  # importing it would load Numba for nothing
    return len(sys.modules) + (jit.compiler.turns if jit else 0)

"""Progress, cancelling and threads for one piece of work."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from codec.base.errors import CodecError

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Is told the fraction done, from 0 to 1, and may raise `Cancelled` to stop the work.
Progress: TypeAlias = Callable[[float], object]


@dataclass(frozen=True)
class Job:
    """Long work calls `report` between kernels, so that it can be watched and cancelled."""

    progress: Progress | None = None
    threads: int | None = None  # None: one for each core
    start: float = 0.0
    end: float = 1.0

    def __post_init__(self) -> None:
        if self.threads is not None and (not isinstance(self.threads, int) or self.threads < 1):
            raise CodecError(f"threads must be a whole number from 1 up, not {self.threads!r}")

    @property
    def workers(self) -> int:
        return self.threads or available_cores()

    def report(self, fraction: float) -> None:
        if self.progress is not None:
            self.progress(self._overall(fraction))

    def part(self, start: float, end: float) -> "Job":
        """The job of a step that takes this one from `start` to `end`."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Apply `function` on the job's threads, reporting after each item. Results keep order.

        No item is begun during a report, so a `progress` that waits holds up all the threads.
        """
        pending, reporting = list(items), threading.Lock()

        def in_turn(item: Item) -> Result:
            with reporting:
                pass
            return function(item)

        if self.workers == 1 or len(pending) < 2:
            return self._collect(map(function, pending), len(pending), reporting)
        pool = ThreadPoolExecutor(min(self.workers, len(pending)), "codec")
        try:
            return self._collect(pool.map(in_turn, pending), len(pending), reporting)
        finally:
            pool.shutdown(cancel_futures=True)

    def _collect(
        self, results: Iterable[Result], count: int, reporting: threading.Lock
    ) -> list[Result]:
        done = []
        for result in results:
            done.append(result)
            with reporting:
                self.report(len(done) / count)
        return done

    def _overall(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * min(fraction, 1.0)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

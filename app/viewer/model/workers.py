"""Work off the event loop: lanes on which the newest request wins and late results are dropped."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from codec.base.errors import Cancelled, CodecError, memory_guard
from codec.contract.entry import Entry
from codec.measures.registry import MEASURES
from codec.warmup.compiler import Compiler
from codec.warmup.needs import Need, Use

Result = TypeVar("Result")

_YIELD_SECONDS = 0.02
_BRIEF_YIELD_SECONDS = 0.004  # short enough to find the gap between two frames
_NICENESS = 10
_PAINT_MS = 60
_REPORT_MS = 200  # work that is over sooner is never mentioned


class Priority(Enum):
    FRAME = auto()  # while the slider moves, even urgent work pauses for it
    URGENT = auto()  # the user waits for it, so background work pauses meanwhile
    NORMAL = auto()
    ASSURED = auto()  # never cancelled: a file is written even if the window closes
    BACKGROUND = auto()  # also pauses while the slider moves


class Task:
    """One piece of work, as its thread sees it. With a label, it shows in the status bar."""

    def __init__(self, lane: "Lane", label: str) -> None:
        self.label = label
        self.fraction: float | None = None
        self.cancelled = False
        self._lane = lane

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def progress(self, fraction: float) -> None:
        """The callback for codecs: the place where work is cancelled, or gives way."""
        self.fraction = fraction
        self.give_way()
        self.check()

    def give_way(self) -> None:
        while self._lane.must_wait and not self.cancelled:
            is_urgent = self._lane.priority is Priority.URGENT
            time.sleep(_BRIEF_YIELD_SECONDS if is_urgent else _YIELD_SECONDS)

    def prepare(self, entry: Entry, use: Use, depth: int) -> None:
        """On a first run, wait for the codec's kernels to be compiled, and say so."""
        self._meet(Need.of_codec(entry, use, depth))

    def prepare_measures(self, keys: Iterable[str]) -> None:
        for measure in (MEASURES[key] for key in keys if key in MEASURES):
            self._meet(Need.of_measure(measure))

    def _meet(self, need: Need | None) -> None:
        if need is None:
            return
        label, compiling = self.label, f"Compiling {need.owner.title} for this computer, once"

        def waiting() -> None:
            self.label, self.fraction = compiling, None
            self.check()

        self._lane.workers.compiler.ensure(need, waiting)
        self.label = label

    def deliver(self, callback: Callable[..., object], *values: Any) -> None:
        """Call back on the event loop, unless the task has been cancelled by then."""
        self._lane.workers.post(lambda: self.cancelled or callback(*values))


def _yield_the_core() -> None:
    """Let frames and the event loop go before this thread. Only Linux has a niceness for each."""
    if sys.platform == "linux":
        os.nice(_NICENESS)


class Lane:
    """A thread that runs one task at a time."""

    def __init__(self, workers: "Workers", priority: Priority) -> None:
        self.workers, self.priority = workers, priority
        self.tasks: list[Task] = []
        long_running = priority in (Priority.URGENT, Priority.BACKGROUND)
        self._thread = ThreadPoolExecutor(1, "lane", _yield_the_core if long_running else None)
        self._started: Task | None = None
        self._lock = threading.Lock()

    @property
    def must_wait(self) -> bool:
        if self.priority is Priority.URGENT:
            return self.workers.held or self.workers.draws_a_move
        return self.priority is Priority.BACKGROUND and self.workers.hurried

    def submit(
        self,
        work: Callable[[Task], Result],
        done: Callable[[Result], object] | None = None,
        label: str = "",
        *,
        failed: Callable[[str], object] | None = None,
        interrupt: bool = True,
    ) -> None:
        """Replace what waits. Without `interrupt`, a task under way still gives its result."""
        with self._lock:
            for older in self.tasks:
                older.cancelled |= interrupt or older is not self._started
        self.queue(work, done, label, failed)

    def queue(
        self,
        work: Callable[[Task], Result],
        done: Callable[[Result], object] | None = None,
        label: str = "",
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Add work that replaces nothing, such as writing a file."""
        if self.workers.closed:
            return
        task = Task(self, label)
        self.tasks = [*self.tasks, task]
        self._thread.submit(self._run, task, work, done, failed or self.workers.failed.emit)
        if label:
            self.workers.watch()

    def cancel(self) -> None:
        for task in self.tasks:
            task.cancelled = self.priority is not Priority.ASSURED

    def skip_to_newest(self) -> None:
        for task in self.tasks[:-1]:
            task.cancelled = True

    def join(self) -> None:
        self._thread.shutdown()

    def _run(
        self,
        task: Task,
        work: Callable[[Task], Result],
        done: Callable[[Result], object] | None,
        failed: Callable[[str], object],
    ) -> None:
        try:
            task.give_way()
            with self._lock:
                task.check()
                self._started = task
            with memory_guard("finish"):
                result = work(task)
            if done is not None:
                task.deliver(done, result)
        except CodecError as error:
            task.deliver(failed, str(error))
        except Exception as error:
            if not task.cancelled:  # nothing is delivered to one that is
                logging.getLogger(__name__).debug("a task failed", exc_info=True)
            task.deliver(failed, f"internal error: {error!r}; please report it")
        self.workers.post(partial(self._forget, task))

    def _forget(self, task: Task) -> None:
        self.tasks = [other for other in self.tasks if other is not task]


class Workers(QObject):
    """All the lanes of one window."""

    progressed = Signal()  # now and then while there is labelled work, and once after it
    failed = Signal(str)
    closing = Signal()
    finished = Signal()  # after closing, once even the assured work is done
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.scrubbing = False
        self.held = False
        self.closed = False
        self.compiler, self.compiles_ahead = Compiler(), False
        self._lanes: list[Lane] = []
        self._reporter = QTimer(self, interval=_REPORT_MS)
        self._reporter.timeout.connect(self._report)
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def lane(self, priority: Priority = Priority.NORMAL) -> Lane:
        self._lanes.append(Lane(self, priority))
        return self._lanes[-1]

    @property
    def idle(self) -> bool:
        working = any(lane.tasks for lane in self._lanes)
        return not (working or self.scrubbing or self._reporter.isActive())

    @property
    def hurried(self) -> bool:
        return self.scrubbing or self._has_work(Priority.URGENT)

    @property
    def draws_a_move(self) -> bool:
        return self.scrubbing and self._has_work(Priority.FRAME)

    def foremost(self) -> Task | None:
        """The task that the status bar should speak of."""
        lanes = sorted(self._lanes, key=lambda lane: lane.priority.value)
        tasks = (task for lane in lanes for task in lane.tasks)
        return next((task for task in tasks if task.label and not task.cancelled), None)

    def let_the_window_paint(self) -> None:
        """Hold codecs back for a moment: importing one fights the event loop for the GIL."""
        self.held = True
        QTimer.singleShot(0, self, lambda: QTimer.singleShot(_PAINT_MS, self, self._release))

    def watch(self) -> None:
        if not self._reporter.isActive():
            self._reporter.start()

    def post(self, callback: Callable[[], object]) -> None:
        if not self.closed:
            self._posted.emit(callback)

    def close(self) -> None:
        """Cancel everything, and wait for the threads to notice."""
        for lane in self._lanes:
            lane.cancel()
        self.closing.emit()  # the last chance to queue assured work
        self.closed = True
        for lane in self._lanes:
            lane.join()
        self.compiler.close()
        self.finished.emit()

    def _has_work(self, priority: Priority) -> bool:
        return any(lane.tasks for lane in self._lanes if lane.priority is priority)

    def _release(self) -> None:
        self.held = False

    def _report(self) -> None:
        if self.foremost() is None:
            self._reporter.stop()
            if self.compiles_ahead:
                self.compiler.work_ahead()
        self.progressed.emit()

    def _call(self, callback: Callable[[], object]) -> None:
        if not self.closed:
            callback()

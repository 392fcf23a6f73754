"""Who compiles what, and when: at once for whoever waits, and the rest while nobody does."""

import threading
import time
import weakref
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

from codec.base.children import Child, is_running, start_python, stop
from codec.base.errors import Cancelled, CodecError
from codec.base.job import Job, available_cores
from codec.kernels import cache
from codec.warmup import exercises
from codec.warmup.needs import Need, all_needs

_POLL_SECONDS = 0.03
_IDLE_NICENESS = 19
_CHILD, _AHEAD = "codec.warmup", "ahead"


class Compiler:
    """Make it on a thread of normal priority, which its children get, whoever asks."""

    def __init__(self) -> None:
        self._launcher = ThreadPoolExecutor(1, "compiler")
        self._launcher.submit(int)  # starts the thread
        self._children: dict[str, Child] = {}  # by what they work on; only the launcher adds any
        self._turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._met: set[Need] = set()
        self._is_ahead = self._is_closed = False
        self._stop_all = weakref.finalize(self, _stop_all, self._children)

    def ensure(self, need: Need, waiting: Callable[[], object]) -> None:
        """Return once the kernels are compiled.

        Until then `waiting` is called often, and may raise `Cancelled`; the child then works on,
        for the next caller. With no folder to share, the kernels are compiled in this thread.
        """
        if need in self._met or need.is_met:
            return
        module = need.owner.module
        turn = self._turns[module]  # two children would compile the same kernels twice
        waiting()
        while not turn.acquire(timeout=_POLL_SECONDS):
            waiting()
        try:
            self._wait_for(module, waiting)
            if cache.is_writable() and not need.is_met:
                self._launcher.submit(self._start, need).result()
                import_module(module)  # both have to be done anyway
                import_module("codec.kernels.jit").finish_importing()
                self._wait_for(module, waiting)
            if not need.is_met:
                exercises.exercise(need)
            self._met.add(need)
        finally:
            turn.release()

    def work_ahead(self) -> None:
        """Compile all else at the lowest priority, until somebody has to wait for a kernel."""
        if not (self._is_ahead or self._is_closed):
            self._is_ahead = True
            self._launcher.submit(self._start_ahead)

    def close(self) -> None:
        self._is_closed = True
        self._launcher.submit(self._stop_all).result()

    def _start(self, need: Need) -> None:
        """Each kernel is kept as it is finished, so stopping the work ahead loses little."""
        if self._is_closed:
            raise Cancelled
        stop(self._children.pop(_AHEAD, None))
        self._is_ahead, module = False, need.owner.module
        if available_cores() > 1 and exercises.stream_for(need):
            words = ("--decoder", str(need))
            decoder = self._children[str(need)] = start_python(_CHILD, *words, pipes=True)
            self._children[module] = start_python(_CHILD, "--encoder", str(need), after=decoder)
        else:
            self._children[module] = start_python(_CHILD, str(need))

    def _start_ahead(self) -> None:
        if cache.is_writable() and (unmet := [need for need in all_needs() if not need.is_met]):
            stop(self._children.get(_AHEAD))
            self._children[_AHEAD] = start_python(_CHILD, *map(str, unmet), niceness=_IDLE_NICENESS)

    def _wait_for(self, module: str, waiting: Callable[[], object]) -> None:
        while is_running(self._children.get(module)):
            waiting()
            time.sleep(_POLL_SECONDS)


def compile_all(job: Job) -> int:
    """On all of the job's cores. Returns how many needs were not met before."""
    if not cache.is_writable():
        raise CodecError(f"{cache.root()} cannot be written; choose another with PLANESCOPE_CACHE")
    unmet = [need for need in all_needs() if not need.is_met]
    queues = defaultdict[str, list[Need]](list)  # a module's needs share kernels, so go together
    for need in unmet:
        queues[need.owner.module].append(need)
    waiting, children = sorted(queues.values(), key=_effort), dict[str, Child]()
    try:
        while waiting or any(map(is_running, children.values())):
            if waiting and sum(map(is_running, children.values())) < job.workers:
                needs = waiting.pop()
                children[str(needs[0])] = start_python(_CHILD, *map(str, needs))
            time.sleep(_POLL_SECONDS)
            job.report(sum(need.is_met for need in unmet) / len(unmet))
    finally:
        _stop_all(children)
    if failed := [need for need in unmet if not need.is_met]:
        raise CodecError(f"{failed[0].owner.title} could not be compiled, or not be kept on disk")
    return len(unmet)


def _effort(needs: list[Need]) -> int:
    """A module of few codecs is as much work as one of many, whose codecs share their kernels."""
    return len({(need.use, need.depth) for need in needs})


def _stop_all(children: dict[str, Child]) -> None:
    for child in children.values():
        stop(child)

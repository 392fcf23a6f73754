"""A child process for work that would hold up the window even from a thread.

The libraries behind the standard codecs may keep the GIL for seconds and cannot be interrupted.
A process can be given a low priority, and be ended.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, TypeVar

from codec.base.errors import Cancelled, CodecError, memory_guard
from codec.base.picture import Picture
from codec.warmup import start_python

if TYPE_CHECKING:  # the child has no use for Qt
    from app.viewer.model.workers import Task

Result = TypeVar("Result")

#: How long cancelled work may take to stop by itself; a new process costs about as much.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05


class Remote:
    """Serves one thread at a time. A picture is sent once, and kept by the child."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._sent: Callable[[], Picture | None] = lambda: None
        self._closed = False

    def results(
        self, job: Callable[..., Iterator[Result]], picture: Picture, task: "Task", *more: Any
    ) -> Iterator[Result]:
        """What `job(picture, progress, *more)` yields in the child. Take all of it."""
        if self._child is None or self._child.poll() is not None:
            self._reap()
            self._child, self._sent = start_python(__name__, pipes=True), lambda: None
        child, finished = self._child, threading.Event()
        assert child.stdin is not None and child.stdout is not None
        threading.Thread(target=self._guard, args=(child, task, finished)).start()
        try:
            _send(child.stdin, (job, None if self._sent() is picture else picture, more))
            self._sent = weakref.ref(picture)
            while isinstance(answer := pickle.load(child.stdout), float | tuple):
                if isinstance(answer, tuple):
                    yield answer[0]
                    task.give_way()  # only between results, as a pause would spoil their times
                else:
                    task.fraction = answer
                _send(child.stdin, task.cancelled)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._reap()
            task.check()
            raise CodecError("the codec stopped unexpectedly, perhaps for lack of memory") from None
        finally:
            finished.set()
        if answer is not None:
            raise answer

    def close(self) -> None:
        self._closed = True
        if child := self._child:
            child.kill()
            child.wait()

    def _guard(
        self, child: subprocess.Popen[bytes], task: "Task", finished: threading.Event
    ) -> None:
        """End the child if it is deaf to a cancel for too long."""
        deadline = time.monotonic()
        while not finished.wait(_POLL_SECONDS):
            if not task.cancelled:
                deadline = time.monotonic() + _GRACE_SECONDS
            if self._closed or time.monotonic() > deadline:
                child.kill()

    def _reap(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            with suppress(OSError), child:
                child.kill()


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _requests(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError):
        while True:
            yield pickle.load(pipe)


def _serve(incoming: IO[bytes], outgoing: IO[bytes]) -> None:
    """An answer is a float for progress, a result in a tuple, and at last None or an exception."""
    turn = threading.Lock()

    def tell(answer: object) -> None:
        with turn:
            _send(outgoing, answer)
            if pickle.load(incoming):
                raise Cancelled

    picture = None
    for job, new_picture, more in _requests(incoming):
        picture = new_picture or picture
        try:
            with memory_guard("run this codec"):
                for result in job(picture, lambda done: tell(float(done)), *more):
                    tell((result,))
            _send(outgoing, None)
        except (Cancelled, CodecError) as error:
            _send(outgoing, error)
        except Exception as error:
            _send(outgoing, RuntimeError(repr(error)))


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(15)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library that prints must not garble the answers
    _serve(sys.stdin.buffer, answers)

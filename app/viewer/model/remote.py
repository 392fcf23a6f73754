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
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeVar

from codec.base.children import start_python, stop
from codec.base.errors import Cancelled, CodecError, memory_guard
from codec.base.picture import Picture

if TYPE_CHECKING:  # the child has no use for Qt
    from app.viewer.model.workers import Task

Result = TypeVar("Result")

#: How long cancelled work may take to stop by itself; a new process costs about as much.
_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05
_NICENESS = 15


class Link(NamedTuple):
    """How a job in the child reaches the window. Either call may raise `Cancelled`."""

    progress: Callable[[float], None]
    tell: Callable[[object], None]


class _End(NamedTuple):
    result: Any = None
    error: Exception | None = None


class Remote:
    """Serves one thread at a time. A picture is sent once, and kept by the child."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._sent: Callable[[], Picture | None] = lambda: None
        self._closed = False

    def call(
        self,
        job: Callable[..., Result],
        picture: Picture,
        task: "Task",
        *more: Any,
        news: Callable[[Any], object] = id,
    ) -> Result:
        """What `job(picture, link, *more)` returns in the child. `news` gets what it tells."""
        if self._child is None or self._child.poll() is not None:
            self._reap()
            self._child = start_python(__name__, pipes=True, niceness=_NICENESS)
            self._sent = lambda: None
        child, finished = self._child, threading.Event()
        assert child.stdin is not None and child.stdout is not None
        guard = threading.Thread(target=self._guard, args=(child, task, finished))
        guard.start()
        try:
            _send(child.stdin, (job, None if self._sent() is picture else picture, more))
            self._sent = weakref.ref(picture)
            while not isinstance(answer := pickle.load(child.stdout), _End):
                if isinstance(answer, float):
                    task.fraction = answer
                else:
                    with suppress(Cancelled):  # the child waits to be told so
                        news(answer)
                    task.give_way()  # only between results, as a pause would spoil their times
                _send(child.stdin, task.cancelled)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._reap()
            task.check()
            raise CodecError("the codec stopped unexpectedly, perhaps for lack of memory") from None
        except Exception:
            self._reap()  # it would take the next request for the reply that it is owed
            raise
        finally:
            finished.set()
            guard.join()  # or the next call might be given a child that is about to be ended
        if answer.error is not None:
            raise answer.error
        return answer.result

    def close(self) -> None:
        self._closed = True
        stop(self._child)

    def _guard(
        self, child: subprocess.Popen[bytes], task: "Task", finished: threading.Event
    ) -> None:
        """End the child if it is deaf to a cancel for too long."""
        deadline = time.monotonic() + _GRACE_SECONDS
        while not finished.wait(_POLL_SECONDS):
            if not task.cancelled:
                deadline = time.monotonic() + _GRACE_SECONDS
            if self._closed or time.monotonic() > deadline:
                stop(child)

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
    """An answer is a float for progress, any news, and at last an `_End`."""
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
                end = _End(job(picture, Link(lambda done: tell(float(done)), tell), *more))
        except (Cancelled, CodecError) as error:
            end = _End(error=error)
        except Exception as error:
            end = _End(error=RuntimeError(repr(error)))
        _send(outgoing, end)


def _main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library that prints must not garble the answers
    _serve(sys.stdin.buffer, answers)


if __name__ == "__main__":
    import_module("app.viewer.model.remote")._main()  # under the name that pickles know it by

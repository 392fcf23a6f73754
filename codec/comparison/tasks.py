"""Run independent tasks on any executor. One that fails costs only its own result."""

from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from typing import TypeVar

from codec.base.errors import CodecError
from codec.base.job import Job

Outcome = TypeVar("Outcome")


def run_tasks(
    tasks: Sequence[Callable[[], Outcome]], executor: Executor | None, job: Job
) -> list[Outcome | str]:
    """Each task's result, in order, or why there is none."""
    results: list[Outcome | str] = ["a worker process died; memory may have run out"] * len(tasks)
    if executor is None:
        for index, task in enumerate(tasks):
            results[index] = _attempt(task)
            job.report((index + 1) / len(tasks))
        return results
    places = {}
    try:
        for index, task in enumerate(tasks):
            try:
                places[executor.submit(_attempt, task)] = index
            except BrokenExecutor:
                break
        for done, future in enumerate(as_completed(places), 1):
            if not isinstance(future.exception(), BrokenExecutor):
                results[places[future]] = future.result()
            job.report(done / len(tasks))
    finally:
        for future in places:
            future.cancel()
    return results


def _attempt(task: Callable[[], Outcome]) -> Outcome | str:
    try:
        return task()
    except CodecError as error:
        return str(error)
    except MemoryError:
        return "not enough memory"
    except Exception as error:  # one file's surprise must not cost the batch
        return f"internal error: {error!r}"

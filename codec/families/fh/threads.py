"""How the planes of a picture are shared among threads."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from codec.base.job import Job

Result = TypeVar("Result")

#: A plane at work holds up to 2 bytes a pixel, so this bounds the memory on a large machine.
_MAX_THREADS_A_CHANNEL = 6


def sized_for(job: Job, shape: tuple[int, ...]) -> Job:
    """The job with no more threads than a picture of this shape can use."""
    height, width, channels = (*shape, 1)[:3]
    useful = 1 if height * width * channels < 2**15 else _MAX_THREADS_A_CHANNEL * channels
    return replace(job, threads=min(job.workers, useful))


def run_in_order(tasks: Sequence[Callable[[Job], Result]], job: Job) -> list[Result]:
    """Tasks start in order. Only those that run on the caller's thread report from within."""
    count = len(tasks)
    if min(job.workers, count) > 1:
        return job.map(lambda task: task(Job()), tasks)
    return [task(job.part(index / count, (index + 1) / count)) for index, task in enumerate(tasks)]

"""Work on a picture a few rows at a time: small temporaries, several threads, quick cancelling."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from codec.base.job import Job

Result = TypeVar("Result")

_BAND_PIXELS = 2**17
#: A plane at work holds up to 2 bytes a pixel, so this bounds the memory on a large machine.
_MAX_THREADS_A_CHANNEL = 6


def bands(shape: tuple[int, ...], pixels: int = _BAND_PIXELS, skew: int = 0) -> list[slice]:
    """Each starts at a multiple of 8 rows, and so at a whole byte of a raw plane.

    `skew` moves the borders up by so many times 8 rows.
    """
    height, width = shape[:2]
    rows = 8 * max(1, pixels // (8 * width))
    if height <= rows:
        return [slice(0, height)]
    tops = range(-(8 * skew % rows), height, rows)
    return [slice(max(top, 0), min(top + rows, height)) for top in tops]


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

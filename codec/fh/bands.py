"""Work on a picture a few rows at a time: small temporaries, several threads, quick cancelling."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from codec.job import Job

Result = TypeVar("Result")

_BAND_PIXELS = 2**17
#: A plane at work holds up to 2 bytes a pixel, so this bounds the memory on a large machine.
_MAX_THREADS_A_CHANNEL = 6


def bands(shape: tuple[int, ...], pixels: int = _BAND_PIXELS) -> list[slice]:
    """Each starts at a multiple of 8 rows, and so at a whole byte of a raw plane."""
    height, width = shape[:2]
    rows = 8 * max(1, pixels // (8 * width))
    return [slice(top, min(top + rows, height)) for top in range(0, height, rows)]


def sized_for(job: Job, shape: tuple[int, ...]) -> Job:
    """The job with no more threads than a picture of this shape can use."""
    height, width, channels = (*shape, 1)[:3]
    useful = 1 if height * width * channels < 2**15 else _MAX_THREADS_A_CHANNEL * channels
    return replace(job, threads=min(job.workers, useful))


def for_each_plane(work: Callable[[int, Job], Result], count: int, job: Job) -> list[Result]:
    """Planes start in order. Only one that runs on the caller's thread reports from within."""
    if min(job.workers, count) > 1:
        return job.map(lambda index: work(index, Job()), range(count))
    return [work(index, job.part(index / count, (index + 1) / count)) for index in range(count)]

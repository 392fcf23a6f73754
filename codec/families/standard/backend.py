"""The standard codecs behind `codec.contract.protocols.StandardBackend`."""

import threading
from functools import cached_property
from typing import Any

from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job, Progress
from codec.base.picture import Picture
from codec.families.standard import limits, lossless, lossy
from codec.families.standard.entries import ENTRIES
from codec.families.standard.search import Search, TargetTooSmall, Trial
from codec.formats.libraries import library_errors
from codec.formats.reading import load
from codec.measures.psnr import psnr as psnr_between

_ENTRIES = {entry.name: entry for entry in ENTRIES}


def encode(
    picture: Picture, name: str, nbytes: int | None, psnr: float | None, job: Job, **options: Any
) -> bytes:
    return Encoder(picture, name, job.threads, **options).encode(nbytes, psnr, job.report).data


class Encoder:
    """One standard codec on one picture. What it learns from one target shortens the next search.

    Threads may share it; they take turns.
    """

    def __init__(
        self, picture: Picture, name: str, threads: int | None = None, **options: Any
    ) -> None:
        self._options = _ENTRIES[name].settings(options)
        limits.check(picture, name)
        self._picture, self._name = picture, name
        self._threads = Job(threads=threads).workers
        self._lock = threading.Lock()

    def encode(
        self, nbytes: int | None = None, psnr: float | None = None, progress: Progress | None = None
    ) -> Trial:
        """The file for a target; with none, the exact file, or else the best quality."""
        name, job = self._name, Job(progress)
        job.report(0)
        with self._lock, memory_guard("encode this picture"):
            if nbytes is not None:
                trial = self._within(nbytes, job)
            elif psnr is not None:
                trial = self._reaching(psnr, job)
            elif _ENTRIES[name].lossless:
                with library_errors(name):
                    trial = lossless.exact_file(self._picture, name, self._threads, **self._options)
            else:
                trial = self._searches[-1].best()
        job.report(1)
        return trial

    def _within(self, nbytes: int, job: Job) -> Trial:
        found = [(s, s.step_within(max(nbytes, 1), part)) for s, part in self._shares(job)]
        sizes = [len(search.trial(step).data) for search, step in found]
        fitting = [choice for choice, size in zip(found, sizes, strict=True) if size <= nbytes]
        if not fitting:
            raise TargetTooSmall(self._name, nbytes, min(sizes))
        if len(fitting) > 1:
            fitting.sort(key=lambda choice: choice[0].psnr(choice[1]))
        search, step = fitting[-1]
        return search.trial(step)

    def _reaching(self, psnr: float, job: Job) -> Trial:
        found = [(search, search.step_reaching(psnr, part)) for search, part in self._shares(job)]
        trials = [search.trial(step) for search, step in found if search.psnr(step) >= psnr]
        if trials:
            return min(trials, key=lambda trial: len(trial.data))
        best = max(search.psnr(step) for search, step in found)
        exact = "; with no target it is exact" * _ENTRIES[self._name].lossless
        raise CodecError(
            f"{self._name} reaches at most {best:.2f} dB on this picture, not {psnr:g}{exact}"
        )

    def _shares(self, job: Job) -> list[tuple[Search, Job]]:
        count = len(self._searches)
        return [(s, job.part(i / count, (i + 1) / count)) for i, s in enumerate(self._searches)]

    @cached_property
    def _searches(self) -> list[Search]:
        picture = self._picture
        if self._name not in lossy.DIALS:
            raise CodecError(f"{self._name} is lossless, so it takes no size or PSNR target")

        area = picture.width * picture.height

        def psnr_of(data: bytes) -> float:
            return psnr_between(picture, limits.stored_like(load(data, max_pixels=area), picture))

        with library_errors(self._name):
            dials = lossy.DIALS[self._name](picture, self._threads, **self._options)
        return [Search(self._name, dial, area, psnr_of) for dial in dials]

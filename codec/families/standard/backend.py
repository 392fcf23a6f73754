"""The standard codecs behind `codec.contract.standard.StandardBackend`."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract.standard import OutOfReach, Trial
from codec.contract.target import BYTES, WHOLE, Target
from codec.families.standard import limits, lossless, lossy
from codec.families.standard.decoders import run_decoder
from codec.families.standard.entries import ENTRIES, LOSSLESS_SETTINGS, LOSSY_SETTINGS
from codec.families.standard.search import Search
from codec.formats.libraries import library_errors
from codec.formats.reading import load
from codec.measures.psnr import psnr as psnr_between
from codec.measures.storage import stored_like

_ENTRIES = {entry.name: entry for entry in ENTRIES}


__all__ = ["encoder", "run_decoder", "settings"]


def encoder(
    picture: Picture, name: str, tune: str, threads: int | None, **options: Any
) -> "Encoder":
    return Encoder(picture, name, threads, **options)


def settings(name: str, tune: str, lossless: bool, **options: Any) -> str:
    return (LOSSLESS_SETTINGS if lossless else LOSSY_SETTINGS)[name]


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
        self, target: Target, job: Job, tried: Callable[[Trial], object] | None = None
    ) -> Trial:
        """The file for a target; with none, the exact file, or else the best quality."""
        name = self._name
        job.report(0)
        with self._lock, memory_guard("encode this picture"):
            if target.kind == BYTES:
                trial = self._within(int(target.amount), job)
            elif target.is_score:
                trial = self._reaching(target.amount, job)
            elif _ENTRIES[name].lossless:
                with library_errors(name):
                    trial = lossless.exact_file(self._picture, name, self._threads, **self._options)
            else:
                trial = self._searches[-1].best()
        job.report(1)
        lossless_file = target.kind == WHOLE and _ENTRIES[name].lossless
        return replace(trial, notes=limits.notes(self._picture, name, lossless_file))

    def _within(self, nbytes: int, job: Job) -> Trial:
        found = [(s, s.step_within(max(nbytes, 1), part)) for s, part in self._shares(job)]
        sizes = [len(search.trial(step).data) for search, step in found]
        fitting = [choice for choice, size in zip(found, sizes, strict=True) if size <= nbytes]
        if not fitting:
            search, step = found[sizes.index(min(sizes))]
            raise OutOfReach(
                f"{self._name} cannot fit in {nbytes:,} bytes: "
                f"its smallest file takes {min(sizes):,}",
                search.trial(step),
            )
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
            return psnr_between(picture, stored_like(load(data, max_pixels=area), picture))

        with library_errors(self._name):
            dials = lossy.DIALS[self._name](picture, self._threads, **self._options)
        return [Search(self._name, dial, area, psnr_of) for dial in dials]

"""The files that one codec has made of one picture, so that none is made or scored twice."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract.entry import Entry
from codec.contract.standard import Trial
from codec.families.standard import limits
from codec.families.standard.recipes import Dial
from codec.families.standard.rivals import DIALS, EXACT
from codec.formats.libraries import library_errors
from codec.formats.reading import load
from codec.formats.writing import annotated
from codec.measures.registry import Measure
from codec.measures.storage import Pair

_BYTES_KEPT = 2**25  # of files; sizes and scores are all kept


class Setting(NamedTuple):
    """A place on one of the codec's dials. With no quality, it is the exact file."""

    dial: int = 0
    quality: float | None = None


class Trials:
    def __init__(
        self, picture: Picture, entry: Entry, tune: str, threads: int, options: dict[str, Any]
    ) -> None:
        self._picture, self._entry, self._tune = picture, entry, tune
        self._threads, self._options = threads, options
        self._held = limits.held(picture, entry)
        self._files: dict[Setting, Trial] = {}  # the last used comes last
        self._sizes: dict[Setting, int] = {}
        self._scores: dict[tuple[Setting, str], float] = {}
        self.tried: Callable[[Trial], object] | None = None  # is told of each new file

    @cached_property
    def dials(self) -> list[Dial]:
        """The first is the library's default."""
        dials = DIALS[self._entry.name]
        with library_errors(self._entry.title):
            return dials(self._held_lossily, self._tune, self._threads, **self._options)

    def file(self, setting: Setting) -> Trial:
        trial = self._files.pop(setting, None) or self._make(setting)
        while self._files and sum(len(t.data) for t in self._files.values()) > _BYTES_KEPT:
            del self._files[next(iter(self._files))]
        self._files[setting] = trial
        if setting not in self._sizes:
            self._sizes[setting] = len(trial.data)
            if self.tried is not None:
                self.tried(trial)
        return trial

    def size(self, setting: Setting) -> int:
        return self._sizes.get(setting) or len(self.file(setting).data)

    def sized_steps(self) -> tuple[int, ...]:
        """Those of the first dial whose sizes are known."""
        qualities = enumerate(self.dials[0].qualities)
        return tuple(step for step, quality in qualities if Setting(0, quality) in self._sizes)

    def learn(self, setting: Setting, nbytes: int) -> None:
        self._sizes.setdefault(setting, nbytes)

    def on(self, picture: Picture) -> "Trials":
        """The same codec on another picture."""
        return Trials(picture, self._entry, self._tune, self._threads, self._options)

    def score(self, setting: Setting, measure: Measure, job: Job) -> float:
        key = setting, measure.key
        if key not in self._scores:
            picture = self._picture
            decoded = load(self.file(setting).data, max_pixels=picture.width * picture.height)
            self._scores[key] = Pair.of_coded(picture, decoded).score(measure, job)
        return self._scores[key]

    def _make(self, setting: Setting) -> Trial:
        with library_errors(self._entry.title):
            if setting.quality is None:
                held = self._held
                trial = EXACT[self._entry.name](held, self._threads, **self._options)
            else:
                held = self._held_lossily
                trial = self.dials[setting.dial].encode(setting.quality)
        data, notes = trial.data, (*held.notes, *trial.notes)
        if setting.quality is None or self._picture.metadata is not None:
            data, left_out = annotated(data, self._entry.suffix, self._picture)
            notes += left_out
        return replace(trial, data=data, quality=setting.quality, notes=notes)

    @cached_property
    def _held_lossily(self) -> Picture:
        return limits.held(self._picture, self._entry, lossy=True)

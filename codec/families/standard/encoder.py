"""Which of a codec's files answers a target."""

import math
import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract.entry import Entry
from codec.contract.standard import OutOfReach, Trial
from codec.contract.target import BYTES, QUALITY, WHOLE, Target
from codec.families.standard import aims, pilot
from codec.families.standard.content import Content, look_at
from codec.families.standard.recipes import Dial
from codec.families.standard.search import Aim, search
from codec.families.standard.trials import Setting, Trials
from codec.measures.registry import MEASURES, PSNR, Measure, find_measure

_EXACT = Setting()


class Encoder:
    """One standard codec on one picture. Threads may share it; they take turns."""

    def __init__(
        self, picture: Picture, entry: Entry, tune: str, threads: int, options: dict[str, Any]
    ) -> None:
        self._picture, self._entry, self._tune = picture, entry, tune
        self._trials = Trials(picture, entry, tune, threads, options)
        self._lock = threading.Lock()

    def encode(
        self, target: Target, job: Job, tried: Callable[[Trial], object] | None = None
    ) -> Trial:
        """The file for a target; with none, the exact file, or else the best quality."""
        job.report(0)
        with self._lock, memory_guard("encode this picture"):
            self._trials.tried = tried
            try:
                trial = self._trials.file(self._choose(target, job))
            finally:
                self._trials.tried = None
        job.report(1)
        return trial

    def learn(self, quality: float, nbytes: int) -> None:
        if self._is_steady:
            self._trials.learn(Setting(0, quality), nbytes)

    def first_quality(self, target: Target) -> float | None:
        dial = self._trials.dials[0]
        if not dial.is_slow or target.kind not in (BYTES, QUALITY):
            return None
        if target.kind == QUALITY:
            return target.amount
        aim = self._size_aim(dial, int(target.amount))
        sizes = {s: self._trials.size(Setting(0, dial.qualities[s])) for s in aim.head_start}
        return dial.qualities[aim.guess({step: math.log(size) for step, size in sizes.items()})]

    def _choose(self, target: Target, job: Job) -> Setting:
        if target.kind == WHOLE:
            if self._entry.lossless:
                return _EXACT
            dials = self._trials.dials
            finest = max(dials, key=lambda dial: max(dial.usual_bpp.values()))
            return Setting(dials.index(finest), finest.qualities[-1])
        if target.kind == QUALITY:
            return self._at(target.amount)
        self._entry.check_target(True)
        if target.kind == BYTES:
            return self._within(int(target.amount), job)
        return self._reaching(find_measure(target.kind), target.amount, job)

    def _at(self, quality: float) -> Setting:
        self._entry.check_quality(quality)
        dial = self._trials.dials[0]
        if quality == dial.exact_at:
            return _EXACT
        if not isinstance(dial.qualities[0], int):
            return Setting(0, float(quality))
        if quality % 1:
            raise CodecError(f"{self._entry.title} takes a whole number as quality, not {quality}")
        return Setting(0, int(quality))

    def _within(self, nbytes: int, job: Job) -> Setting:
        """The best file of at most so many bytes."""
        size = self._trials.size
        if self._exact_fits(nbytes):
            return _EXACT
        tried, choices, aim_for = [], [], partial(self._size_aim, nbytes=nbytes)
        searches = self._search(aim_for, lambda setting, _: math.log(size(setting)), job)
        for settings, rises in searches:
            fitting = [setting for setting in settings if size(setting) <= nbytes]
            choices += fitting[-1:] if rises else fitting
            tried += settings
        if choices:
            return self._best(choices, job.part(1, 1))
        smallest = self._or_exact(min(tried, key=size))
        raise OutOfReach(
            f"{self._entry.title} cannot fit in {nbytes:,} bytes: "
            f"its smallest file takes {size(smallest):,}",
            self._trials.file(smallest),
        )

    def _size_aim(self, dial: Dial, nbytes: int) -> Aim:
        """A slow codec starts from the sizes that are known, or else from those of a sample."""
        picture = self._picture
        aim = aims.size_aim(dial, nbytes, picture.width * picture.height, self._is_steady)
        if self._is_steady and (steps := self._trials.sized_steps()):
            return aim._replace(head_start=steps)
        if self._sample is None:
            return aim
        mosaic, trials = self._sample

        def estimate_at(step: int) -> float:
            size = trials.size(Setting(0, dial.qualities[step]))
            return math.log(pilot.scaled_up(size, mosaic, picture))

        return pilot.calibrated(aim, estimate_at)

    def _reaching(self, measure: Measure, score: float, job: Job) -> Setting:
        """The smallest file with at least this score."""
        scores: dict[Setting, float] = {}

        def decibels(setting: Setting, part: Job) -> float:
            scores[setting] = self._trials.score(setting, measure, part)
            return aims.decibels(measure, scores[setting])

        self._search(lambda dial: aims.score_aim(dial, measure, score), decibels, job)
        if reaching := [setting for setting in scores if scores[setting] >= score]:
            return self._or_exact(min(reaching, key=self._trials.size))
        if self._entry.lossless and score <= measure.perfect:
            return _EXACT
        best = max(scores, key=scores.__getitem__)
        raise OutOfReach(
            f"{self._entry.title} reaches at most {measure.text(scores[best])} on this picture, "
            f"not {score:g}",
            self._trials.file(best),
        )

    def _search(
        self, aim_for: Callable[[Dial], Aim], value: Callable[[Setting, Job], float], job: Job
    ) -> list[tuple[list[Setting], bool]]:
        """For each dial, the settings tried, rising, and whether its values rose with them."""
        dials = self._trials.dials

        def along(index: int, dial: Dial) -> tuple[list[Setting], bool]:
            part, left = job.part(index / len(dials), (index + 1) / len(dials)), 1.0

            def value_at(step: int) -> float:
                nonlocal left
                this_try = part.part(1 - left, 1 - 0.7 * left)
                left *= 0.7
                this_try.report(0)
                return value(Setting(index, dial.qualities[step]), this_try)

            seams = [dial.qualities.index(quality) for quality in dial.seams]
            erratic = dial.erratic and self._content.is_drawing
            found = search(value_at, aim_for(dial), seams, erratic)
            return [Setting(index, dial.qualities[s]) for s in sorted(found.values)], found.rises

        return [along(index, dial) for index, dial in enumerate(dials)]

    def _best(self, choices: list[Setting], job: Job) -> Setting:
        """By the measure that the codec is tuned for, or by PSNR where that one cannot judge."""
        if len(choices) == 1:
            return choices[0]
        measure = next(m for m in MEASURES.values() if m.tune == self._tune)
        try:
            return max(choices, key=lambda choice: self._trials.score(choice, measure, job))
        except CodecError:
            return max(choices, key=lambda choice: self._trials.score(choice, PSNR, job))

    def _or_exact(self, setting: Setting) -> Setting:
        return _EXACT if self._exact_fits(self._trials.size(setting)) else setting

    def _exact_fits(self, nbytes: int) -> bool:
        if not self._entry.lossless or nbytes < self._content.exact_floor:
            return False
        return self._trials.size(_EXACT) <= nbytes

    @cached_property
    def _content(self) -> Content:
        return look_at(self._picture)

    @cached_property
    def _sample(self) -> tuple[Picture, Trials] | None:
        is_worthwhile = self._trials.dials[0].is_slow and not self._content.is_drawing
        mosaic = pilot.mosaic_of(self._picture) if is_worthwhile else None
        return None if mosaic is None else (mosaic, self._trials.on(mosaic))

    @property
    def _is_steady(self) -> bool:
        """Whether a search for a size may start anywhere. On small files steps are uneven."""
        return self._trials.dials[0].is_coarse and self._sample is not None

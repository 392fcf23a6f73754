"""One side of the comparison: its candidate, and the picture that it gives at its target."""

import math
from functools import partial
from importlib import import_module

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.viewer.model.codings import Coding, Preview, Rendition, Setup, StreamCoding, codings_of
from app.viewer.model.layers import HeatMap
from app.viewer.model.remote import Remote
from app.viewer.model.results import Results
from app.viewer.model.source import Source, codec_of
from app.viewer.model.viewport import Viewport
from app.viewer.model.workers import Priority, Task, Workers
from codec.base.job import Job
from codec.base.picture import Array
from codec.comparison.candidates import Candidate, Choice, File
from codec.comparison.measuring import Made, scored
from codec.comparison.result import Result
from codec.comparison.store import Answer
from codec.contract.entry import Family
from codec.contract.target import BYTES, Target
from codec.measures.registry import MEASURES, SSIMULACRA2
from codec.measures.storage import Pair
from codec.warmup.needs import Use

#: The choice of a side that shows the source itself.
ORIGINAL = None
_ESTIMATED_POINTS = 160


class Side(QObject):
    changed = Signal()  # the rendition, its scores or the refusal
    landed = Signal()  # the same, but not for a draft or a trial
    recoded = Signal()  # the choice, the coding or its estimated curve

    def __init__(
        self,
        parent: QObject,
        workers: Workers,
        results: Results,
        viewport: Viewport,
        choice: Candidate | None,
    ) -> None:
        super().__init__(parent)
        self.choice, self.results, self._viewport = choice, results, viewport
        self.candidate = choice  # the choice, tuned for the measure in use
        self.codec = choice if isinstance(choice, Choice) else None  # also that of one of our files
        self.coding: Coding | None = None
        self.rendition: Rendition | None = None
        self.refusal: Answer | None = None
        self._preview: tuple[Target, Preview] | None = None
        self.estimate: tuple[Array, Array] | None = None  # sizes, and the PSNR at each
        self.error_map: HeatMap | str | None = None  # or why there is none
        self.cancelled = False
        self.wanted: Target | None = None  # None while it waits to hear what the other side gives
        self.asked: Target | None = None  # the same, as the coding can give it
        self._holds_picture, self._shows_error_map, self._is_coding = True, False, False
        self._remote = Remote()
        self._coder, self._decoder = workers.lane(Priority.URGENT), workers.lane()
        self._scorer = workers.lane(Priority.BACKGROUND)
        workers.closing.connect(self._remote.close)

    @property
    def title(self) -> str:
        return self.candidate.title if self.candidate else "Original"

    @property
    def result(self) -> Result | None:
        """That of the picture on view, as the store has it. A draft has none."""
        made = self.rendition.made if self.rendition else None
        result = made.answer.result if made else None
        return result and self.results.store.latest(result)

    @property
    def answer(self) -> Answer | None:
        """To what is wanted now; None while that is to come."""
        if self.is_settled and self.rendition and self.rendition.made:
            return self.rendition.made.answer._replace(result=self.result)
        return self.refusal

    @property
    def preview(self) -> Preview | None:
        """Until a whole picture has come of what is asked for."""
        asked, preview = self._preview or (None, None)
        return preview if asked == self.asked and not self.cancelled else None

    @property
    def task(self) -> Task | None:
        """The coding or decoding under way."""
        tasks = (*self._decoder.tasks, *self._coder.tasks)
        return next((task for task in tasks if not task.cancelled), None)

    @property
    def is_behind(self) -> bool:
        """Whether the picture on view is not yet the one that is wanted."""
        rendition = self.rendition
        is_asked = rendition is not None and self.asked and rendition.asked == self.asked
        return not is_asked or self.is_cut_short

    @property
    def is_settled(self) -> bool:
        return not self.is_behind and self.result is not None

    @property
    def is_cut_short(self) -> bool:
        """Whether the target lies past what has been coded so far."""
        coding, wanted = self.coding, self.wanted
        if coding is None or coding.complete or wanted is None:
            return False
        return wanted.kind != BYTES or wanted.amount > len(coding.data)

    @property
    def is_adjustable(self) -> bool:
        """Also while it is being coded, since disabling the slider would end a drag."""
        if not self._holds_picture or self.coding is not None:
            return self._holds_picture and self.coding is not None and self.coding.has_many_sizes
        entry = self.codec.entry if self.codec else None
        return entry is not None and (entry.lossy or entry.family is Family.LOSSLESS)

    @property
    def is_standard(self) -> bool:
        return self.codec is not None and self.codec.entry.family is Family.STANDARD

    @property
    def estimated_psnr(self) -> float | None:
        if self.estimate is None or self.rendition is None:
            return None
        sizes, values = self.estimate
        return float(np.interp(math.log(self.rendition.nbytes), np.log(sizes), values))

    def tuned(self, choice: Candidate | None) -> Candidate | None:
        return choice.tuned(self.results.judge.tune) if isinstance(choice, Choice) else choice

    def load(self, choice: Candidate | None, first_bpp: float) -> None:
        """Start anew. Views hear of it at `announce`, once the whole document is consistent."""
        self.cancel()
        self.choice, self.candidate = choice, self.tuned(choice)
        self.codec = self.candidate if isinstance(self.candidate, Choice) else None
        self.coding = self.rendition = self.refusal = self.estimate = self.error_map = None
        self.asked, self.cancelled, self._holds_picture = None, False, True
        self._start_coding(first_bpp)

    def announce(self) -> None:
        self.recoded.emit()
        self.changed.emit()

    def cancel(self) -> None:
        self.cancelled, self._preview = True, None
        for lane in (self._coder, self._decoder, self._scorer):
            lane.cancel()

    def resume(self, first_bpp: float) -> None:
        """Take up what Cancel ended. The next `seek` asks again for whatever is missing."""
        is_curveless = isinstance(self.coding, StreamCoding) and self.estimate is None
        if self.coding is None or not self.coding.complete or is_curveless:
            self.load(self.choice, first_bpp)
            return
        self.cancelled = False
        if self.is_settled:
            self._score()
        else:
            self.asked = None

    def seek(self, target: Target | None) -> None:
        """Follow the target: at once for a stream, and otherwise as fast as the codec can."""
        was_cut_short, self.wanted = self.is_cut_short, target
        if self.coding is None or self.cancelled:
            return
        if self.is_cut_short and not self._is_coding:
            self._start_coding(math.inf)
        if target is None and not self.coding.has_many_sizes:
            target = Target()
        asked = target and self.coding.snap(target)
        if asked == self.asked:
            if self.is_cut_short != was_cut_short:
                self.changed.emit()
            return
        self.asked = asked
        if asked is None or self.is_settled:
            self._decoder.cancel()
            self._score()
        elif draft := self.coding.draft(asked):
            self._decoder.cancel()
            self._show(draft)
        else:
            self.refusal = self.refusal if not self._holds_picture else None
            self._make(interrupt=asked.is_score)
        self.changed.emit()

    def settle(self) -> None:
        """The handle rests: get the exact picture, and drop work for sizes that it has left."""
        is_draft = self.rendition is not None and self.rendition.made is None
        if (
            is_draft
            and not self.cancelled
            and not any(not t.cancelled for t in self._decoder.tasks)
        ):
            self._make(interrupt=True)
        else:
            self._decoder.skip_to_newest()

    def watch_error_map(self, on_view: bool) -> None:
        if on_view != self._shows_error_map:
            self._shows_error_map = on_view
            self._score()

    def _start_coding(self, first_bpp: float) -> None:
        self._is_coding = True
        if (source := self.results.source) and self.candidate:
            work = partial(self._code, source, self.candidate, first_bpp)
            label = f"{'Coding with' if self.codec else 'Reading'} {self.title}"
            self._coder.submit(work, self._end_coding, label, failed=partial(self._fail, None))

    def _end_coding(self, _: None) -> None:
        """A huge picture's stream stops short, until more of it is wanted."""
        self._is_coding = False
        if self.is_cut_short:
            self._start_coding(math.inf)

    def _code(self, source: Source, candidate: Candidate, first_bpp: float, task: Task) -> None:
        codec = codec_of(candidate, task) if isinstance(candidate, File) else candidate
        for coding in codings_of(source, candidate, self._remote, first_bpp, task):
            task.deliver(self._set_coding, coding, codec)
            if isinstance(coding, StreamCoding) and codec and source.has_original:
                task.prepare(codec.entry, Use.CURVE, source.picture.depth)
                task.deliver(self._set_estimate, _estimate(coding, task))

    def _set_coding(self, coding: Coding, codec: Choice | None) -> None:
        self.coding, self.codec = coding, codec
        self.announce()

    def _set_estimate(self, estimate: tuple[Array, Array] | None) -> None:
        self.estimate = estimate
        self.announce()

    def _make(self, *, interrupt: bool) -> None:
        coding, asked = self.coding, self.asked
        if coding is None or asked is None:
            return
        earlier = self.results.store.results_of(coding.candidate) if self.is_standard else ()
        setup = Setup(
            self.results.made(coding.candidate, asked), earlier, self._viewport.view.region
        )

        def work(task: Task) -> Rendition | Made:
            task.prepare_measures([asked.kind])
            tried = partial(task.deliver, self._take_trial)
            previewed = partial(task.deliver, self._take_preview, asked)
            return coding.make(asked, task, setup._replace(tried=tried, previewed=previewed))

        label = f"{'Coding with' if self.is_standard else 'Decoding'} {self.title}"
        if asked.is_score:
            label = f"Bringing {self.title} to {MEASURES[asked.kind].goal(asked.amount)}"
        done, failed = partial(self._take, coding.candidate, asked), partial(self._fail, asked)
        self._decoder.submit(work, done, label, failed=failed, interrupt=interrupt)

    def _take_preview(self, asked: Target, preview: Preview) -> None:
        self._preview = (asked, preview)
        self.changed.emit()

    def _show(self, rendition: Rendition | None, refusal: Answer | None = None) -> None:
        self._scorer.cancel()
        self.rendition, self.refusal = rendition, refusal
        self.error_map = self._preview = None

    def _take_trial(self, made: Made, rendition: Rendition | None) -> None:
        self.results.add_trial(rendition.made if rendition and rendition.made else made)
        if rendition is not None:
            self._show(rendition)
            self.changed.emit()

    def _take(self, candidate: Candidate, asked: Target, outcome: Rendition | Made) -> None:
        if isinstance(outcome, Made):
            self.results.record(candidate, asked, outcome)
            self._refuse(asked, outcome.answer)
            return
        assert outcome.made is not None
        self._show(outcome)
        self._holds_picture = True
        self.results.record(candidate, asked, outcome.made)
        self._score()
        self.changed.emit()
        self.landed.emit()

    def _score(self) -> None:
        """Work out what is still missing of the picture on view, the judge's score first."""
        result, pair = self.result, self.rendition.pair if self.rendition else None
        source = self.results.source
        self._scorer.cancel()
        if not (result and pair and source and source.has_original) or self.cancelled:
            return
        if missing := result.lacks(self.results.judge.key) or result.lacks():
            work, label = partial(_scored, result, pair, missing[0]), MEASURES[missing[0]].title
            self._scorer.submit(work, self._take_score, f"Measuring {label}")
        elif self._shows_error_map and self.error_map is None:
            done, label = self._take_error_map, "Mapping the errors"
            self._scorer.submit(partial(_error_map, pair), done, label, failed=done)

    def _take_score(self, result: Result) -> None:
        self.results.add(result)
        self._score()
        self.changed.emit()
        self.landed.emit()

    def _take_error_map(self, error_map: HeatMap | str) -> None:
        self.error_map = error_map
        self.changed.emit()

    def _fail(self, asked: Target | None, problem: str) -> None:
        self._refuse(asked, Answer(None, problem))

    def _refuse(self, asked: Target | None, answer: Answer) -> None:
        """A score may be beyond a picture that the codec can hold."""
        self._show(None, answer)
        self._holds_picture &= asked is not None and asked.is_score and not answer.step
        self.announce()  # the slider may now be the other side's to drive
        self.landed.emit()


def _scored(result: Result, pair: Pair, key: str, task: Task) -> Result:
    """On this thread alone, so that it gives way to the slider at once."""
    task.prepare_measures([key])
    return scored(result, pair, [key], Job(task.progress, threads=1))


def _error_map(pair: Pair, task: Task) -> HeatMap:
    task.prepare_measures([SSIMULACRA2.key])
    method = import_module(SSIMULACRA2.module)  # which loads Numba, so not before it is needed
    losses = method.error_map(pair.original, pair.copy, Job(task.progress, threads=1))
    return HeatMap(losses, 1, method.ERROR_MAP_TOP)


def _estimate(coding: StreamCoding, task: Task) -> tuple[Array, Array] | None:
    stream = coding.stream
    spread = np.geomspace(stream.min_bytes, stream.max_bytes, _ESTIMATED_POINTS)
    sizes = np.unique(np.rint(spread).astype(np.int64))
    values = stream.estimate_psnr(coding.source.picture, sizes.tolist(), task.progress)
    finite = np.isfinite(values)
    return (sizes[finite], values[finite]) if finite.any() else None

"""The curves and table rows that are on view, and the work of filling the store with them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from app.viewer.model import remote_jobs
from app.viewer.model.rate import Rate
from app.viewer.model.remote import Remote
from app.viewer.model.results import Results
from app.viewer.model.side import Side
from app.viewer.model.workers import Priority, Task, Workers
from codec import catalog
from codec.comparison.candidates import Candidate, Choice, File
from codec.comparison.defaults import DEFAULT_RATES
from codec.comparison.measuring import Made
from codec.comparison.result import Result
from codec.comparison.store import Answer
from codec.contract.entry import Family
from codec.contract.target import BYTES, QUALITY, Target
from codec.measures.registry import MEASURES, PSNR
from codec.warmup.needs import Use

_STREAM_RATES = tuple(2 ** (half / 2) for half in range(-12, 7))
_STANDARD_RATES = (1 / 32, 1 / 16, 1 / 8, 3 / 16, *DEFAULT_RATES, 4, 8)
#: Every curve gets its points within this many octaves of the slider before any gets the rest.
_NEAR_OCTAVES = 1.1


class Place(NamedTuple):
    """A row of the table: a side, or a candidate at a target that may not be known yet."""

    candidate: Candidate
    target: Target | None
    side: Side | None = None


class _Request(NamedTuple):
    candidate: Candidate
    target: Target
    keys: tuple[str, ...]
    timed: bool = False
    trial: Result | None = None  # of a search: it is scored, but answers no target


class Survey(QObject):
    changed = Signal()

    def __init__(
        self,
        parent: QObject,
        workers: Workers,
        results: Results,
        sides: tuple[Side, Side],
        rate: Rate,
    ) -> None:
        super().__init__(parent)
        self.chosen: tuple[str, ...] = ("jpeg",)
        self.files: tuple[File, ...] = ()
        self.shows_gain = False
        self.cancelled = False
        self._results, self._sides, self._rate, self._workers = results, sides, rate, workers
        self._plot_watchers: set[object] = set()
        self._table_watchers: set[object] = set()
        self._under_way: _Request | None = None
        self._remote, self._lane = Remote(), workers.lane(Priority.BACKGROUND)
        workers.closing.connect(self._remote.close)
        rate.rested.connect(self._continue)
        results.changed.connect(self._announce)

    @property
    def entrants(self) -> list[Choice]:
        """The codecs of the sides, right first, and then those chosen to go with them."""
        source = self._results.source
        if source is None or not source.has_original:
            return []
        sides = (side.candidate for side in self._sides[::-1] if isinstance(side.candidate, Choice))
        return list(dict.fromkeys((*sides, *self._tuned(self.chosen))))

    @property
    def curves(self) -> list[Choice]:
        return [choice for choice in self.entrants if choice.entry.lossy]

    @property
    def reference(self) -> Choice | None:
        """What gain and BD-rate are measured against: the left codec, if there is one."""
        curves, left = self.curves, self._sides[0].candidate
        return next((choice for choice in curves if choice == left), next(iter(curves), None))

    @property
    def places(self) -> list[Place]:
        """At equal quality every lossy codec has a row, those that browsers open first."""
        source, choices = self._results.source, self.entrants
        if source is None or not source.has_original:
            return []
        if self._rate.equal_quality:
            usable = [e for e in catalog.CODECS.values() if e.lossy and not e.unavailable]
            usable.sort(
                key=lambda entry: (not entry.in_browsers, entry.family is not Family.STANDARD)
            )
            choices = list(dict.fromkeys((*choices, *self._tuned(entry.name for entry in usable))))
        sides = [Place(s.candidate, s.asked, s) for s in self._sides[::-1] if s.candidate]
        on_sides, common = [place.candidate for place in sides], self._rate.common
        lossy = (Place(c, common) for c in choices if c.entry.lossy and c not in on_sides)
        whole: tuple[Candidate, ...] = (
            *self.files,
            *(choice for choice in self.entrants if choice.entry.lossless),
        )
        return [*sides, *lossy, *(Place(candidate, Target()) for candidate in whole)]

    @property
    def has_rows(self) -> bool:
        """Whether every row has its size."""
        return all(self.answer_at(place) is not None for place in self.places)

    @property
    def is_complete(self) -> bool:
        """Whether all that is watched has been measured."""
        waits = bool(self._table_watchers) and not self.has_rows
        scoring = any(side.result and side.result.lacks() for side in self._sides)
        return not (
            self._under_way or self.cancelled or self._workers.scrubbing or waits or scoring
        )

    def answer_at(self, place: Place) -> Answer | None:
        """None while it is to come."""
        if place.side is not None:
            return place.side.answer
        return place.target and self._results.store.answer(place.candidate, place.target)

    def answers_on(
        self, choice: Choice, rates: Iterable[float] | None = None
    ) -> list[Answer] | None:
        """At each rate, by default those of the codec's curve. None until all are measured."""
        requests = self._points(choice, rates or _rates_of(choice))
        if any(map(self._is_open, requests)):
            return None
        found = (self._results.store.answer(choice, request.target) for request in requests)
        return list(filter(None, found))

    def refusal_of(self, choice: Choice) -> str:
        """Why the codec has no curve on this picture, if that is known."""
        answers, key = self.answers_on(choice) or [], self._results.judge.key
        if not answers or any(a.result and a.result.score(key) is not None for a in answers):
            return ""
        last = answers[-1]
        return str(last.result.scores[key]) if last.result else last.problem

    def estimating_side(self, choice: Choice) -> Side | None:
        """The side whose stream gives the codec's curve for free, where an estimate will do."""
        if (
            self._results.judge is not PSNR
            or self.shows_gain
            or choice.entry.family is not Family.EMBEDDED
        ):
            return None
        return next((side for side in self._sides if side.candidate == choice), None)

    def load(self, files: Iterable[File]) -> None:
        self._lane.cancel()
        self.files, self._under_way, self.cancelled = tuple(files), None, False

    def choose(self, names: Iterable[str]) -> None:
        wanted = set(names)
        self.chosen = tuple(name for name in catalog.CODECS if name in wanted)
        self.resume()

    def add_files(self, files: Iterable[File]) -> None:
        self.files = tuple(dict.fromkeys((*self.files, *files)))
        self.resume()

    def show_gain(self, shows_gain: bool) -> None:
        self.shows_gain = shows_gain
        self.resume()

    def watch_plot(self, watcher: object, on_view: bool) -> None:
        (self._plot_watchers.add if on_view else self._plot_watchers.discard)(watcher)
        self._continue()

    def watch_table(self, watcher: object, on_view: bool) -> None:
        (self._table_watchers.add if on_view else self._table_watchers.discard)(watcher)
        self._continue()

    def cancel(self) -> None:
        self._lane.cancel()
        self._under_way, self.cancelled = None, True
        self.changed.emit()

    def resume(self) -> None:
        self.cancelled = False
        self._continue()
        if self._workers.scrubbing:  # the user's own change cannot wait
            self.changed.emit()

    def _tuned(self, names: Iterable[str]) -> Iterator[Choice]:
        return (Choice(name).tuned(self._results.judge.tune) for name in names)

    def _points(self, choice: Choice, rates: Iterable[float]) -> list[_Request]:
        source, keys = self._results.source, (self._results.judge.key,)
        return [_Request(choice, source.at_rate(rate), keys) for rate in rates] if source else []

    def _row_requests(self) -> Iterator[_Request]:
        """A side scores its own picture, and leaves only the times to be measured."""
        for candidate, target, side in self.places:
            if side is None and target is not None:
                yield _Request(candidate, target, tuple(MEASURES), isinstance(candidate, Choice))
            elif (
                side
                and target
                and side.result
                and side.is_settled
                and isinstance(candidate, Choice)
            ):
                if candidate.entry.family is Family.EMBEDDED:
                    yield _Request(candidate, Target(BYTES, side.result.nbytes), (), timed=True)
                elif candidate.entry.lossy:
                    yield _Request(candidate, target, (), timed=True)

    def _curve_requests(self) -> Iterator[_Request]:
        """The files, the trials of the sides' searches, and the curves from the slider outward."""
        store, keys = self._results.store, (self._results.judge.key,)
        on_sides = [side.candidate for side in self._sides]
        yield from (_Request(file, Target(), keys) for file in self.files if file not in on_sides)
        for side in self._sides:
            for trial in store.results_of(side.candidate) if side.candidate else ():
                is_unscored = trial.quality is not None and trial.lacks(*keys)
                if is_unscored and trial != side.result and store.data(trial):
                    yield _Request(trial.candidate, Target(QUALITY), keys, trial=trial)
        curves, here, points = self.curves, self._rate.bpp, []
        for order, choice in enumerate(curves):
            if (
                len(curves) > 2 or self.estimating_side(choice) is None
            ):  # crossings need real points
                for rate in _rates_of(choice):
                    octaves = abs(math.log2(rate / here))
                    points.append((octaves > _NEAR_OCTAVES, order, octaves, rate))
        for _, order, _, rate in sorted(points):
            yield from self._points(curves[order], [rate])

    def _is_open(self, request: _Request) -> bool:
        if request.trial is not None:
            return bool(self._results.store.latest(request.trial).lacks(*request.keys))
        answer = self._results.store.answer(request.candidate, request.target)
        if answer is None or (result := answer.result) is None:
            return answer is None
        lacks_times = request.timed and result.decode_seconds is None
        return lacks_times or bool(result.lacks(PSNR.key, *request.keys))

    def _continue(self) -> None:
        """Rows come before curves, and a point that is still wanted is not given up for another."""
        source, rows, points = self._results.source, list[_Request](), list[_Request]()
        if source and source.has_original and not self.cancelled:
            if self._table_watchers:
                rows += self._row_requests()
                rows += (each for c in self.curves for each in self._points(c, DEFAULT_RATES))
            if self._plot_watchers:
                points += self._curve_requests()
        waiting = list(filter(self._is_open, rows)) or list(filter(self._is_open, points))
        if self._under_way not in waiting:
            self._under_way = next(iter(waiting), None)
            self._lane.cancel()
            if self._under_way is not None:
                self._measure(self._under_way)
        self._announce()

    def _announce(self) -> None:
        """Redrawing would cost the slider a frame, so news waits until the handle rests."""
        if not self._workers.scrubbing:
            self.changed.emit()

    def _measure(self, request: _Request) -> None:
        results, (candidate, target, keys, _, trial) = self._results, request
        assert results.source is not None
        picture = results.source.picture
        entry = candidate.entry if isinstance(candidate, Choice) else candidate.our_entry
        made = (
            Made(Answer(trial), results.store.data(trial))
            if trial
            else results.made(candidate, target)
        )
        is_reusable = (
            made and made.data and made.answer.result and made.answer.result.encode_seconds
        )
        earlier = results.store.results_of(candidate)
        order = remote_jobs.Order(candidate, target, made if is_reusable else None, earlier)

        def work(task: Task) -> Made:
            if entry is not None:
                task.prepare(entry, Use.SCRUBBING if target.is_score else Use.FILES, picture.depth)
            task.prepare_measures((target.kind, *keys))
            news = partial(task.deliver, results.add_trial)
            return self._remote.call(remote_jobs.measure, picture, task, order, keys, news=news)

        done = partial(self._take, request)
        failed = lambda problem: done(Made(Answer(None, problem, is_fault=True)))  # noqa: E731
        self._lane.submit(work, done, f"Measuring {candidate.title}", failed=failed)

    def _take(self, request: _Request, made: Made) -> None:
        self._under_way = None
        if request.trial is None:
            self._results.store.record(request.candidate, request.target, *made)
        else:
            unscorable = dict.fromkeys(request.keys, made.answer.problem)
            self._results.store.add(made.answer.result or replace(request.trial, scores=unscorable))
        self._continue()


def _rates_of(choice: Choice) -> tuple[float, ...]:
    return _STREAM_RATES if choice.entry.family is Family.EMBEDDED else _STANDARD_RATES

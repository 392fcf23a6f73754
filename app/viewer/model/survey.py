"""Curves and table rows of the chosen codecs, measured one at a time in a child process."""

from collections.abc import Iterable
from enum import Enum
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal

from app.viewer.model import remote_jobs
from app.viewer.model.choice import Choice
from app.viewer.model.rate import Rate
from app.viewer.model.remote import Remote
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from app.viewer.model.workers import Priority, Task, Workers
from codec import catalog
from codec.contract.entry import Family
from codec.warmup import Use

if TYPE_CHECKING:
    from codec.comparison.measuring import Measurement

_STREAM_RATES = tuple(2 ** (half / 2) for half in range(-12, 7))
_STANDARD_RATES = (1 / 32, 1 / 16, 1 / 8, 3 / 16, 1 / 4, 1 / 2, 1, 2, 4, 8)


class Metric(Enum):
    PSNR = "PSNR"
    SSIM = "SSIM"
    GAIN = "PSNR gain"


class _Row(NamedTuple):
    choice: Choice
    nbytes: int | None


class Survey(QObject):
    changed = Signal()

    def __init__(
        self, parent: QObject, workers: Workers, sides: tuple[Side, Side], rate: Rate
    ) -> None:
        super().__init__(parent)
        self.chosen: tuple[str, ...] = ("jpeg",)
        self.metric = Metric.PSNR
        self.nbytes = 0  # where the slider last rested
        self.curves: dict[Choice, list[Measurement]] = {}
        self.finished: set[Choice] = set()
        self.refusals: dict[Choice, str] = {}
        self._rows: dict[_Row, Measurement | str] = {}
        self._source: Source | None = None
        self._sides, self._rate, self._workers = sides, rate, workers
        self._plot_on_view = self._cancelled = False
        self._table_watchers: set[object] = set()
        self._under_way: _Row | Choice | None = None
        self._remote, self._lane = Remote(), workers.lane(Priority.BACKGROUND)
        workers.closing.connect(self._remote.close)
        rate.rested.connect(self._continue)

    @property
    def entrants(self) -> list[Choice]:
        """The codecs of the sides, right first, and then those chosen to go with them."""
        if self._source is None or not self._source.has_original:
            return []
        sides = (side.codec for side in self._sides[::-1] if side.codec)
        return list(dict.fromkeys((*sides, *map(Choice, self.chosen))))

    @property
    def reference(self) -> Choice | None:
        """What gain and BD-rate are measured against: the left codec, if there is one."""
        lossy = [choice for choice in self.entrants if choice.entry.lossy]
        left = self._sides[0].codec
        return left if left in lossy else next(iter(lossy), None)

    @property
    def is_complete(self) -> bool:
        return self._under_way is None and not self._cancelled

    @property
    def has_rows(self) -> bool:
        return any(self.row(choice) is not None for choice in self.entrants)

    def row(self, choice: Choice) -> "Measurement | str | None":
        """The codec at the slider's size, why it cannot be, or None while it is to come."""
        return self._rows.get(self._row_of(choice))

    def load(self, source: Source) -> None:
        self.cancel()
        self._source = source
        self.curves, self.finished, self.refusals, self._rows = {}, set(), {}, {}
        self.resume()

    def choose(self, names: Iterable[str]) -> None:
        wanted = set(names)
        self.chosen = tuple(name for name in catalog.CODECS if name in wanted)
        self.resume()

    def set_metric(self, metric: Metric) -> None:
        self.metric = metric
        self.resume()

    def watch_plot(self, on_view: bool) -> None:
        self._plot_on_view = on_view
        self._continue()

    def watch_table(self, watcher: object, on_view: bool) -> None:
        (self._table_watchers.add if on_view else self._table_watchers.discard)(watcher)
        self._continue()

    def cancel(self) -> None:
        self._lane.cancel()
        self._under_way, self._cancelled = None, True

    def resume(self) -> None:
        self._cancelled = False
        self._continue()
        if self._workers.scrubbing:  # the user's own change cannot wait
            self.changed.emit()

    def _row_of(self, choice: Choice) -> _Row:
        return _Row(choice, self.nbytes if choice.entry.lossy else None)

    def _needs_curve(self, choice: Choice) -> bool:
        """The PSNR curve of a side's stream comes for free, as an estimate."""
        if not choice.entry.lossy or choice in self.finished or choice in self.refusals:
            return False
        on_a_side = any(side.codec == choice for side in self._sides)
        free = on_a_side and choice.entry.family is Family.EMBEDDED and self.metric is Metric.PSNR
        return bool(self._table_watchers) or (self._plot_on_view and not free)

    def _continue(self) -> None:
        self.nbytes = self._rate.nbytes
        entrants = [] if self._cancelled else self.entrants
        rows = map(self._row_of, entrants if self._table_watchers else ())
        row = next((row for row in rows if row not in self._rows), None)
        job = row or next(filter(self._needs_curve, entrants), None)
        if job != self._under_way:
            self._under_way = job
            self._lane.cancel()
            if isinstance(job, _Row):
                self._measure_row(job)
            elif job is not None:
                self._measure_curve(job)
        self._announce()

    def _announce(self) -> None:
        """Redrawing would cost the slider a frame, so news waits until the handle rests."""
        if not self._workers.scrubbing:
            self.changed.emit()

    def _measure_row(self, row: _Row) -> None:
        source = self._source
        assert source is not None

        def work(task: Task) -> "Measurement":
            task.prepare(row.choice.entry, Use.FILES, source.picture.depth)
            [result] = self._remote.results(remote_jobs.measure_one, source.picture, task, *row)
            return result

        done = partial(self._add_row, row)
        self._lane.submit(work, done, f"Measuring {row.choice.title}", failed=done)

    def _measure_curve(self, choice: Choice) -> None:
        source = self._source
        assert source is not None
        rates = _STREAM_RATES if choice.entry.family is Family.EMBEDDED else _STANDARD_RATES
        reached = max((point.target or 0 for point in self.curves.get(choice, ())), default=0)
        sizes = sorted({size for size in map(source.nbytes, rates) if size > reached})

        def work(task: Task) -> None:
            task.prepare(choice.entry, Use.FILES, source.picture.depth)
            job = remote_jobs.measure_curve
            for point in self._remote.results(job, source.picture, task, choice, sizes):
                task.deliver(self._add_point, choice, point)

        label = f"Measuring the curve of {choice.title}"
        done = partial(self._end_curve, choice)
        self._lane.submit(work, done, label, failed=done)

    def _add_row(self, row: _Row, result: "Measurement | str") -> None:
        self._rows[row] = result
        self._continue()

    def _add_point(self, choice: Choice, point: "Measurement") -> None:
        self.curves.setdefault(choice, []).append(point)
        self._announce()

    def _end_curve(self, choice: Choice, refusal: str | None) -> None:
        if refusal is None:
            self.finished.add(choice)
        else:
            self.refusals[choice] = refusal
        self._continue()

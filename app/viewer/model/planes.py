"""The picture's bit planes as a lossless codec sees them. Only what is on view is analysed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.viewer.model.choice import Choice
from app.viewer.model.formatting import sentence
from app.viewer.model.layers import BitMap, HeatMap
from app.viewer.model.shown import CANCELLED
from app.viewer.model.source import Source
from app.viewer.model.workers import Priority, Task, Workers
from codec import api, catalog
from codec.base.job import Job
from codec.contract.insight import PlaneAnalysis, PlaneReport
from codec.warmup import Use

#: Up to this many samples, the whole file is coded just to tell its size.
_TOTALLED_SAMPLES = 6_000_000
_BRIGHTEST_BITS = 2.0  # a few dear pixels must not leave all the others dark
_NO_MAP = np.zeros((0, 0), bool)


@dataclass(frozen=True, eq=False)
class Plane:
    report: PlaneReport  # without its maps, which are kept packed below
    bits: BitMap
    residual: BitMap
    spent: HeatMap | None
    automatic: "Plane | None" = None  # the codec's own choice, once a cell has been switched

    @classmethod
    def of(cls, report: PlaneReport, automatic: "Plane | None" = None) -> "Plane":
        bits, residual = BitMap(report.plane, sparse=False), BitMap(report.residual, sparse=True)
        cost = report.bits_spent
        spent = None if cost is None else HeatMap(cost.astype(np.float16), 0.5, _BRIGHTEST_BITS)
        bare = replace(report, plane=_NO_MAP, residual=_NO_MAP, bits_spent=None)
        return cls(bare, bits, residual, spent, automatic)


class Planes(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, workers: Workers) -> None:
        super().__init__(parent)
        self.choice = Choice(catalog.DEFAULT_LOSSLESS)
        self.analysis: PlaneAnalysis | None = None
        self.component = 0
        self.bit = 0
        self.file_bytes: int | None = None
        self.problem = ""
        self.cancelled = False
        self._source: Source | None = None
        self._planes: dict[tuple[int, int], Plane] = {}
        self._watchers: set[object] = set()
        self._wished: tuple[bool, ...] = ()  # the cells of a switch that is still being coded
        self._analyser, self._switcher = workers.lane(Priority.BACKGROUND), workers.lane()

    @property
    def depth(self) -> int:
        return self.analysis.depths[self.component] if self.analysis else 0

    @property
    def current(self) -> Plane | None:
        return self.plane(self.bit)

    @property
    def current_name(self) -> str:
        if self.analysis is None or len(self.analysis.components) == 1:
            return f"bit {self.bit}"
        return f"{self.analysis.components[self.component]}, bit {self.bit}"

    @property
    def components_so_far(self) -> list[str]:
        """The current component's name, and then those of the earlier ones, nearest first."""
        return list(self.analysis.components[self.component :: -1]) if self.analysis else []

    @property
    def excuse(self) -> str:
        """Why a plane that is missing will not come, if it will not."""
        return sentence(self.problem) or CANCELLED * self.cancelled

    def plane(self, bit: int) -> Plane | None:
        return self._planes.get((self.component, bit))

    def load(self, source: Source | None) -> None:
        self._stop()
        self._source, self.analysis, self.file_bytes, self.problem = source, None, None, ""
        self._planes, self.component = {}, 0
        self.resume()

    def choose(self, choice: Choice) -> None:
        if choice != self.choice:
            self.choice = choice
            self.load(self._source)

    def watch(self, watcher: object, on_view: bool) -> None:
        was_watched = bool(self._watchers)
        (self._watchers.add if on_view else self._watchers.discard)(watcher)
        if bool(self._watchers) != was_watched:
            self.resume()

    def select(self, bit: int, component: int | None = None) -> None:
        self._wished = ()
        self.component = self.component if component is None else component
        self.bit = max(min(bit, self.depth - 1), 0)
        if self.current is None or component is not None:
            self.resume()
        else:
            self.changed.emit()

    def switch(self, cell: int) -> None:
        """Take a cell out of the current plane's probe, or put it back, and code it again."""
        plane, analysis = self.current, self.analysis
        if plane is None or analysis is None or not analysis.switchable:
            return
        before = self._wished or plane.report.kept
        kept = self._wished = tuple(on != (index == cell) for index, on in enumerate(before))
        automatic, place = plane.automatic or plane, (self.component, self.bit)
        if kept == tuple(automatic.report.kept):
            self.restore()
            return
        self._switcher.submit(
            lambda task: Plane.of(analysis.report(*place, Job(task.progress), kept), automatic),
            self._add,
            "Coding the plane again",
        )

    def restore(self) -> None:
        self._switcher.cancel()
        self._wished = ()
        if self.current is not None:
            self._add(self.current.automatic or self.current)

    def cancel(self) -> None:
        self._stop()
        self.cancelled = True
        self.changed.emit()

    def _stop(self) -> None:
        self._wished = ()
        self._analyser.cancel()
        self._switcher.cancel()

    def resume(self) -> None:
        """Start on whatever is on view and still missing."""
        source, analysis = self._source, self.analysis
        self._analyser.cancel()
        self.cancelled = False
        if source is not None and self._watchers and not self.problem:
            if analysis is None:
                work = partial(_analyse, source, self.choice)
                self._analyser.submit(work, self._begin, "Analysing planes", failed=self._fail)
            else:
                bits = dict.fromkeys((self.bit, *range(self.depth)[::-1]))
                places = [(self.component, bit) for bit in bits if self.plane(bit) is None]
                report = partial(self._report, source, self.choice, analysis, places)
                self._analyser.submit(report, None, "Analysing planes", failed=self._fail)
        self.changed.emit()

    def _report(
        self,
        source: Source,
        choice: Choice,
        analysis: PlaneAnalysis,
        places: list[tuple[int, int]],
        task: Task,
    ) -> None:
        for done, place in enumerate(places):
            job = Job(task.progress).part(done / len(places), (done + 1) / len(places))
            job.report(0)
            task.deliver(self._add, Plane.of(analysis.report(*place, job)))
        if self.file_bytes is None and source.picture.pixels.size <= _TOTALLED_SAMPLES:
            task.prepare(choice.entry, Use.FILES, source.picture.depth)
            data = api.encode(source.picture, choice.name, progress=task.progress, **choice.options)
            task.deliver(self._set_total, len(data))

    def _begin(self, analysis: PlaneAnalysis) -> None:
        self.analysis = analysis
        self.bit = self.depth - 1
        self.resume()

    def _add(self, plane: Plane) -> None:
        self._planes[plane.report.component, plane.report.bit] = plane
        self.changed.emit()

    def _set_total(self, nbytes: int) -> None:
        self.file_bytes = nbytes
        self.changed.emit()

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()


def _analyse(source: Source, choice: Choice, task: Task) -> PlaneAnalysis:
    entry = choice.entry
    task.prepare(entry, Use.INSIGHT, source.picture.depth)
    settings = entry.settings(choice.options)
    return entry.backend().analyse(source.picture, entry.name, Job(task.progress), **settings)

"""The picture's bit planes as a lossless codec sees them. Only what is on view is analysed."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from app.viewer.model.analyses import Analyses, Plane, counterpart, plane_name
from app.viewer.model.formatting import sentence
from app.viewer.model.shown import CANCELLED
from app.viewer.model.source import Source
from app.viewer.model.workers import Priority, Task, Workers
from codec import api, catalog
from codec.base.job import Job
from codec.comparison.candidates import Choice
from codec.contract.insight import PlaneAnalysis
from codec.warmup.needs import Use

#: Up to this many samples, the whole file is coded just to tell its size.
_TOTALLED_SAMPLES = 6_000_000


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
        self.workers = workers
        self.analyses: Analyses | None = None
        self._former: PlaneAnalysis | None = None  # the last predictor's, until the next is ready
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
        """It outlasts a change of predictor, as the plane does."""
        named = self.analysis or self._former
        return plane_name(named, self.component, self.bit) if named else f"bit {self.bit}"

    @property
    def excuse(self) -> str:
        """Why the current plane will not come, if it is missing and will not."""
        if self.is_lost(self.bit):
            return "This plane was cut off the file."
        return sentence(self.problem) or CANCELLED * self.cancelled

    @property
    def costliest(self) -> Plane | None:
        """Of the current component, once all its planes are coded, if it has several."""
        planes = [self.plane(bit) for bit in range(self.depth) if not self.is_lost(bit)]
        if len(planes) < 2 or None in planes:
            return None
        return max(filter(None, planes), key=lambda plane: plane.report.nbytes)

    def plane(self, bit: int) -> Plane | None:
        return self._planes.get((self.component, bit))

    def is_lost(self, bit: int) -> bool:
        return self.analysis is not None and (self.component, bit) in self.analysis.lost

    def load(self, source: Source | None) -> None:
        self.analyses = Analyses(source) if source else None
        self._former, self.component = None, 0
        self._restart()

    def choose(self, choice: Choice) -> None:
        if choice != self.choice:
            self.choice, self._former = choice, self.analysis or self._former
            self._restart()

    def watch(self, watcher: object, on_view: bool) -> None:
        was_watched = bool(self._watchers)
        (self._watchers.add if on_view else self._watchers.discard)(watcher)
        if bool(self._watchers) != was_watched:
            self.resume()

    def select(self, bit: int, component: int | None = None) -> None:
        if self.analysis is None:
            return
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
            lambda task: Plane.coded(analysis, place, Job(task.progress), kept, automatic),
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

    def _restart(self) -> None:
        self._stop()
        self.analysis, self.file_bytes, self.problem, self._planes = None, None, "", {}
        self.resume()

    def _stop(self) -> None:
        self._wished = ()
        self._analyser.cancel()
        self._switcher.cancel()

    def resume(self) -> None:
        """Start on whatever is on view and still missing."""
        analyses, analysis = self.analyses, self.analysis
        self._analyser.cancel()
        self.cancelled = False
        if analyses is not None and self._watchers and not self.problem:
            if analysis is None:
                work = partial(analyses.of, self.choice)
                self._analyser.submit(work, self._begin, "Analysing planes", failed=self._fail)
            else:
                bits = dict.fromkeys((self.bit, *range(self.depth)[::-1]))
                missing = (bit for bit in bits if not (self.plane(bit) or self.is_lost(bit)))
                places = [(self.component, bit) for bit in missing]
                report = partial(self._report, analyses.source, self.choice, analysis, places)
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
            task.deliver(self._add, Plane.coded(analysis, place, job))
        is_totalled = source.picture.pixels.size <= _TOTALLED_SAMPLES and not source.picture.damaged
        if is_totalled and not analysis.follows and self.file_bytes is None:
            task.prepare(choice.entry, Use.FILES, source.picture.depth)
            data = api.encode(source.picture, choice.name, progress=task.progress, **choice.options)
            task.deliver(self._set_total, len(data))

    def _begin(self, analysis: PlaneAnalysis) -> None:
        former, self.analysis, self._former = self._former, analysis, None
        self.component = counterpart(former, self.component, analysis) if former else 0
        self.bit = min(self.bit, self.depth - 1) if former else self.depth - 1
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

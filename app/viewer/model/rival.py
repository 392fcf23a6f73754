"""A second predictor's go at the current plane, to set against the first's."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from app.viewer.model.analyses import Analyses, Plane, counterpart
from app.viewer.model.formatting import sentence
from app.viewer.model.overlays import Contrast
from app.viewer.model.planes import Planes
from app.viewer.model.workers import Task
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.comparison.candidates import Choice


class Rival(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, planes: Planes) -> None:
        super().__init__(parent)
        self.plane: Plane | None = None
        self.contrast: Contrast | None = None  # none if the two do not code the same bits
        self.problem = ""
        self._planes = planes
        self._asked: tuple[Choice, Plane] | None = None
        self._lane = planes.workers.lane()

    def follow(self, choice: Choice | None) -> None:
        """Have the plane that is now current coded by this predictor, or by none."""
        planes, lead = self._planes, self._planes.current
        wanted = (choice, lead) if choice and lead else None
        if wanted != self._asked:
            self._lane.cancel()
            self._asked, self.plane, self.contrast, self.problem = None, None, None, ""
        if planes.cancelled and self.plane is None:
            self._lane.cancel()
            self._asked = None
        elif wanted and self._asked is None and planes.analyses:
            self._asked = wanted
            work = partial(_code, planes.analyses, planes.choice, *wanted)
            label = f"Coding the plane with {wanted[0].title}"
            self._lane.submit(work, self._take, label, failed=self._fail)

    def _take(self, outcome: tuple[Plane, Contrast | None]) -> None:
        self.plane, self.contrast = outcome
        self.changed.emit()

    def _fail(self, problem: str) -> None:
        self.problem = sentence(problem)
        self.changed.emit()


def _code(
    analyses: Analyses, leader: Choice, choice: Choice, lead: Plane, task: Task
) -> tuple[Plane, Contrast | None]:
    """A codec of the leader's family is given the leader's components, whatever it would choose."""
    if choice.entry.module == leader.entry.module:
        analysis = lead.analysis.under(choice.name, **leader.options)
    else:
        analysis = analyses.of(choice, task)
    component, bit = counterpart(lead.analysis, lead.report.component, analysis), lead.report.bit
    if bit >= analysis.depths[component]:
        raise CodecError(f"{choice.title} has no plane like {lead.name}")
    plane = Plane.coded(analysis, (component, bit), Job(task.progress))
    if not plane.bits.equals(lead.bits):
        return plane, None
    return plane, Contrast.of(plane.residual.bits(), lead.residual.bits())

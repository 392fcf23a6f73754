"""The window while it is about a plane: each pane's map, the pinned pixel, and the lit cell."""

from enum import Enum

from PySide6.QtCore import QObject, Signal

from app.viewer.model.analyses import Plane
from app.viewer.model.overlays import Contrast
from app.viewer.model.planes import Planes
from app.viewer.model.rival import Rival
from app.viewer.model.workers import Task
from codec import catalog
from codec.base.job import Job
from codec.comparison.candidates import Choice
from codec.contract.entry import Family

_LEFT, _RIGHT = 0, 1
PREDICTORS = tuple(entry for entry in catalog.CODECS.values() if entry.family is Family.LOSSLESS)
#: The one predictor that gives a chance, and so a cost for each pixel.
MIXER = "fh-x"


class Map(Enum):
    PLANE = "plane"
    RESIDUALS = "residuals"
    OVER_PLANE = "over the plane"
    OVER_PICTURE = "over the picture"
    SPENT = "bits spent"


class Inspection(QObject):
    """The strip and the bars have one predictor. Only the left pane can have another, the rival."""

    changed = Signal()
    marked = Signal()  # the pin, or what is lit

    def __init__(self, parent: QObject, planes: Planes) -> None:
        super().__init__(parent)
        self.planes, self.rival = planes, Rival(self, planes)
        self.pinned: tuple[int, int] | None = None
        self.lit_cell: int | None = None
        self.lit_probe = 0  # of those that FH-X mixes
        self.without: tuple[int, Contrast] | None = None  # a cell, and the change if it went
        self._maps = [Map.PLANE, Map.RESIDUALS]
        self._left_choice: Choice | None = None
        self._on_view = False
        self._lit_plane: Plane | None = None
        self._lane = planes.workers.lane()
        planes.changed.connect(self._follow)
        self.rival.changed.connect(self.changed)

    @property
    def has_rival(self) -> bool:
        return self.choice_of(_LEFT) != self.planes.choice

    def choice_of(self, pane: int) -> Choice:
        own = self._left_choice if pane == _LEFT else None
        return own if own and own.name != self.planes.choice.name else self.planes.choice

    def map_of(self, pane: int) -> Map:
        has_no_cost = self._maps[pane] is Map.SPENT and self.choice_of(pane).name != MIXER
        return Map.RESIDUALS if has_no_cost else self._maps[pane]

    def plane_of(self, pane: int) -> Plane | None:
        return self.rival.plane if pane == _LEFT and self.has_rival else self.planes.current

    def show(self, pane: int, kind: Map, predictor: str = "") -> None:
        """Give a pane a map of this predictor, or of its present one. The other keeps its own."""
        choices = [self.choice_of(_LEFT), self.choice_of(_RIGHT)]
        if predictor and predictor != choices[pane].name:
            choices[pane] = Choice(predictor)
        self._maps[pane] = kind
        left, right = (kind is not Map.PLANE for kind in self._maps)
        self._left_choice = choices[_LEFT] if left and right else None
        self.planes.choose(choices[_LEFT if left and not right else _RIGHT])
        self._follow()

    def find_rival(self) -> None:
        """Unless two predictors are on view, put the next simpler one on the left."""
        if not self.has_rival:
            names = [entry.name for entry in PREDICTORS]
            if self._maps[_RIGHT] is Map.PLANE:
                self.show(_RIGHT, Map.RESIDUALS)
            self.show(_LEFT, Map.RESIDUALS, names[abs(names.index(self.planes.choice.name) - 1)])

    def set_on_view(self, on_view: bool) -> None:
        self._on_view = on_view
        if not on_view:
            self.pin(None)
        self.light(None)
        self._follow()

    def pin(self, pixel: tuple[int, int] | None) -> None:
        self.pinned = pixel
        self.marked.emit()

    def light_probe(self, index: int) -> None:
        self.lit_probe = index
        self.marked.emit()

    def light(self, cell: int | None) -> None:
        """If the cell is in use and the plane on view, also work out the residuals without it."""
        if cell == self.lit_cell:
            return
        self.lit_cell = cell
        self._lit_plane = plane = self.planes.current
        self._lane.cancel()
        self.marked.emit()
        tables = plane.report.explanation if plane and plane.analysis.switchable else None
        if not (
            self._on_view and plane and tables and cell is not None and plane.report.kept[cell]
        ):
            self._take(None)
            return

        def work(task: Task) -> tuple[int, Contrast]:
            after = tables.residual_without(cell, Job(task.progress))
            return cell, Contrast.of(plane.residual.bits(), after)

        self._lane.submit(work, self._take)

    def _take(self, without: tuple[int, Contrast] | None) -> None:
        if without != self.without:
            self.without = without
            self.changed.emit()

    def _follow(self) -> None:
        plane = self.planes.current
        if plane is not self._lit_plane:
            self._lane.cancel()
            self.without = None
            if plane is None or (self.lit_cell or 0) >= len(plane.report.cells):
                self.lit_cell = None
        self.rival.follow(self.choice_of(_LEFT) if self._on_view and self.has_rival else None)
        self.changed.emit()

"""The page that shows what each cell of the current plane's probe is worth."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from app.viewer.model.document import Document
from app.viewer.views.contributions import Contributions
from app.viewer.views.probe_bars import ProbeBars
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    Align,
    ElidedLabel,
    column,
    explained,
    flat_button,
    holder,
    label,
    row,
)

_HELP = (
    "The probe is the set of known bits from which the bit marked ? is predicted. A cell's "
    "estimativness is how many more residuals there would be without it."
)
_SWITCH_HELP = (
    "With a plane in the panes, point at a cell to see which pixels depend on it. Click it to "
    "switch it off or on; the plane is then coded again."
)
_FIXED_RULE = (
    "Schl2 weighs no cells. Its rule is fixed: it predicts the bit that makes the ones in each 2×2 "
    "square even, so its residuals are the corners of shapes.\n\nFH2 has the same three cells, and "
    "shows what each is worth."
)
_MIX_HELP = "This codec mixes the predictions of several probes. Point at one to see its cells."


class EstimativnessPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Estimativness", f"{_HELP} {_SWITCH_HELP}")
        self._planes = planes = document.planes
        inspection = document.scene.plane
        self._bars = explained(ProbeBars(inspection), "Estimativness")
        self._bars.setObjectName("estimativnessPlot")
        self._mix = explained(Contributions(inspection), "What each probe contributes", _MIX_HELP)
        self._mix.setObjectName("contributionPlot")
        self._message = label(muted=True, wrap=True)
        self._message.setAlignment(Align.AlignCenter)
        self._message.setMargin(12)
        self._stack = QStackedWidget()
        self._stack.setMinimumHeight(130)
        for widget in (self._message, self._bars, self._mix):
            self._stack.addWidget(widget)
        self._outcome = ElidedLabel()
        self._outcome.setObjectName("planeOutcome")
        self._undo = flat_button("Undo", "Undo", "Go back to the cells that the codec chose.")
        self._undo.clicked.connect(planes.restore)
        heading = holder(row(self._outcome, self._undo, margins=(10, 0)))
        heading.setFixedHeight(self.fontMetrics().height() + 6)
        self.setLayout(column(heading, self._stack))
        planes.changed.connect(self._follow)
        self._follow()

    def set_on_view(self, on_view: bool) -> None:
        self._planes.watch(self, on_view)

    def _follow(self) -> None:
        planes, plane = self._planes, self._planes.current
        self._undo.setVisible(plane is not None and plane.automatic is not None)
        switchable = planes.analysis is not None and planes.analysis.switchable
        if plane is None:
            self._outcome.show_text("")
            self._say(planes.excuse or "The probe appears once a plane is analysed.")
            return
        report, name = plane.report, planes.current_name
        text = f"{planes.choice.title}, {name}: {report.nbytes:,} bytes"
        if plane.automatic is not None:
            text += f" ({report.nbytes - plane.automatic.report.nbytes:+,})"
        else:
            text += " · lossless"
        self._outcome.show_text(text, f"{text}. {_SWITCH_HELP}" if switchable else text)
        if report.contributions:
            self._show(self._mix)
        elif plane.has_fixed_rule:
            self._say(_FIXED_RULE)
        elif any(report.sources):
            self._show(self._bars)
        else:
            self._say(f"{planes.choice.title} weighs no cells on this plane ({report.stored_as}).")

    def _show(self, plot: QWidget) -> None:
        self._stack.setCurrentWidget(plot)
        self.main_control = plot

    def _say(self, text: str) -> None:
        self._message.setText(text)
        self._stack.setCurrentWidget(self._message)

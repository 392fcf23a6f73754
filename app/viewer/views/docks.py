"""Where the panels stand around the pictures. The layout is remembered, and can be reset."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMainWindow

from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.preferences import Preferences
from app.viewer.views.bit_planes import BitPlanesPage
from app.viewer.views.costs import CostsPage
from app.viewer.views.estimativness import EstimativnessPage
from app.viewer.views.inside_stream import InsideStreamPage
from app.viewer.views.quality import QualityPage
from app.viewer.views.tabbed_dock import TabbedDock
from app.viewer.views.table import TablePage

_LAYOUT_VERSION = 1
#: In a window lower than this many lines of text, all the panels would squeeze the pictures.
_ROOMY_LINES = 40
_Area, _Along = Qt.DockWidgetArea, Qt.Orientation


class Docks(QObject):
    """The panels stay away until there is a picture."""

    def __init__(
        self, window: QMainWindow, document: Document, actions: Actions, preferences: Preferences
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self._quality = TabbedDock("qualityDock", QualityPage(document))
        self._probe = TabbedDock("probeDock", EstimativnessPage(document), CostsPage(document))
        pages = (BitPlanesPage(document, actions), InsideStreamPage(document), TablePage(document))
        self._bits = TabbedDock("bitsDock", *pages)
        self._docks = (self._quality, self._probe, self._bits)
        self._is_laid_out = False
        window.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        window.setDockOptions(QMainWindow.DockOption.AnimatedDocks)
        self._place()
        self.action_names: list[str] = []
        for dock in self._docks:
            for page in dock.pages:
                name, key = type(page).__name__, f"Alt+{len(self.action_names) + 1}"
                actions.add(name, page.title, partial(dock.call_up, page), key)
                self.action_names.append(name)
        actions.add("panels", "&Hide or Show All Panels", self._toggle_all, "H")
        actions.add("reset_layout", "&Reset Layout", self.reset)

    def put_away(self) -> None:
        for dock in self._docks:
            dock.hide()

    def lay_out(self) -> None:
        if not self._is_laid_out:
            self._is_laid_out = True
            self.reset()
            self._window.restoreState(self._preferences.state("layout"), _LAYOUT_VERSION)

    def remember(self) -> None:
        if self._is_laid_out:
            self._preferences.remember("layout", self._window.saveState(_LAYOUT_VERSION))

    def reset(self) -> None:
        window, line = self._window, self._window.fontMetrics().height()
        self._place()
        for dock in self._docks:
            dock.turn_to(dock.pages[0])
        width, height = window.width(), window.height()
        window.resizeDocks([self._quality], [max(19 * line, width // 5)], _Along.Horizontal)
        window.resizeDocks(
            [self._quality, self._probe], [height // 2, height * 4 // 9], _Along.Vertical
        )
        window.resizeDocks([self._bits], [round(max(9.2 * line, 0.18 * height))], _Along.Vertical)
        if height < _ROOMY_LINES * line:
            self._probe.hide()
            self._bits.hide()
            self._document.told.emit("The window is small; more panels are under View › Panels.")

    def _place(self) -> None:
        for dock in self._docks:
            area = _Area.BottomDockWidgetArea if dock is self._bits else _Area.RightDockWidgetArea
            dock.setFloating(False)
            self._window.addDockWidget(area, dock)

    def _toggle_all(self) -> None:
        shown = any(dock.isVisible() for dock in self._docks)
        for dock in self._docks:
            dock.setVisible(not shown)

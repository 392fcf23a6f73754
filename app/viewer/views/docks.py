"""Where the panels stand around the pictures. The layout is remembered, and can be reset."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.model.scene import Subject
from app.viewer.preferences import Preferences
from app.viewer.views.bit_planes import BitPlanesPage
from app.viewer.views.costs import CostsPage
from app.viewer.views.estimativness import EstimativnessPage
from app.viewer.views.inside_stream import InsideStreamPage
from app.viewer.views.pixel_story import PixelStoryPage
from app.viewer.views.quality import QualityPage
from app.viewer.views.tabbed_dock import Page, TabbedDock
from app.viewer.views.table import TablePage

_LAYOUT_VERSION = 1
#: In a window lower than this many lines of text, all the panels would squeeze the pictures.
_ROOMY_LINES = 40
_LOWEST_STRIP = 9.2  # lines
#: The strip gets what the pictures can spare of the window, up to a share of its height.
_PICTURES_SHARE, _STRIP_SHARE = 0.503, 0.28
_Area, _Along = Qt.DockWidgetArea, Qt.Orientation


class Docks(QObject):
    """The panels stay away until there is a picture."""

    def __init__(
        self, window: QMainWindow, document: Document, actions: Actions, preferences: Preferences
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        self._quality = TabbedDock(
            "qualityDock", QualityPage(document, actions), PixelStoryPage(document)
        )
        self._quality.offer_only(self._quality.pages[0])
        self._probe = TabbedDock("probeDock", EstimativnessPage(document), CostsPage(document))
        pages = (BitPlanesPage(document, actions), InsideStreamPage(document), TablePage(document))
        self._bits = TabbedDock("bitsDock", *pages)
        self._docks = (self._quality, self._probe, self._bits)
        self._is_laid_out = False
        self._before_plane: tuple[bool, float] | None = None  # Quality on view; the strip's share
        self._strip_share, self._shared_height = 0.0, 0
        self._resizing = QTimer(self, singleShot=True)
        self._resizing.timeout.connect(self._keep_share)
        window.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        window.setDockOptions(QMainWindow.DockOption.AnimatedDocks)
        self._place()
        self.action_names: list[str] = []
        for dock in self._docks:
            for page in dock.pages[:1] if dock is self._quality else dock.pages:
                name, key = type(page).__name__, f"Alt+{len(self.action_names) + 1}"
                actions.add(name, page.title, partial(self._call_up, dock, page), key)
                self.action_names.append(name)
        short = "Show the bit planes"
        tip = "A low window starts without them, to leave its room to the pictures."
        self._hint = actions.add(
            "show_planes", "Show the Bit Planes", self._show_planes, short=short, tip=tip
        )
        self._hint.setVisible(False)
        self.action_names.append("show_planes")
        self._bits.visibilityChanged.connect(self._offer_hint)
        document.scene.rearranged.connect(self._follow_subject)
        for resized in (window, self._bits):
            resized.installEventFilter(self)
        actions.add("panels", "&Hide or Show All Panels", self._toggle_all, "H")
        actions.add("reset_layout", "&Reset Layout", self.reset)

    def put_away(self) -> None:
        for dock in self._docks:
            dock.hide()
        self._window.setMinimumSize(0, 0)  # or a low window would be held to what they needed

    def lay_out(self) -> None:
        if not self._is_laid_out:
            self._is_laid_out = True
            self.reset()
            self._window.restoreState(self._preferences.state("layout"), _LAYOUT_VERSION)

    def remember(self) -> None:
        if self._is_laid_out:
            self._leave_plane()
            self._preferences.remember("layout", self._window.saveState(_LAYOUT_VERSION))

    def reset(self) -> None:
        window, line = self._window, self._window.fontMetrics().height()
        self._leave_plane()
        self._place()
        for dock in self._docks:
            dock.turn_to(dock.pages[0])
        width, height = window.width(), window.height()
        self._shared_height = height
        window.resizeDocks([self._quality], [max(19 * line, width // 5)], _Along.Horizontal)
        window.resizeDocks(
            [self._quality, self._probe], [height // 2, height * 4 // 9], _Along.Vertical
        )
        self._set_strip(0)
        if self._is_low():
            self._probe.hide()
            self._bits.hide()
        elif stage := window.findChild(QWidget, "stage"):
            spare = stage.height() - _PICTURES_SHARE * width * height / stage.width()
            self._set_strip(min(self._bits.height() + max(spare, 0), _STRIP_SHARE * height))
        self._strip_share = self._bits.height() / height
        self._follow_subject()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The strip keeps its share of the window's height, which only the user changes."""
        if isinstance(event, QResizeEvent) and self._is_laid_out:
            if self._window.height() != self._shared_height:
                self._resizing.start()
            elif watched is self._bits:
                self._strip_share = event.size().height() / self._shared_height
        return False

    def _keep_share(self) -> None:
        share, self._shared_height = self._strip_share, self._window.height()
        self._set_strip(share * self._shared_height)
        self._strip_share = share
        self._offer_hint()

    def _call_up(self, dock: TabbedDock, page: Page) -> None:
        if dock is self._quality and self._document.scene.is_plane:
            self._document.scene.inspect(Subject.PICTURES)
        dock.call_up(page)

    def _show_planes(self) -> None:
        self._probe.turn_to(self._probe.pages[0])
        self._bits.call_up(self._bits.pages[0])
        self._window.resizeDocks([self._probe], [self._window.height() // 2], _Along.Vertical)

    def _offer_hint(self) -> None:
        self._hint.setVisible(self._is_laid_out and self._bits.isHidden() and self._is_low())

    def _follow_subject(self) -> None:
        """With a plane in the panes, its story replaces the lossy figures, and the strip grows."""
        if not self._document.scene.is_plane:
            self._leave_plane()
        elif self._before_plane is None:
            self._before_plane = (self._quality.isVisible(), self._strip_share)
            self._quality.offer_only(self._quality.pages[1])
            if self._bits.isVisible():
                self._quality.show()
                self._set_strip(max(self._strip_share, _STRIP_SHARE) * self._window.height())

    def _leave_plane(self) -> None:
        if self._before_plane is not None:
            (had_quality, self._strip_share), self._before_plane = self._before_plane, None
            self._quality.offer_only(self._quality.pages[0])
            if not had_quality:
                self._quality.hide()
            self._keep_share()

    def _is_low(self) -> bool:
        return self._window.height() < _ROOMY_LINES * self._window.fontMetrics().height()

    def _set_strip(self, height: float) -> None:
        height = max(height, _LOWEST_STRIP * self._window.fontMetrics().height())
        self._window.resizeDocks([self._bits], [round(height)], _Along.Vertical)
        if layout := self._window.layout():
            layout.activate()

    def _place(self) -> None:
        for dock in self._docks:
            area = _Area.BottomDockWidgetArea if dock is self._bits else _Area.RightDockWidgetArea
            dock.setFloating(False)
            self._window.addDockWidget(area, dock)

    def _toggle_all(self) -> None:
        shown = any(dock.isVisible() for dock in self._docks)
        for dock in self._docks:
            dock.setVisible(not shown)

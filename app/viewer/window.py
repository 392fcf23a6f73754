"""The window: it puts the parts together, and has no behaviour of its own."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow

from app.viewer.actions import Actions
from app.viewer.exports import Exports
from app.viewer.imports import Imports
from app.viewer.model.document import Document
from app.viewer.preferences import Preferences
from app.viewer.theme import Theme
from app.viewer.views.banner import Banner
from app.viewer.views.docks import Docks
from app.viewer.views.lossy_controls import LossyControls
from app.viewer.views.menu_bar import MenuBar
from app.viewer.views.plot_page import draw_plot
from app.viewer.views.rate_bar import RateBar
from app.viewer.views.stage import Stage
from app.viewer.views.status_bar import StatusBar
from app.viewer.views.tool_bar import ToolBar
from app.viewer.views.welcome import Welcome, application_icon
from app.viewer.widgets import column, holder
from codec.comparison.candidates import Reading

USUAL_SIZE = (1366, 768)


class Window(QMainWindow):
    def __init__(self, preferences: Preferences, reading: Reading, theme: str = "") -> None:
        super().__init__()
        self.setWindowTitle("Planescope")
        self.setWindowIcon(application_icon())
        self._preferences = preferences
        look = Theme(self, theme or preferences.text("theme", "system"))
        self.document = document = Document(self, reading)
        stage = Stage(document)
        exports = Exports(stage, document, partial(draw_plot, document))
        actions = Actions(self, document, Imports(self, document, preferences), exports)

        self._tool_bar = ToolBar(document, actions)
        self._welcome, self._rate_bar = Welcome(document, actions), RateBar(document, actions)
        LossyControls(self._rate_bar, document.scene, actions)
        self._workplace = holder(column(stage, self._rate_bar))
        self.addToolBar(self._tool_bar)
        centre = column(Banner(document, actions), self._welcome, self._workplace)
        centre.setStretchFactor(self._welcome, 1)
        self.setCentralWidget(holder(centre))
        self._docks = Docks(self, document, actions, preferences)
        self.setMenuBar(MenuBar(document, actions, exports, self._docks, look, preferences))
        self.setStatusBar(StatusBar(document, actions))

        self.grab()  # the first layout and painting are slow; here they stall no event loop
        self._docks.put_away()
        self._tool_bar.hide()
        self._workplace.hide()
        self._welcome.setFocus()
        actions.refresh()
        if not self.restoreGeometry(preferences.state("geometry")):
            self.resize(*USUAL_SIZE)
        document.opened.connect(self._show_picture)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._preferences.remember("geometry", self.saveGeometry())
        self._docks.remember()
        self.hide()
        self.document.workers.close()
        super().closeEvent(event)

    def _show_picture(self) -> None:
        assert self.document.source is not None
        self.setWindowTitle(f"{self.document.source.name} – Planescope")
        if not self._welcome.isHidden():
            self._welcome.hide()
            self._workplace.show()
            self._tool_bar.show()
            QTimer.singleShot(0, self, self._docks.lay_out)  # together they would stall the loop
            self._rate_bar.slider.setFocus()

"""A dock that holds one page or a few, with their tabs and controls in its one-line title bar."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QSizePolicy, QStackedWidget, QTabBar, QWidget

from app.viewer.widgets import explained, flat_button, holder, row, tooltip


class Page(QWidget):
    """A panel. Work for it is done only while it is on view."""

    def __init__(self, title: str, help_text: str) -> None:
        super().__init__()
        self.title, self.help_text = title, help_text
        self.controls = QWidget()
        self.main_control: QWidget | None = None  # takes the keyboard when the page is called up

    def set_on_view(self, on_view: bool) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.set_on_view(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.set_on_view(False)


class TabbedDock(QDockWidget):
    def __init__(self, name: str, *pages: Page) -> None:
        super().__init__(pages[0].title)
        self.setObjectName(name)
        self.pages = pages
        self._tabs = explained(QTabBar(expanding=False, usesScrollButtons=False), "Panels")
        self._stack = QStackedWidget()
        for page in pages:
            self._tabs.setTabToolTip(self._tabs.addTab(page.title), tooltip(page.help_text))
            self._stack.addWidget(page)
        self._tabs.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus if pages[1:] else Qt.FocusPolicy.NoFocus)
        close = flat_button("×", "Close the panel", "Close; the View menu brings it back.")
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(self.close)
        bar = row(self._tabs, *(page.controls for page in pages), close, margins=(2, 1), spacing=2)
        for page in pages:
            bar.setStretchFactor(page.controls, 1)
        self.setTitleBarWidget(holder(bar))
        self.setWidget(self._stack)
        self._tabs.currentChanged.connect(self._turn)
        self._turn(0)

    def turn_to(self, page: Page) -> None:
        self.show()
        self.raise_()
        self._tabs.setCurrentIndex(self.pages.index(page))

    def offer_only(self, page: Page) -> None:
        """Turn to a page, and hide the tabs of the others."""
        with QSignalBlocker(self._tabs):
            for index, each in enumerate(self.pages):
                self._tabs.setTabVisible(index, each is page)
            self._tabs.setCurrentIndex(self.pages.index(page))
        self._tabs.setProperty("lone", True)
        self._tabs.updateGeometry()
        self._turn(self.pages.index(page))

    def call_up(self, page: Page) -> None:
        self.turn_to(page)
        self.activateWindow()
        (
            page.main_control if page.main_control and page.main_control.isVisible() else self._tabs
        ).setFocus()

    def _turn(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        for page in self.pages:  # first, or two pages' controls would widen the dock for a moment
            page.controls.hide()
        self.pages[index].controls.show()

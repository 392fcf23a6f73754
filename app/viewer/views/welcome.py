"""The first screen: Open, and the samples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap, QShowEvent
from PySide6.QtWidgets import QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget

import resources
from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.theme import scaled_font
from app.viewer.widgets import Align, explained, label, row

_SAMPLE_SIZE = QSize(156, 112)


class Welcome(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("welcome")
        logo, title = QLabel(), label("Planescope")
        logo.setPixmap(application_icon().pixmap(QSize(72, 72), self.devicePixelRatioF()))
        title.setFont(scaled_font(self, 2.2, bold=True))
        motto = label(
            "See what a picture looks like at any size, and where the bits went.", muted=True
        )
        opener = QPushButton("Open a picture…", autoDefault=True)
        opener.setProperty("primary", True)
        opener.clicked.connect(actions["open"].trigger)
        hint = label("or drop one here, paste one, or try a sample", muted=True)
        self._samples = {path: _sample_button(path) for path in resources.samples()}
        for path, sample in self._samples.items():
            sample.clicked.connect(partial(_open, document, path))
        layout = QVBoxLayout(self)
        layout.addStretch(4)
        for widget, gap in ((logo, 0), (title, 0), (motto, 18), (opener, 4), (hint, 14)):
            layout.addWidget(widget, alignment=Align.AlignHCenter)
            layout.addSpacing(gap)
        layout.addLayout(row(None, *self._samples.values(), None, spacing=12))
        layout.addStretch(5)
        self.setFocusProxy(opener)

    def showEvent(self, event: QShowEvent) -> None:
        size = _SAMPLE_SIZE * self.devicePixelRatioF()
        filling = Qt.AspectRatioMode.KeepAspectRatioByExpanding
        for path, sample in self._samples.items():
            small = QPixmap(path).scaled(size, filling, Qt.TransformationMode.SmoothTransformation)
            spare = (small.size() - size) / 2
            sample.setIcon(QIcon(small.copy(spare.width(), spare.height(), *size.toTuple())))


def application_icon() -> QIcon:
    return QIcon(str(resources.FOLDER / "icon.svg"))


def _sample_button(path: Path) -> QToolButton:
    sample = QToolButton()
    sample.setText(path.stem.capitalize())
    sample.setIconSize(_SAMPLE_SIZE)
    sample.setObjectName(f"{path.stem}Sample")
    sample.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    sample.setCursor(Qt.CursorShape.PointingHandCursor)
    sample.setStyleSheet("padding: 6px 4px 2px")
    return explained(sample, f"Open the sample {path.stem}")


def _open(document: Document, path: Path, _: bool = False) -> None:
    document.open(path)

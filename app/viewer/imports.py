"""The ways in for a picture: the dialog, a drop and the clipboard."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QEvent, QMimeData, QObject
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from app.viewer.model.document import Document
from app.viewer.model.source import SUFFIXES
from app.viewer.preferences import Preferences

_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in SUFFIXES)
_FILTERS = f"Pictures and streams ({_PATTERNS});;All files (*)"
_QUICK_PNG = 90  # Qt's "quality": little compression


class Imports(QObject):
    def __init__(self, window: QWidget, document: Document, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._document, self._preferences = window, document, preferences
        window.setAcceptDrops(True)
        window.installEventFilter(self)
        document.opened.connect(self._note_recent)

    def ask_to_open(self) -> None:
        if path := self._ask("Open"):
            self._document.open(path)

    def ask_for_original(self) -> None:
        if path := self._ask("Give the Original"):
            self._document.give_original(path)

    def paste(self) -> None:
        content = QApplication.clipboard().mimeData()
        if content is None or not self._take(content, as_original=False):
            self._document.fail("the clipboard holds no picture; copy a picture or its file first")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QDragEnterEvent):
            event.setAccepted(bool(_local_file(event.mimeData())) or event.mimeData().hasImage())
            return True
        if isinstance(event, QDropEvent) and event.type() == QEvent.Type.Drop:
            source, under = self._document.source, self._window.childAt(event.position().toPoint())
            on_left = under is not None and under.objectName() == "leftPane"
            lacks_original = source is not None and not source.has_original
            event.setAccepted(self._take(event.mimeData(), as_original=on_left and lacks_original))
            return True
        return False

    def _take(self, content: QMimeData, *, as_original: bool) -> bool:
        if path := _local_file(content):
            (self._document.give_original if as_original else self._document.open)(path)
        elif data := bytes(content.data("image/png").data()):
            self._document.open_pasted(lambda: data)
        elif content.hasImage() and not (image := QImage(content.imageData())).isNull():
            self._document.open_pasted(lambda: png_bytes(image, _QUICK_PNG))
        else:
            return False
        return True

    def _ask(self, title: str) -> Path | None:
        recent = self._preferences.recent
        folder = str(recent[0].parent) if recent else ""
        hidden = QFileDialog.Option.HideNameFilterDetails
        name, _ = QFileDialog.getOpenFileName(self._window, title, folder, _FILTERS, options=hidden)
        return Path(name) if name else None

    def _note_recent(self) -> None:
        source = self._document.source
        if source is not None and source.path is not None:
            self._preferences.add_recent(source.path)


def png_bytes(image: QImage, quality: int = -1) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG", quality)  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _local_file(content: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()), None)

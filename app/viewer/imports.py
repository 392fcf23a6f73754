"""The ways in for a picture: the dialog, a drop and the clipboard."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QEvent, QMimeData, QObject
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.source import is_sample
from app.viewer.preferences import Preferences
from codec.comparison.inputs import SUFFIXES

_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in SUFFIXES)
_FILTERS = f"Pictures and streams ({_PATTERNS});;All files (*)"
_SIDE_OF = {"leftPane": LEFT, "rightPane": RIGHT}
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
        if (path := self._ask("Give the Original")) and (source := self._document.source):
            self._document.opener.give_original(source, path)

    def ask_for_file(self, index: int) -> None:
        if path := self._ask("Compare With Another File"):
            self._document.add_files([path], index)

    def paste(self) -> None:
        content = QApplication.clipboard().mimeData()
        if content is None or not self._take(content, None):
            self._document.fail("the clipboard holds no picture; copy a picture or its file first")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QDragEnterEvent):
            event.setAccepted(bool(_local_files(event.mimeData())) or event.mimeData().hasImage())
            return True
        if isinstance(event, QDropEvent) and event.type() == QEvent.Type.Drop:
            under = self._window.childAt(event.position().toPoint())
            event.setAccepted(
                self._take(event.mimeData(), _SIDE_OF.get(under.objectName() if under else ""))
            )
            return True
        return False

    def _take(self, content: QMimeData, index: int | None) -> bool:
        """On a side, files are set against the picture. Anywhere else, the first is opened."""
        document, opener = self._document, self._document.opener
        if paths := _local_files(content):
            if index is None or document.source is None or paths[0].is_dir():
                opener.open(paths[0], paths[1:])
            else:
                document.add_files(paths, index)
        elif data := bytes(content.data("image/png").data()):
            opener.open_pasted(lambda: data)
        elif content.hasImage() and not (image := QImage(content.imageData())).isNull():
            opener.open_pasted(lambda: png_bytes(image, _QUICK_PNG))
        else:
            return False
        return True

    def _ask(self, title: str) -> Path | None:
        own = (path.parent for path in self._preferences.recent if not is_sample(path))
        folder, hidden = str(next(own, "")), QFileDialog.Option.HideNameFilterDetails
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


def _local_files(content: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()]

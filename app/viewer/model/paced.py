"""Updates that a move of the slider seldom changes, and that need not cost it time at each."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from app.viewer.model.workers import Workers

_PAUSE_MS = 100


class Paced(QObject):
    """Updates at once when asked; but while the slider moves, only once after each pause."""

    def __init__(self, parent: QObject, workers: Workers, update: Callable[[], object]) -> None:
        super().__init__(parent)
        self._workers, self._update, self._is_owed = workers, update, False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._catch_up)

    def ask(self) -> None:
        self._is_owed = self._workers.scrubbing and self._pause.isActive()
        if not self._is_owed:
            self._update()
            if self._workers.scrubbing:
                self._pause.start()

    def _catch_up(self) -> None:
        if self._is_owed:
            self.ask()

"""Start the window, or take a picture of it."""

import signal
import threading
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QThread, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from app.viewer.allocator import share_one_heap
from app.viewer.imports import png_bytes
from app.viewer.interpreter import keep_the_interpreter_nimble
from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.preferences import Preferences
from app.viewer.window import USUAL_SIZE, Window
from codec.base import files
from codec.base.errors import CodecError
from codec.comparison.candidates import Choice, Reading
from codec.measures.registry import Measure

_POLL_SECONDS = 0.003
_CALM_TURNS = 4  # a change of layout may bring more work a turn or two later

_windows: list[Window] = []  # kept for a caller that runs the event loop itself


@dataclass(frozen=True)
class Start:
    """What the window opens with."""

    reading: Reading
    file: Path | None = None
    copies: tuple[Path, ...] = ()  # files to set against it
    original: Path | None = None  # if `file` is itself a copy
    left: Choice | None = None
    codec: Choice | None = None
    bpp: float | None = None
    judge: Measure | None = None
    size: tuple[int, int] | None = None
    theme: str = ""


def application() -> QApplication:
    """The process's QApplication, made if there is none yet."""
    keep_the_interpreter_nimble()
    share_one_heap()
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    made = QApplication(["planescope"])
    made.setApplicationName("Planescope")
    return made


def show_window(start: Start) -> int:
    app = application()
    window = _window(start, Preferences.of_user())
    _windows[:] = [*(other for other in _windows if other.isVisible()), window]
    room = window.screen().availableSize()
    if not start.size and (window.width() >= room.width() or window.height() >= room.height()):
        window.resize(window.size().boundedTo(room * 0.9))
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    window.document.workers.compiles_ahead = True
    if start.file is None:
        window.document.get_ready()
    if QThread.currentThread().loopLevel() > 0:
        return 0
    app.aboutToQuit.connect(window.close)
    if threading.current_thread() is not threading.main_thread():
        return app.exec()
    usual = signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's handler cannot end Qt's loop
    try:
        return app.exec()
    finally:
        signal.signal(signal.SIGINT, usual)


def save_screenshot(start: Start, path: Path, *, overwrite: bool) -> tuple[str, ...]:
    """Wait until all on view is worked out, and give the notes. A refusal is an error."""
    if QApplication.instance() is None:
        qInstallMessageHandler(lambda *_: None)  # the offscreen platform's remarks on its limits
    application()
    window = _window(start, Preferences())
    document = window.document
    window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    window.resize(*(start.size or USUAL_SIZE))
    window.show()
    try:
        wait_until_idle(document)
        refusals = [side.refusal.problem for side in document.sides if side.refusal]
        if document.failure or refusals:
            raise CodecError(document.failure or refusals[0])
        data = png_bytes(window.grab().toImage())
    finally:
        window.close()
    files.write_bytes(path, data, overwrite=overwrite, inputs=document.inputs)
    return document.notes


def wait_until_idle(document: Document) -> None:
    """Run the event loop until the work is done, and the status bar has noticed."""
    calm_turns = 0
    while calm_turns < _CALM_TURNS:
        QApplication.processEvents()
        calm_turns = calm_turns + 1 if document.workers.idle else 0
        time.sleep(_POLL_SECONDS)


def _window(start: Start, preferences: Preferences) -> Window:
    window = Window(preferences, start.reading, start.theme)
    if start.size:
        window.resize(*start.size)
    document = window.document
    _set_sides(document, start)
    if start.file is not None:
        then = partial(_set_sides, document, start)
        document.opener.open(start.file, start.copies, then, start.original)
    return window


def _set_sides(document: Document, start: Start) -> None:
    """Called again once the file is open, since that sets the rate, and may set the sides."""
    for index, choice in ((LEFT, start.left), (RIGHT, start.codec)):
        if choice and document.sides[index].choice != choice:
            document.choose(index, choice)
    if start.bpp:
        document.rate.set_bpp(start.bpp)
    if start.judge:
        document.judge_by(start.judge)

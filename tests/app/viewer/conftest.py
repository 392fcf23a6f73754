import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings
from PySide6.QtWidgets import QFileDialog, QMessageBox

import codec
import resources
from app.viewer.model import remote
from app.viewer.preferences import Preferences
from app.viewer.window import USUAL_SIZE, Window
from codec.base.children import is_running
from codec.comparison.candidates import Reading
from tests.app.viewer.driver import Driver


@pytest.fixture(autouse=True)
def own_settings(tmp_path):
    """The user's settings are never read or written."""
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "user"))


@pytest.fixture(scope="session")
def idle_children():
    children = []
    yield children
    for child in children:
        with child:
            child.kill()


@pytest.fixture
def shared_children(idle_children, monkeypatch):
    """A window's idle children serve the next window, which saves their start each time."""
    start, call, close, at_work = (
        remote.start_python,
        remote.Remote.call,
        remote.Remote.close,
        set(),
    )

    def watched(self, *words, **how):
        at_work.add(self)
        try:
            return call(self, *words, **how)
        finally:
            at_work.discard(self)

    def hand_on(self):
        if self not in at_work and is_running(self._child):
            idle_children.append(self._child)
            self._child = None
        close(self)

    def take(*words, **how):
        return idle_children.pop() if idle_children else start(*words, **how)

    monkeypatch.setattr(remote.Remote, "call", watched)
    monkeypatch.setattr(remote.Remote, "close", hand_on)
    monkeypatch.setattr(remote, "start_python", take)


@pytest.fixture
def new_viewer(qtbot, monkeypatch, shared_children):
    """Opens windows. They plot no second codec unless told to, which saves a process each."""
    windows = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: pytest.fail(f"unanswered: {box.text()}"))
    monkeypatch.setattr("app.viewer.model.workers._REPORT_MS", 20)  # each rest waits for a report
    monkeypatch.setattr("app.viewer.model.rate._REST_MS", 40)

    def make(size=USUAL_SIZE, theme="light", **reading):
        window = Window(Preferences.of_user(), Reading(**reading), theme)
        driver = Driver(window, monkeypatch)
        windows.append(window)
        qtbot.addWidget(window, before_close_func=lambda _: [gate.set() for gate in driver.gates])
        window.document.survey.choose(())
        window.resize(*size)
        window.show()
        window.activateWindow()
        driver.wait(window.isActiveWindow)
        return driver

    yield make
    failures = [window.document.failure for window in windows]
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not any("internal error" in failure for failure in failures)


@pytest.fixture
def viewer(new_viewer):
    return new_viewer()


@pytest.fixture
def photo(tmp_path):
    """A 240×160 part of a sample, small enough to lie clear of the caption at 1:1."""
    path = tmp_path / "photo.png"
    codec.write(path, codec.read(resources.FOLDER / "samples/coffee.png").pixels[60:220, 240:480])
    return path


@pytest.fixture
def opened(viewer, photo):
    """A window on the photograph at 1:1, with all its work done."""
    viewer.document.opener.open(photo, then=viewer.action("actual").trigger)
    viewer.rest()
    return viewer


@pytest.fixture
def answer(monkeypatch):
    """Says which file the next file dialogs return."""

    def choose(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (str(path), ""))
        return path

    return choose

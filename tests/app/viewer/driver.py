"""Work a window as a user does, by mouse and keyboard, and read back what it shows."""

import os
import threading
import time
import warnings
from pkgutil import resolve_name

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTabBar, QWidget

from app.viewer.launch import wait_until_idle

LEFT_BUTTON = Qt.MouseButton.LeftButton
NO_MODIFIER = Qt.KeyboardModifier.NoModifier
PATIENCE_SECONDS = int(os.environ.get("PLANESCOPE_PATIENCE", 600))  # a first run compiles kernels


def pixels_of(image):
    """A QImage as an array of RGB."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]


class Driver:
    def __init__(self, window, monkeypatch):
        self.window, self.document = window, window.document
        self.gates = []
        self._monkeypatch = monkeypatch

    def hold_up(self, function_name, when=lambda *_, **__: True):
        """Make the workers' calls of a function wait until the gate that is returned is set."""
        function, gate = resolve_name(function_name), threading.Event()
        gate.reached = threading.Event()

        def held(*arguments, **keywords):
            if when(*arguments, **keywords):
                gate.reached.set()
                gate.wait(PATIENCE_SECONDS)
            return function(*arguments, **keywords)

        self._monkeypatch.setattr(function_name, held)
        self.gates.append(gate)
        return gate

    def __getitem__(self, name):
        widget = self.window.findChild(QWidget, name)
        assert widget is not None, f"there is no widget {name}"
        return widget

    def action(self, name):
        return self.window.findChild(QAction, f"{name}Action")

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, "the window never got there"
            QApplication.processEvents()
            time.sleep(0.002)  # QTest.qWait would keep the GIL from the workers

    def rest(self):
        self.wait(lambda: self.document.workers.idle)  # which gives up at some time
        wait_until_idle(self.document)

    def open(self, path):
        self.document.open(path)
        self.rest()

    def drop(self, path, onto="leftPane"):
        content, place = QMimeData(), self[onto].mapTo(self.window, self[onto].rect().center())
        content.setUrls([QUrl.fromLocalFile(path)])
        how = (Qt.DropAction.CopyAction, content, LEFT_BUTTON, NO_MODIFIER)
        with warnings.catch_warnings(action="ignore"):  # older Qt has no other constructor
            enter = QDragEnterEvent(place, *how)
        QApplication.sendEvent(self.window, enter)
        assert enter.isAccepted()
        QApplication.sendEvent(self.window, QDropEvent(QPointF(place), *how))

    def press(self, key, modifier=NO_MODIFIER):
        QTest.keyClick(self.window.windowHandle(), key, modifier)

    def type(self, field, text):
        self[field].setFocus()
        self[field].selectAll()
        QTest.keyClicks(self[field], text)
        QTest.keyClick(self[field], Qt.Key.Key_Return)

    def click(self, name, place=None):
        place = self[name].rect().center() if place is None else QPointF(place).toPoint()
        target = self[name].viewport() if hasattr(self[name], "viewport") else self[name]
        QTest.mouseClick(target, LEFT_BUTTON, pos=place)

    def pick(self, chooser, text):
        box = self[chooser]
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        assert box.currentText() == text
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def turn_to(self, title):
        for tabs in self.window.findChildren(QTabBar):
            for index in range(tabs.count()):
                if tabs.tabText(index) == title:
                    QTest.mouseClick(tabs, LEFT_BUTTON, pos=tabs.tabRect(index).center())
                    return
        raise AssertionError(f"there is no tab {title}")

    def wheel(self, pane, place, notches):
        self.wheel_on(self[pane], place, notches)

    def wheel_on(self, widget, place, notches):
        turn, where = QPoint(0, 120 * notches), QPointF(place)
        rest = (Qt.MouseButton.NoButton, NO_MODIFIER, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(widget, QWheelEvent(where, where, QPoint(), turn, *rest))

    def hold(self, position):
        QTest.mousePress(self["bitrateSlider"], LEFT_BUTTON, pos=self._on_track(position))

    def drag(self, position):
        QTest.mouseMove(self["bitrateSlider"], self._on_track(position))

    def release(self):
        QTest.mouseRelease(self["bitrateSlider"], LEFT_BUTTON)

    def caption(self, pane):
        return self[pane].accessibleDescription()

    def column(self, title):
        """Of the table."""
        table = self["codecTable"]
        titles = [table.horizontalHeaderItem(at).text() for at in range(table.columnCount())]
        return [table.item(row, titles.index(title)).text() for row in range(table.rowCount())]

    def banner(self):
        return self["bannerText"].text() if self["banner"].isVisible() else ""

    def screen(self, name):
        return pixels_of(self[name].grab().toImage())

    def picture_in(self, pane):
        """What the pane paints where the picture lies. All of the picture must be in view."""
        view = self.document.viewport.view
        width, height = (round(side * view.scale) for side in view.picture)
        return self.screen(pane)[view.top : view.top + height, view.left : view.left + width]

    def _on_track(self, position):
        return QPoint(round(self["bitrateSlider"].x_of(position)), 10)

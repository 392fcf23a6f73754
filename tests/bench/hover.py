"""How soon a pixel's story is painted: `python -m tests.bench.hover`.

The window is 1600×1000. Set DISPLAY to time a real X server; without it, Qt paints offscreen.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from app.viewer.launch import application, wait_until_idle
from app.viewer.model.inspection import Map
from app.viewer.model.scene import Mode, Subject
from app.viewer.model.source import Reading
from app.viewer.preferences import Preferences
from app.viewer.window import Window
from tests.bench.material import photographs, saved, tiled
from tests.bench.timing import row

HOVERS = 200
WATCHED = ("leftPane", "rightPane", "probeReadout")


class Painted(QObject):
    """Notes which of the watched widgets have been painted."""

    def __init__(self, window):
        super().__init__(window)
        self.widgets = [window.findChild(QWidget, name) for name in WATCHED]
        self.seen = set()
        for widget in self.widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.seen.add(watched)
        return False


def main(corpus: Path) -> None:
    if not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder) / "large.jpg"
        large.write_bytes(saved(tiled(photographs(corpus)[1], 4000, 6000), "JPEG", quality=95))
        _study(corpus / "kodak/kodim23.png", "0.4 MP", ("fh3", "fh-x"))
        _study(large, "24 MP", ("fh3",))


def _study(path, name, rivals):
    window = Window(Preferences(), Reading())
    window.resize(1600, 1000)
    window.show()
    document, painted = window.document, Painted(window)
    document.choose(1, document.sides[0].choice)  # no lossy coding, which would only take time
    document.survey.choose(())
    document.open(path)
    wait_until_idle(document)
    document.planes.select(4)
    document.scene.inspect(Subject.PLANE)
    _hover(window, painted, f"{name}, fitted")
    document.viewport.zoom_to(32)
    _hover(window, painted, f"{name}, at 3,200 %")
    document.viewport.fit()
    for rival in rivals:
        document.scene.plane.show(0, Map.OVER_PICTURE, rival)
        _hover(window, painted, f"{name}, {rival} over the picture beside fh-adapt")
    document.scene.set_mode(Mode.DIFF)
    _hover(window, painted, f"{name}, their difference")
    window.close()


def _hover(window, painted, label):
    """Each move is timed until the panes and the story are painted and handed to the screen."""
    document, pane = window.document, painted.widgets[1]
    wait_until_idle(document)
    wanted = {widget for widget in painted.widgets if widget.isVisible()}
    middle, times, started = pane.mapTo(window, pane.rect().center()), [], 0
    for step in np.random.default_rng(0).integers(-150, 150, (HOVERS, 2)).tolist():
        before, began = document.scene.pointer, time.perf_counter()
        painted.seen.clear()
        QTest.mouseMove(window.windowHandle(), middle + QPoint(*step))
        if document.scene.pointer == before:
            continue
        started += not document.workers.idle
        while not wanted <= painted.seen:
            QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - began))
        time.sleep(0.004)
    slow, median = statistics.quantiles(times, n=20)[-1], statistics.median(times)
    measured = f"95 % in {slow:.1f} ms, median {median:.1f} ms; {started} started any work"
    row(f"hover, {label}", measured, "16 ms; none", slow <= 16 and not started)


if __name__ == "__main__":
    sys.exit(main(Path(os.environ["PLANESCOPE_CORPUS"])))

"""The real window on a real X server, which offscreen tests cannot stand in for."""

import json
import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import codec
import resources
from tests.app.viewer.driver import PATIENCE_SECONDS

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)

#: Runs the viewer, and prints what it shows whenever that changes.
WATCHED_VIEWER = """
import json, sys, zlib
from PySide6.QtCore import QPoint, QRect, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget
from app import cli

app, said, RGB = QApplication([]), [], QImage.Format_RGB888

def tell():
    window = next(w for w in app.topLevelWidgets() if hasattr(w, "document"))
    slider, pane, plot, psnr = (
        window.findChild(QWidget, name)
        for name in ("bitrateSlider", "rightPane", "rdPlot", "psnrReadout")
    )
    if not (plot.dots and pane.frame and pane.frame.layer is window.document.lead.rendition.layer):
        return
    corner = pane.mapTo(window, QPoint(100, 200))
    screen = window.screen().grabWindow(window.winId(), *corner.toTuple(), 200, 100).toImage()
    painted = pane.grab(QRect(100, 200, 200, 100)).toImage()
    if screen.convertToFormat(RGB) != painted.convertToFormat(RGB):
        return  # the X server has not shown this frame yet
    ends = (QPoint(int(slider.x_of(position)), 10) for position in (0.1, 0.8))
    state = {
        "track": [slider.mapToGlobal(end).toTuple() for end in ends],
        "held": slider.isSliderDown(),
        "position": slider.value() / slider.maximum(),
        "psnr": float(psnr.text().strip("≈ dB")),
        "marker": plot.dots[0][:2],
        "screen": zlib.crc32(screen.constBits()),
    }
    if state not in said[-1:]:
        said.append(state)
        print(json.dumps(state), flush=True)

timer = QTimer(interval=50, timeout=tell)
timer.start()
sys.exit(cli.main(sys.argv[1:]))
"""


def read_line(pipe):
    assert select.select([pipe], [], [], PATIENCE_SECONDS)[0], "nothing more was printed"
    return pipe.readline()


@pytest.fixture
def display():
    words = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1600x1000x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield f":{int(read_line(server.stdout))}"
        server.terminate()


def test_a_real_drag_moves_the_picture_and_the_plot_together(display, tmp_path):
    corpus = os.environ.get("PLANESCOPE_CORPUS")
    photo = Path(corpus, "kodak/kodim23.png") if corpus else resources.FOLDER / "samples/coffee.png"
    settings = {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)}
    how = {"env": os.environ | settings, "cwd": Path(codec.__file__).parent.parent}
    words = [sys.executable, "-c", WATCHED_VIEWER, str(photo.resolve())]

    def mouse(*words):
        subprocess.run(["xdotool", *map(str, words)], check=True, **how)

    def until(condition):
        while not condition(state := json.loads(read_line(viewer.stdout))):
            pass
        return state

    with subprocess.Popen(words, stdout=subprocess.PIPE, bufsize=0, **how) as viewer:
        try:
            low, high = until(lambda state: True)["track"]
            mouse("mousemove", *low, "mousedown", 1)
            coarse = until(lambda state: state["held"] and state["position"] < 0.15)
            mouse("mousemove", *high)
            fine = until(lambda s: s["position"] > 0.75 and s["screen"] != coarse["screen"])
            mouse("mousemove", *low)
            back = until(lambda s: s["position"] < 0.15 and s["screen"] != fine["screen"])
        finally:
            viewer.terminate()
    assert fine["held"] and back["held"]
    assert fine["psnr"] > coarse["psnr"] + 10
    assert back["psnr"] == pytest.approx(coarse["psnr"], abs=0.5)
    assert fine["marker"][0] > coarse["marker"][0] + 1
    assert fine["marker"][1] == pytest.approx(fine["psnr"], abs=0.1)

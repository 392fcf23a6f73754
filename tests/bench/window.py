"""The window at 1600×1000: frame times, stalls, memory and start-up.

Each part runs in a process of its own: `python -m tests.bench.window [PART...]`. Set DISPLAY to
time a real X server; without it, Qt paints offscreen.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.bench.timing import row, seconds

SIZE = (1600, 1000)
MOVES = 60  # each way
FRAME_SECONDS = 1 / 60
SMALL = "kodak/kodim23.png"


def main(corpus: Path, parts=("small", "ufers-x", "large", "huge", "start", "help")) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = folder
        if not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        before = _processor_ticks()
        for part in parts:
            if part == "small":
                _run("scrub", corpus / SMALL, "0.4 MP", "ufers")
            elif part == "ufers-x":
                _run("scrub", corpus / SMALL, "0.4 MP, UFERS-X", "ufers-x")
                _run("scrub", corpus / SMALL, "0.4 MP, for the eye", "ufers-x:tune=perceptual")
            elif part == "large":
                _run("scrub", _large_photograph(corpus, Path(folder)), "24 MP", "ufers")
            elif part == "huge":
                _run("open", _large_photograph(corpus, Path(folder), 5792, 8688), "50 MP")
            elif part == "help":
                _time_help()
            else:
                _time_starts(corpus / SMALL, Path(folder))
    if before:
        ticks = [now - then for now, then in zip(_processor_ticks(), before, strict=True)]
        row("processor time taken by the host meanwhile", f"{ticks[-1] / sum(ticks):.0%}")


def _processor_ticks():
    """Linux's counters, up to the time stolen from a virtual machine, which spoils frame times."""
    counters = Path("/proc/stat")
    return list(map(int, counters.read_text().split()[1:9])) if counters.exists() else []


def _run(*words, **how):
    command = [sys.executable, "-m", "tests.bench.window", "--child", *map(str, words)]
    return subprocess.run(command, check=True, stderr=subprocess.DEVNULL, **how)


def _large_photograph(corpus, folder, height=4000, width=6000):
    """Tiled to that size, and saved as a camera would."""
    from tests.bench.material import photographs, saved, tiled

    pixels = tiled(photographs(corpus)[1], height, width)
    (folder / "large.jpg").write_bytes(saved(pixels, "JPEG", quality=95))
    return folder / "large.jpg"


def _time_help():
    command = [sys.executable, "-m", "app", "--help"]
    ask = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
    taken = statistics.median(seconds(ask) for _ in range(7))
    row("`--help`", f"{taken:.2f} s", "0.3 s", taken < 0.3)


def _time_starts(path, folder):
    def start(**settings):
        began = time.time()
        printed = _run("start", path, env=os.environ | settings, stdout=subprocess.PIPE).stdout
        return [float(word) - began for word in printed.split()]

    start()
    rounds = [(*start(), *start(PLANESCOPE_CACHE=str(folder / f"empty{n}"))) for n in range(3)]
    up, shown, first_up, first_shown = map(statistics.median, zip(*rounds, strict=True))
    row("window up, full cache / empty cache", f"{up:.2f} s / {first_up:.2f} s", "2 s", up <= 2)
    ratio = first_shown / shown
    times = f"{shown:.2f} s / {first_shown:.2f} s: {ratio:.1f} times"
    row("compressed picture shown, full cache / empty cache", times, "3 times", ratio <= 3)


def _start(path):
    """In the child: print when the window is first on screen, and when its right pane is."""
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication, QWidget

    from app import cli

    app, times = QApplication([]), []

    def look():
        window = next(w for w in app.topLevelWidgets() if hasattr(w, "document"))
        rendition, frame = (
            window.document.lead.rendition,
            window.findChild(QWidget, "rightPane").frame,
        )
        if not times and window.windowHandle().isExposed():
            times.append(time.time())
        if times and rendition and frame and frame.layer is rendition.layer:
            print(*times, time.time())
            timer.stop()
            window.close()

    timer = QTimer(interval=10, timeout=look)
    timer.start()
    cli.main([path])


class _Session:
    """A window under a mouse, with a clock that notices when the event loop stalls."""

    def __init__(self):
        from PySide6.QtCore import Qt, QTimer
        from PySide6.QtWidgets import QWidget

        from app.viewer.launch import application
        from app.viewer.preferences import Preferences
        from app.viewer.window import Window
        from codec.comparison.candidates import Reading

        self.app = application()
        self.window = Window(Preferences(), Reading())
        self.window.resize(*SIZE)
        self.window.show()
        self.document = self.window.document
        self.left, self.right, self.slider = (
            self.window.findChild(QWidget, name)
            for name in ("leftPane", "rightPane", "bitrateSlider")
        )
        self.longest_stall, self._beat = 0.0, None
        self._clock = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer, timeout=self._tick)
        self._clock.start()
        self.pause(0.3)
        self.longest_stall = 0.0

    def until(self, condition):
        from PySide6.QtCore import QEventLoop

        while not condition():
            self.app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def pause(self, seconds):
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() >= end)

    def drag(self, label, end=1.0):
        """There and back, at most one move a frame. Each is timed until its picture is painted."""
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        places = [QPoint(round(self.slider.x_of(end * n / MOVES)), 10) for n in range(MOVES + 1)]
        QTest.mousePress(self.slider, Qt.MouseButton.LeftButton, pos=places[0])
        times = []
        for place in places[1:] + places[-2::-1]:
            began = time.perf_counter()
            QTest.mouseMove(self.slider, place)
            self.until(lambda: self.right.frame.layer is self.document.lead.rendition.layer)
            self.app.processEvents()  # paints, and hands the result to the screen
            times.append(time.perf_counter() - began)
            self.pause(FRAME_SECONDS - times[-1])
        QTest.mouseRelease(self.slider, Qt.MouseButton.LeftButton)
        median, slow = 1000 * statistics.median(times), 1000 * statistics.quantiles(times, n=20)[-1]
        row(
            f"slider, {label}",
            f"95 % in {slow:.0f} ms, median {median:.0f} ms",
            "16 ms",
            slow <= 16,
        )

    def _tick(self):
        now = time.perf_counter()
        self.longest_stall, self._beat = max(self.longest_stall, now - (self._beat or now)), now


def _scrub(path, name, codec):
    from app.viewer.model.document import RIGHT
    from codec.comparison.candidates import Choice

    session = _Session()
    document, rate = session.document, session.document.rate
    document.choose(RIGHT, Choice.parse(codec))
    began = time.perf_counter()
    document.open(Path(path))
    session.until(lambda: session.left.frame)
    shown = time.perf_counter() - began
    session.until(lambda: document.lead.rendition)
    usable = time.perf_counter() - began
    if rate.coded_bytes:
        session.drag(f"{name}, while the rest is coded", rate.position_of(rate.coded_bytes))
        session.until(lambda: not rate.coded_bytes)
        whole = time.perf_counter() - began
        times = f"{shown:.1f} s / {usable:.1f} s / {whole:.1f} s"
        row(f"{name}: original shown / slider works / whole stream coded", times)
    session.until(lambda: document.planes.plane(0))
    session.drag(f"{name}, fitted")
    document.viewport.zoom_to(1)
    session.drag(f"{name}, 1:1")
    rate.set_bpp(1)
    session.until(lambda: document.lead.result)
    stall = 1000 * session.longest_stall
    row(f"longest stall of the event loop, {name}", f"{stall:.0f} ms", "100 ms", stall < 100)
    if sys.platform == "linux" and name == "24 MP":
        session.until(lambda: document.results.store.results_of(document.survey.curves[-1]))
        children = (file.read_text() for file in Path("/proc/self/task").glob("*/children"))
        child = sum(_gigabytes(each, "VmHWM") for each in " ".join(children).split())
        alone, together = _gigabytes("self", "VmHWM"), _gigabytes("self", "VmRSS") + child
        peaks = f"{alone:.2f} GB while coding; {together:.2f} GB with the child that measures JPEG"
        row(f"peak memory of the window, {name}", peaks, "1.5 GB", alone <= 1.5)
    session.window.close()


def _open(path, name):
    """Until all that the first screen shows is worked out, apart from other codecs' curves."""
    session = _Session()
    session.document.survey.choose(())
    session.document.open(Path(path))
    session.until(lambda: session.document.workers.idle)
    if sys.platform == "linux":
        peak = _gigabytes("self", "VmHWM")
        row(f"peak memory of the window, opening {name}", f"{peak:.2f} GB", "3 GB", peak <= 3)
    session.window.close()


def _gigabytes(process, field):
    """A child that has ended has no such field."""
    words = Path("/proc", process, "status").read_text().partition(f"{field}:")[2].split()
    return int(words[0]) * 1024 / 1e9 if words else 0.0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        {"start": _start, "scrub": _scrub, "open": _open}[sys.argv[2]](*sys.argv[3:])
    else:
        main(Path(os.environ["PLANESCOPE_CORPUS"]), *filter(None, [sys.argv[1:]]))

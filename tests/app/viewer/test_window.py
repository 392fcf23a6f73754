import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QMenu,
    QToolButton,
)

import codec
import resources
from app import cli
from app.viewer import system
from app.viewer.window import Window
from codec.base.errors import CodecError
from tests.pictures import noise

ROOT = Path(codec.__file__).parent.parent
PANELS = ("leftPane", "rightPane", "rdPlot", "planeStrip", "estimativnessPlot", "bitrateSlider")

CLOSE_DURING_WORK = """
import sys
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from app import cli

app = QApplication([])
QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, sys.argv[2])

def close_if_at_work():
    for window in app.topLevelWidgets():
        task = hasattr(window, "document") and window.document.workers.foremost()
        if task and not task.label.startswith("Reading"):
            print(task.label)
            timer.stop()
            window.close()

timer = QTimer(interval=300, timeout=close_if_at_work)
timer.start()
sys.exit(cli.main([sys.argv[1], "--left", "avif"]))
"""


def run_python(*words, **settings):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY")}
    return subprocess.run(
        [sys.executable, *map(str, words)],
        cwd=ROOT,
        env=bare | settings,
        capture_output=True,
        text=True,
        timeout=900,
    )


def test_the_first_screen_offers_open_and_the_samples_and_nothing_else(viewer):
    assert not any(viewer[name].isVisible() for name in PANELS)
    buttons = [b.text() for b in viewer.window.findChildren(QAbstractButton) if b.isVisible()]
    names = [path.stem.capitalize() for path in resources.samples()]
    assert sorted(buttons) == sorted(["Open a picture…", *names])
    viewer.click("chelseaSample")
    viewer.wait(lambda: viewer.caption("leftPane").endswith("451×300 RGB"))
    assert all(viewer[name].isVisible() for name in PANELS[:4])


@pytest.mark.parametrize(
    ("size", "theme"), [((1366, 768), "light"), ((1920, 1080), "dark"), ((1280, 700), "dark")]
)
def test_the_pictures_hold_most_of_the_window_and_no_text_is_clipped(
    new_viewer, photo, size, theme
):
    viewer = new_viewer(size, theme)
    viewer.open(photo)
    assert viewer.window.size().toTuple() == size
    assert all(viewer[name].isVisible() for name in PANELS)
    assert viewer["stage"].width() * viewer["stage"].height() > size[0] * size[1] / 2
    assert (viewer.screen("rdPlot").mean() < 100) == (theme == "dark")
    for kind in (QLabel, QToolButton):
        for widget in viewer.window.findChildren(kind):
            if widget.isVisible() and widget.accessibleName() != "Play":
                assert widget.width() >= widget.minimumSizeHint().width(), widget.text()


def test_a_very_small_window_keeps_its_room_for_the_pictures(new_viewer, photo):
    viewer = new_viewer((911, 500))  # 1366×768 at 150 %
    viewer.open(photo)
    assert viewer["stage"].width() * viewer["stage"].height() > 911 * 500 / 2
    viewer.press(Qt.Key.Key_4, Qt.KeyboardModifier.AltModifier)
    assert viewer["planeStrip"].hasFocus()


def test_tab_reaches_every_control_and_each_has_a_name(opened):
    reached = []
    for _ in range(60):
        opened.press(Qt.Key.Key_Tab)
        reached.append(QApplication.focusWidget())
    assert all(widget.accessibleName() for widget in reached)
    controls = [w for kind in (QComboBox, QToolButton) for w in opened.window.findChildren(kind)]
    wanted = [w for w in controls if w.isVisible() and w.accessibleName() != "Close the panel"]
    wanted += [opened[name] for name in (*PANELS[:2], *PANELS[3:], "targetField")]
    assert [w.accessibleName() for w in wanted if w not in reached] == []


def test_every_command_is_in_a_menu_and_no_two_share_a_key(viewer):
    actions = viewer.window.actions()
    listed = [a for menu in viewer.window.menuBar().findChildren(QMenu) for a in menu.actions()]
    assert [action.text() for action in actions if action not in listed] == []
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert sorted(keys) == sorted(set(keys))
    viewer.press(Qt.Key.Key_F1)
    assert "Next in Folder" in viewer["helpText"].toPlainText()


def test_the_entry_point_reuses_the_application(qapp, photo):
    seen = []

    def look():
        for window in QApplication.topLevelWidgets():
            if isinstance(window, Window) and window.isVisible() and window.document.source:
                seen.append((QApplication.instance(), window.document.rate.nbytes))
                window.close()
                qapp.exit(7)

    timer = QTimer(interval=10)
    timer.timeout.connect(look)
    timer.start()
    assert cli.main([str(photo), "--bpp", "1"]) == 7
    timer.stop()
    assert seen == [(qapp, 4800)]


def test_closing_during_work_exits_cleanly(tmp_path):
    codec.write(tmp_path / "big.ppm", noise(1500, 2000, 3))
    done = run_python("-c", CLOSE_DURING_WORK, tmp_path / "big.ppm", tmp_path)
    complaints = [line for line in done.stderr.splitlines() if "propagateSizeHints" not in line]
    assert (done.returncode, complaints) == (0, [])
    assert done.stdout.startswith(("Coding", "Compiling"))


def test_a_screenshot_needs_no_display_and_one_to_one_means_device_pixels(photo, tmp_path):
    """At 150 %, a picture as wide as the pane's device pixels is fitted at exactly 1:1."""
    picture, shot = noise(200, 800), tmp_path / "shot.png"
    codec.write(tmp_path / "wide.png", picture)
    words = ("-m", "app", "view", tmp_path / "wide.png", "--bpp", "1", "--screenshot", shot)
    done = run_python(*words, QT_QPA_PLATFORM="", QT_SCALE_FACTOR="1.5")
    assert (done.returncode, done.stderr) == (0, "")
    screen = codec.read(shot).pixels[..., 0]
    assert screen.shape == (1152, 2049)
    top, left = divmod(screen.tobytes().index(picture.pixels[0].tobytes()), 2049)
    assert (screen[top : top + 200, left : left + 800] == picture.pixels).all()


def test_a_screenshot_of_a_bad_file_is_an_error_and_no_file(qapp, tmp_path, capsys):
    words = ["view", str(tmp_path / "none.png"), "--screenshot", str(tmp_path / "shot.png")]
    assert cli.main(words) == 1
    assert "none.png: cannot read it" in capsys.readouterr().err
    assert not (tmp_path / "shot.png").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="the check is for Linux")
class TestOnLinux:
    @pytest.fixture(autouse=True)
    def before_qt(self, monkeypatch):
        monkeypatch.delitem(sys.modules, "PySide6.QtWidgets")
        for name in ("QT_QPA_PLATFORM", "WAYLAND_DISPLAY", "DISPLAY"):
            monkeypatch.delenv(name, raising=False)

    def test_the_lack_of_a_display_is_named(self):
        with pytest.raises(CodecError, match=r"no display .* --screenshot"):
            system.prepare_qt(needs_display=True)

    def test_the_libraries_that_are_really_missing_are_named(self, monkeypatch):
        broken = ("libqxcb.so", "libxcb-icccm.so.4", "libxcb-keysyms.so.1")
        monkeypatch.setenv("DISPLAY", "never reached")
        monkeypatch.setattr(system, "_load_error", lambda n: "no" if n.endswith(broken) else None)
        with pytest.raises(CodecError, match=r"sudo apt install libxcb-icccm4 libxcb-keysyms1$"):
            system.prepare_qt(needs_display=True)

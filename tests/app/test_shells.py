"""The commands in shells that expand nothing, in locales that lack UTF-8, and with no console."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox

import codec
from app import cli, gui
from tests.pictures import photo_like

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scans[1]").mkdir()
    for name in ("a.png", "b.png", "[ab].png", ".hidden.png", "scans[1]/c.png"):
        codec.write(name, photo_like(8, 8))


@pytest.mark.parametrize(
    ("pattern", "made"),
    [
        ("*.png", ["[ab]", "a", "b"]),
        ("?.png", ["a", "b"]),
        ("[ab].png", ["[ab]"]),
        ("scans[1]/*.png", ["c"]),
        ("**/c.png", ["c"]),
        ("~/a.*", ["a"]),
    ],
)
def test_a_pattern_is_expanded_unless_a_file_has_that_name(pattern, made, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert cli.main(["encode", pattern, "~/out/", "--codec", "png"]) == 0
    assert sorted(path.stem for path in Path("out").iterdir()) == made


def test_a_pattern_that_matches_nothing_is_a_missing_file(capsys):
    assert cli.main(["encode", "*.gif", "out/"]) == 1
    assert "*.gif: cannot read it" in capsys.readouterr().err


def test_compare_expands_patterns(capsys):
    assert cli.main(["compare", "?.png", "--codecs", "png", "--jobs", "1"]) == 0
    assert "Means of 2 pictures" in capsys.readouterr().out


def test_a_command_that_takes_one_file_refuses_a_pattern_for_many(capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["info", "?.png"])
    assert "'?.png' matches 2 files" in capsys.readouterr().err


def test_redirected_output_is_utf8_in_any_locale():
    Path("a.png").rename("猫.png")
    command = [sys.executable, "-m", "app", "decode", "猫.png", "犬.png", "out/"]
    settings = {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, env=os.environ | settings, capture_output=True)
    assert "猫.png: 8×8 grey" in done.stdout.decode()
    assert "犬.png: cannot read it" in done.stderr.decode()


@pytest.fixture
def without_console(qapp, monkeypatch):
    """Runs `planescope-gui` as Windows does; gives its status and the texts of its dialogs."""

    def run(line):
        texts = []
        with monkeypatch.context() as patch:
            patch.setattr(QMessageBox, "exec", lambda box: texts.append(box.text()))
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            return gui.main(line.split()), texts

    return run


@pytest.mark.parametrize(
    ("line", "status", "told"),
    [
        ("a.png --codec nonesuch", 1, "there is no codec 'nonesuch'"),
        ("a.png --bpp many", 2, "'many' is not a number of bpp"),
        ("encdoe", 2, "did you mean `encode`?"),
        ("--help", 0, "usage: planescope"),
    ],
)
def test_an_early_end_is_told_in_a_dialog(without_console, line, status, told):
    ended, [text] = without_console(line)
    assert ended == status
    assert told in text


def test_a_command_that_opens_no_window_waits_for_no_click(without_console):
    assert without_console("encode none.png out.fhz") == (1, [])

import os
from pathlib import Path

import pytest

import codec
from app.cli import main
from tests.pictures import noise


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/sub/deep").mkdir(parents=True)
    for seed, name in enumerate(("a.png", "sub/a.png", "sub/deep/b.bmp")):
        codec.write(f"in/{name}", noise(4, 4, seed=seed))
    Path("in/notes.txt").touch()


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*.*"))


def test_each_file_and_subfolder_that_is_skipped_is_named(capsys):
    assert main(["encode", "in", "out"]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert "notes.txt: skipped" in lines[0] and "sub: skipped" in lines[1]
    assert files_in("out") == ["a.fhz"]


def test_recursion_keeps_the_tree_there_and_back_and_survives_a_loop(capsys):
    if os.name != "nt":
        Path("in/sub/loop").symlink_to("..")
    assert main(["encode", "in", "out", "--recursive"]) == 0
    assert os.name == "nt" or "loop: skipped" in capsys.readouterr().err
    assert main(["decode", "out", "back", "--recursive"]) == 0
    assert files_in("back") == ["a.png", "sub/a.png", "sub/deep/b.png"]
    assert (codec.read("back/sub/a.png").pixels == noise(4, 4, seed=1).pixels).all()


def test_an_output_folder_within_the_input_is_not_converted_again():
    for _ in range(2):
        assert main(["encode", "in", "in/out", "--recursive", "--codec", "png", "--force"]) == 0
    assert files_in("in/out") == ["a.png", "sub/a.png", "sub/deep/b.png"]

from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

import codec
from app.cli import main
from tests.codec.formats.test_metadata import camera_file
from tests.pictures import animation
from tests.sequences import assert_same

FRAMES = [replace(frame, loops=2) for frame in animation(4, duration=50)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANESCOPE_DEBUG", "1")
    codec.write_frames("in.png", FRAMES)
    Path("in.jpg").write_bytes(camera_file())
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_one_frame_stays_the_default_and_the_note_names_the_flag(run):
    for line in ("encode in.png a.fhz", "decode in.png a.tif"):
        status, _, errors = run(line)
        assert status == 0 and "only frame 0 of 4" in errors and "--all-frames" in errors
    assert Path("a.fhz").read_bytes() == codec.encode(FRAMES[0], "fh-adapt")


@pytest.mark.parametrize("suffix", ["tif", "png", "gif"])
def test_all_frames_go_in_and_come_back(run, suffix):
    assert "4 frames" in run("encode in.png a.fhz --all-frames")[1]
    assert run(f"decode a.fhz out.{suffix}") == (0, f"out.{suffix}: 4 frames\n", "")
    assert_same(codec.read_frames(f"out.{suffix}"), FRAMES)
    assert codec.read(f"out.{suffix}").loops == 2


@pytest.mark.parametrize(("arguments", "number"), [("out.pgm", 0), ("out.tif --frame 2", 2)])
def test_one_frame_of_a_sequence_comes_with_a_note(run, arguments, number):
    run("encode in.png a.fhz --all-frames")
    assert f"only frame {number} of 4" in run(f"decode a.fhz {arguments}")[2]
    (found,) = codec.read_frames(arguments.split()[0])
    assert (found.pixels == FRAMES[number].pixels).all()


def test_a_cut_sequence_gives_its_whole_frames_and_status_1(run):
    Path("a.fhz").write_bytes(codec.encode_frames(FRAMES)[:-5])
    status, output, errors = run("decode a.fhz out.tif")
    assert (status, output) == (1, "out.tif: 3 frames\n")
    assert "lacks 1 of its 4 frames: 3" in errors


def test_all_frames_can_be_prepared_but_not_coded_lossily(run):
    assert run("encode in.png a.fhz --all-frames --resize 50%")[2].count("resized") == 1
    assert [(f.width, f.duration) for f in codec.read_frames("a.fhz")] == [(14, 50)] * 4
    status, _, errors = run("encode in.png a.ufers --all-frames")
    assert status == 1 and ".fhz" in errors


def test_info_tells_of_the_frames_and_marks_the_previous_ones_cells(run):
    run("encode in.png a.fhz --all-frames")
    output = run("info a.fhz --frame 1")[1]
    assert "4, 1 of them coded alone; this one lasts 50 ms; played 2 times" in output
    assert "*: the cell lies in the previous frame" in output


def test_a_location_is_passed_on_only_when_asked(run):
    assert "--keep-metadata" in run("encode in.jpg a.fhz")[2]
    assert "--keep-metadata" not in run("encode in.jpg b.fhz --keep-metadata")[2]
    assert "metadata dropped: EXIF, XMP; --keep-metadata" in run("encode b.fhz c.fhz")[2]
    lines = [f"decode {name}.fhz {name}.png" for name in "abc"]
    lines += ["decode in.jpg d.png", "decode in.jpg e.png --keep-metadata"]
    assert [run(line)[0] for line in lines] == [0] * 5
    located = [name for name in "abcde" if Image.open(f"{name}.png").getexif().get_ifd(34853)]
    assert located == ["b", "e"]


def test_a_lossy_file_says_that_it_drops_the_resolution(run):
    assert "metadata dropped: resolution" in run("encode in.jpg a.jpg --quality 80")[2]
    run("encode in.jpg b.jpg --quality 80 --keep-metadata")
    assert Image.open("b.jpg").info["dpi"] == (98, 204)

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import codec
from app.cli import main
from tests.pictures import photo_like

PICTURE = photo_like(150, 200, 3)
ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds in.png; gives (status, output, errors)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANESCOPE_DEBUG", "1")
    codec.write("in.png", PICTURE)
    return lambda line: (main(line.split()), *capsys.readouterr())


def in_a_process(*words, **keywords):
    command = [sys.executable, "-X", "importtime", "-m", "app", *words]
    return subprocess.run(command, cwd=ROOT, capture_output=True, check=True, **keywords)


@pytest.mark.parametrize(
    ("arguments", "name", "keywords"),
    [
        ("out.ufers", "ufers", {}),
        ("out.ufers --bytes 2KB --block 8", "ufers", {"nbytes": 2000, "block": 8}),
        ("out.ufers --codec spiht --psnr 35", "spiht", {"psnr": 35}),
        ("out --bpp 0.5", "ufers", {"bpp": 0.5}),
        ("out", "fh-adapt", {}),
        ("out.FHZ", "fh-adapt", {}),
        ("out.fhz --codec fh3 --coding log", "fh3", {"coding": "log"}),
        ("out.jpeg --bytes 3000", "jpeg", {"nbytes": 3000}),
        ("out --codec JPG --quality q80", "jpeg", {"quality": 80}),
        ("out.jpg --psnr 36dB", "jpeg", {"psnr": 36}),
        ("out.ufers --bpp 0,5", "ufers", {"bpp": 0.5}),
        ("out.ufers --bytes .002MB", "ufers", {"nbytes": 2000}),
        ("out.webp --ssimulacra2 60", "webp", {"ssimulacra2": 60, "tune": "perceptual"}),
        ("out.webp --bpp 1 --tune perceptual", "webp", {"bpp": 1, "tune": "perceptual"}),
    ],
)
def test_encode_writes_what_python_gives(run, arguments, name, keywords):
    status, output, errors = run(f"encode in.png {arguments}")
    expected = codec.encode(PICTURE, name, **keywords)
    assert (status, errors) == (0, "")
    assert Path(arguments.split()[0]).read_bytes() == expected
    assert f"{len(expected):,} bytes" in output


def test_encode_gives_the_quality_that_it_reached_and_says_when_the_file_grew(run):
    quality = re.search(r"quality ([\d.]+)", run("encode in.png a.webp --bytes 2KB")[1])[1]
    run(f"encode in.png b.webp --quality {quality}")
    assert Path("a.webp").read_bytes() == Path("b.webp").read_bytes()
    assert run("encode a.webp c.fhz")[1].strip().endswith("× as large")


def test_a_refusal_names_the_flag_that_cures_it(run):
    codec.write("alpha.png", photo_like(20, 20, 4))
    assert "--flatten white" in run("encode alpha.png a.jpg")[2]
    assert run("encode alpha.png a.jpg --flatten white")[0] == 0


def test_decode_takes_a_prefix_or_the_thumbnail(run):
    data = codec.encode(PICTURE, "ufers")
    Path("a.ufers").write_bytes(data)
    run("decode a.ufers part.png --bytes 700")
    run("decode a.ufers small.png --thumbnail")
    assert np.array_equal(codec.read("part.png").pixels, codec.decode(data[:700]).pixels)
    assert codec.read("small.png").pixels.shape == (10, 13, 3)


def test_pipes_work_and_qt_is_never_imported():
    encoded = in_a_process("encode", "-", "-", input=codec.encode(PICTURE, "png"))
    decoded = in_a_process("decode", "-", "-", input=encoded.stdout)
    described = in_a_process("info", "-", "--json", input=encoded.stdout)
    assert np.array_equal(codec.decode(decoded.stdout).pixels, PICTURE.pixels)
    assert json.loads(described.stdout)["codec"] == "fh-adapt"
    for imports in (encoded.stderr, decoded.stderr, described.stderr):
        assert b"numba" in imports and b"PySide6" not in imports


def test_help_imports_nothing_heavy():
    shown = in_a_process("--help", text=True)
    assert "encode" in shown.stdout and "argparse" in shown.stderr
    assert not [name for name in ("numpy", "numba", "PIL", "PySide6") if name in shown.stderr]


@pytest.mark.parametrize(
    "command",
    ["view", "encode", "decode", "info", "measure", "compare", "bitmap", "bitmap erode", "papers"],
)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert capsys.readouterr().out.startswith(f"usage: planescope {command} ")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("encode none.png out.ufers", "none.png: cannot read it"),
        ("encode text.png out.ufers", "text.png: "),
        ("decode cut.ufers out.png", "cut.ufers: the file ends inside its header"),
        ("info cut.ufers", "ends inside its header"),
        ("encode in.png in.png --force", "is the input"),
        ("encode in.png text.png", "--force"),
        ("encode in.png no/out.ufers", "folder does not exist"),
        ("encode in.png out.fhz --bpp 1", "lossless"),
        ("encode in.png out.ufers --codec what", "no codec 'what'"),
        ("encode in.png out.ufers --coding log", "no option 'coding'"),
        ("encode in.png out.ufers --max-pixels 100", "over the limit"),
        ("encode in.png cut.ufers text.png --force", "need a folder"),
        ("encode in.png text.png new.ufers", "need a folder"),
        ("encode in.png out.ufers --quality 80", "quality"),
        ("encode in.png out.jpg --quality 101", "1 to 100"),
        ("encode in.png out.jpg --resize 99999x", "over the limit"),
        ("encode in.png out.bmp", "no codec writes .bmp"),
        ("decode in.png out.xyz", "xyz"),
        ("bitmap invert in.png out.fhz", "in.png: not bilevel"),
    ],
)
def test_a_refusal_is_one_line_and_changes_no_file(run, line, cause):
    Path("text.png").write_text("not a picture")
    Path("cut.ufers").write_bytes(b"\x89UFS\x01")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, output, errors = run(line)
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert cause in errors
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_misspelt_command_gets_a_suggestion(run):
    status, _, errors = run("encod in.png out.ufers")
    assert status == 2 and "did you mean `encode`" in errors


def test_force_replaces_a_file(run):
    Path("out.ufers").write_text("old")
    assert run("encode in.png out.ufers --bytes 500 --force")[0] == 0
    assert Path("out.ufers").stat().st_size == 500


def test_the_sound_part_of_a_damaged_file_is_written_with_status_1(run):
    data = bytearray(codec.encode(PICTURE, "ufers"))
    data[5000] ^= 1
    Path("bad.ufers").write_bytes(data)
    status, _, errors = run("decode bad.ufers out.png")
    assert status == 1 and "damaged after byte 4,124" in errors
    assert np.array_equal(codec.read("out.png").pixels, codec.decode(data[:4124]).pixels)


def test_a_batch_goes_on_past_a_bad_file_and_a_clash_of_names(run):
    Path("bad.png").write_text("not a picture")
    codec.write("in.tif", photo_like(5, 5))
    shutil.copy("in.png", "last.PNG")
    Path("more").mkdir()
    codec.write("more/in.png", photo_like(6, 6))
    status, _, errors = run("encode . more packed --force")
    assert status == 1
    assert "bad.png" in errors and "in.png: skipped" in errors and "2 of 5 files failed" in errors
    assert run("decode packed unpacked --format tif")[0] == 0
    names = sorted(path.name for path in Path("unpacked").iterdir())
    assert names == ["in.png.tif", "in.tif.tif", "last.tif"]
    assert np.array_equal(codec.read("unpacked/in.png.tif").pixels, PICTURE.pixels)


def test_info_tabulates_the_planes_of_the_file_itself(run):
    grey = photo_like(60, 80)
    data = codec.encode(grey, "fh3", coding="log")
    Path("a.fhz").write_bytes(data)
    facts = json.loads(run("info a.fhz --json")[1])
    assert (facts["codec"], facts["options"]["coding"], facts["bytes"]) == ("fh3", "log", len(data))
    assert [len(plane["cells"]) for plane in facts["planes"]][1:] == [7] * (
        len(facts["planes"]) - 1
    )
    assert 0 < len(data) - sum(plane["bytes"] for plane in facts["planes"]) < 150
    rows = {line.split("  ")[0]: line.split() for line in run("info a.fhz")[1].splitlines()}
    assert rows["residuals"][1:] == [f"{plane['residuals']:,}" for plane in facts["planes"]]
    assert rows["estimativness e4"][2] == "-"
    fh2_top, *_, fh2_lowest = rows["residuals of FH2"][3:]
    assert fh2_top == rows["residuals"][1] and fh2_lowest != rows["residuals"][-1]


def test_bitmap_takes_pictures_and_corner_files(run):
    a, b = np.random.default_rng(0).random((2, 20, 30)) < 0.4
    codec.write("a.png", a)
    Path("b.fhz").write_bytes(codec.encode(b, "schl2"))
    codec.write("wide.png", np.zeros((20, 31), np.uint8))
    assert run("bitmap union a.png b.fhz either.fhz")[0] == 0
    assert run("bitmap invert either.fhz neither.png")[0] == 0
    assert np.array_equal(codec.read("neither.png").pixels, ~(a | b))
    status, _, errors = run("bitmap xor a.png wide.png out.fhz")
    assert status == 1 and "30×20" in errors and "31×20" in errors

import json
from pathlib import Path

import pytest

import codec
from app.cli import main
from tests.foreign import CASES
from tests.pictures import noise, photo_like

PICTURE = photo_like(64, 80, 3)


@pytest.fixture
def measure(tmp_path, monkeypatch, capsys):
    """Gives the status, the records and the notes."""
    monkeypatch.chdir(tmp_path)
    codec.write("in.png", PICTURE)

    def run(*words):
        status = main(["measure", *map(str, words), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out, parse_constant=pytest.fail), err

    return run


@pytest.mark.parametrize(
    ("name", "low", "high", "note"),
    [
        ("opaque", 37.725, 37.735, "stored as RGB"),
        ("grey", 37.695, 37.705, "stored as RGB"),
        ("ten_bits", 35.65, 35.75, "10"),
        ("profile_lost", 0, 35, "lacks the colour profile"),
        ("converted", 45, 99, "converted to the original's"),
    ],
)
def test_files_that_differ_in_storage_are_compared(measure, name, low, high, note):
    (copy,) = (CASES / "pairs").glob(f"{name}_copy.*")
    status, (record,), notes = measure(CASES / "pairs" / f"{name}.png", copy)
    assert status == 0 and low < record["psnr"] < high and note in notes


def test_each_file_gets_the_figures_that_python_gives(measure):
    data = codec.encode(PICTURE, "jpeg", quality=50)
    Path("a.jpg").write_bytes(data)
    decoded = codec.decode(data)
    status, (lossy, exact), _ = measure("in.png", "a.jpg", "in.png")
    scores = {key: getattr(codec, key)(PICTURE, decoded) for key in ("psnr", "ssim", "ssimulacra2")}
    assert lossy == {"file": "a.jpg", "nbytes": len(data), "bpp": len(data) / 640, **scores}
    assert (status, exact["psnr"], exact["ssimulacra2"]) == (0, None, 100)


def test_a_file_of_other_dimensions_is_refused_with_both_and_stops_no_other(measure):
    codec.write("small.png", noise(32, 40))
    status, records, errors = measure("in.png", "small.png", "gone.png", "in.png")
    assert (status, [record["file"] for record in records]) == (1, ["in.png"])
    assert "small.png: it is 40×32, but the original is 80×64" in errors and "gone.png" in errors


def test_the_original_is_prepared_as_encode_prepared_it(measure, capsys):
    codec.write("deep.png", photo_like(64, 80, 4, 16))
    steps = ["--resize", "40x", "--flatten", "white", "--depth", "8"]
    assert main(["encode", "deep.png", "out.png", *steps]) == 0
    assert "laid on white" in capsys.readouterr().err
    _, (record,), notes = measure("deep.png", "out.png", *steps)
    assert record["psnr"] is None and "scores refer to that picture" in notes


def test_the_table_says_that_a_file_grew(measure, capsys):
    codec.write("big.bmp", PICTURE)
    main(["measure", "in.png", "big.bmp"])
    assert "larger" in capsys.readouterr().out.splitlines()[-1]

import json
from pathlib import Path

import pytest

import codec
from app.cli import main
from tests.pictures import photo_like

QUICK = ["--codecs", "jpeg,webp,png", "--bpp", "1,3", "--jobs", "1"]


@pytest.fixture(autouse=True)
def pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for seed, name in enumerate(("a", "b")):
        codec.write(f"in/{name}.png", photo_like(64, 80, 3, seed=seed))


def test_the_table_shows_each_file_the_means_and_bd_rates(capsys):
    assert main(["compare", "in", *QUICK]) == 0
    out, err = capsys.readouterr()
    size = len(codec.encode(codec.read("in/a.png"), "png"))
    for text in ("a.png: 80×64 RGB", f"{size:,}", "Means of 2 pictures", "against jpeg"):
        assert text in out
    assert err == ""


def test_summary_and_only_shorten_the_table(capsys):
    assert main(["compare", "in", *QUICK, "--summary", "--only", "lossless"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == ["Means", "Codec", "webp", "png"]


def test_a_bad_file_shows_in_every_report_and_the_status(capsys):
    Path("in/bad.png").write_bytes(b"")
    reports = ["--csv", "r.csv", "--json", "r.json", "--html", "r.html"]
    assert main(["compare", "in", "--codecs", "png", "--jobs", "2", *reports]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "bad.png" in line
    for name in reports[1::2]:
        text = Path(name).read_text(encoding="utf-8")
        assert "bad.png" in text and "b.png" in text


def test_a_report_on_standard_output_is_all_that_is_printed(capsys):
    assert main(["compare", "in/a.png", *QUICK, "--json", "-"]) == 0
    assert len(json.loads(capsys.readouterr().out)["results"]) == 6


def test_nothing_measured_is_not_a_success(capsys):
    assert main(["compare", "in", "--codecs", "g4", "--jobs", "1"]) == 1
    out, err = capsys.readouterr()
    assert "only bilevel" in out and "every codec refused" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--csv", "old"], "exists already"),
        (["--html", "in/a.png", "--force"], "it is the input"),
        (["--json", "nowhere/r.json"], "folder does not exist"),
        (["--csv", "r", "--json", "./r"], "same place"),
    ],
)
def test_a_bad_report_name_is_refused_before_the_work(words, cause, capsys, monkeypatch):
    monkeypatch.setattr("codec.comparison.batch.compare", pytest.fail)
    Path("old").write_text("kept")
    assert main(["compare", "in", *words]) == 1
    assert cause in capsys.readouterr().err
    assert Path("old").read_text() == "kept"


def test_force_replaces_a_report():
    Path("old").write_text("kept")
    assert main(["compare", "in/a.png", *QUICK, "--csv", "old", "--force"]) == 0
    assert Path("old").read_text().startswith("file,codec,")

import csv
import json
import multiprocessing
import os
import re
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import codec
from codec import catalog
from codec.base.units import format_bytes
from codec.contract.standard import Trial
from codec.families.standard.rivals import EXACT
from tests.pictures import noise, photo_like

CODECS = ["jpeg", "webp", "png"]
RATES = (1, 2, 3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pictures")
    codec.write(folder / "a.png", photo_like(64, 80, 3))
    codec.write(folder / "b.PNG", photo_like(70, 64, 1))
    codec.write(folder / "deep.png", photo_like(20, 20, 1, 16))
    (folder / "bad.png").write_bytes((folder / "a.png").read_bytes()[:20])
    (folder / "notes.txt").write_text("not a picture")
    (folder / "._a.png").write_text("nor this")
    return folder


@pytest.fixture(scope="module")
def comparison(folder):
    return codec.compare([folder], CODECS, rates=RATES)


def untimed(comparison):
    return [
        (row.path, row.codec, row.rate, row.status, (m := row.measurement) and (m.nbytes, m.psnr))
        for row in comparison.rows
    ]


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + "\n"


def test_one_codec_takes_part_at_two_settings_and_each_is_tuned_for_the_measure(folder):
    names, picture = ["avif:speed=8", "avif:speed=10"], codec.read(folder / "a.png")
    result = codec.compare(
        folder / "a.png", names, rates=[2], lossless=False, metric="ssimulacra2", score=None
    )
    for row, name, speed in zip(result.rows, names, (8, 10), strict=True):
        data = codec.encode(picture, "avif", bpp=2, speed=speed, tune="perceptual")
        assert (row.codec, row.measurement.nbytes) == (name, len(data))
        assert row.measurement.ssimulacra2 == codec.ssimulacra2(picture, codec.decode(data))
        assert f"speed {speed}" in row.measurement.settings


def test_the_report_starts_with_the_smallest_file_that_a_browser_opens(folder):
    picture, names = codec.read(folder / "a.png"), ["jpeg", "webp", "jpeg2000"]
    sizes = {name: len(codec.encode(picture, name, ssimulacra2=70)) for name in names[:2]}
    best = min(sizes, key=sizes.get)
    text = Page(codec.compare(folder / "a.png", names, score=70).to_html()).text.replace("\n", "")
    answer = f"browser opens is {catalog.find(best).title} ({format_bytes(sizes[best])}"
    assert text.index(answer) < text.index("BD-rate")


def test_an_exact_file_counts_among_those_that_reach_the_score(tmp_path):
    codec.write(tmp_path / "drawing.png", noise(8, 8, 3).pixels.repeat(9, 0).repeat(9, 1))
    result = codec.compare(tmp_path / "drawing.png", "jpeg,png,g4", rates=[4])
    assert [total.codec for total in result.totals_at_score()] == ["png", "jpeg"]


def test_a_lossy_source_is_said_to_favour_its_own_codec_unless_it_is_resized(folder, tmp_path):
    path = tmp_path / "a.jpg"
    path.write_bytes(codec.encode(codec.read(folder / "a.png"), "jpeg", quality=35))
    plain, resized = (
        codec.compare(path, "jpeg", rates=[3], score=None, resize=size).sources[0]
        for size in (None, "50%")
    )
    assert "favours JPEG" in plain.notes[0]
    assert resized.notes == ("resized from 80×64 to 40×32; scores refer to that picture",)


def test_a_bad_file_is_a_failure_and_a_refusal_is_not(comparison, folder):
    names = [Path(source.path).name for source in comparison.sources]
    assert names == ["a.png", "b.PNG", "bad.png", "deep.png"]
    (failure,) = comparison.failures
    assert failure.startswith(f"{folder / 'bad.png'}: ") and failure.count("bad.png") == 1
    deep = comparison.rows_of(str(folder / "deep.png"))
    assert [row.status for row in deep] == ["refused"] * 7 + ["ok"]
    assert "not 16" in deep[0].message


def test_every_file_keeps_to_its_rate_or_is_exact(comparison):
    measured = [row for row in comparison.rows if row.measurement]
    assert len(measured) == 8 + 8 + 1
    for row in measured:
        assert row.measurement.bpp <= row.rate if row.rate else row.measurement.exact


def test_means_and_bd_rates_cover_the_files_that_have_them(comparison):
    first, second = comparison.measured("webp", 2).values()
    count, values = comparison.mean("webp", 2)
    assert (count, values["psnr"]) == (2, pytest.approx((first.psnr + second.psnr) / 2))
    curves = [
        [[(m.bpp, m.psnr) for m in comparison.curve(name, source.path)] for name in CODECS[:2]]
        for source in comparison.pictures[:2]
    ]
    expected = np.mean([codec.bd_rate(*pair) for pair in curves])
    assert (comparison.anchor, comparison.mean_bd_rate("webp")) == ("jpeg", pytest.approx(expected))


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_any_executor_gives_the_same_rows_and_stays_usable(kind, comparison, folder):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(1, spawn) as pool:
        pooled = codec.compare(folder, codecs=CODECS, rates=RATES, executor=pool)
        assert pool.submit(abs, -1).result() == 1
    assert (untimed(pooled), pooled.failures) == (untimed(comparison), comparison.failures)


def test_a_worker_that_dies_costs_only_the_unfinished_rows(folder):
    class Dying(Executor):
        count = 0

        def submit(self, function, *args):
            self.count += 1
            if self.count > 3:
                raise BrokenExecutor
            future = Future()
            if self.count == 3:
                future.set_exception(BrokenExecutor())
            else:
                future.set_result(function(*args))
            return future

    result = codec.compare(folder / "a.png", "png,pcx,jpegls", executor=Dying())
    assert [row.status for row in result.rows] == ["ok", "failed", "failed"]
    assert "worker process died" in result.failures[0]


@pytest.mark.parametrize(
    ("outcome", "cause"),
    [(MemoryError, "not enough memory"), (ZeroDivisionError, "internal error"), (b"x", "decode")],
)
def test_a_codec_that_goes_wrong_is_a_failure_and_stops_nothing(
    outcome, cause, folder, monkeypatch
):
    def write(*_):
        if isinstance(outcome, bytes):
            return Trial(outcome, 0)
        raise outcome

    monkeypatch.setitem(EXACT, "pcx", write)
    result = codec.compare(folder / "a.png", ["pcx", "png"])
    assert [row.status for row in result.rows] == ["failed", "ok"]
    assert cause in result.failures[0]


def test_missing_files_and_empty_folders_are_failures_and_repeats_count_once(folder, tmp_path):
    paths = [tmp_path, tmp_path / "gone.png", folder / "a.png", f"{folder}/./a.png"]
    result = codec.compare(paths, "png")
    assert len(result.rows) == 1
    assert "no picture" in result.failures[0] and "no such file" in result.failures[1]


def test_a_comparison_reports_progress_and_can_be_cancelled(folder):
    seen = []
    codec.compare(folder, "png", progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 3

    def stop(fraction):
        raise codec.Cancelled

    with ThreadPoolExecutor(1) as pool, pytest.raises(codec.Cancelled):
        codec.compare(folder, "png", executor=pool, progress=stop)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"codecs": ["jpe g2"]}, "no codec 'jpe g2'"),
        ({"metric": "beauty"}, "no measure 'beauty'"),
        ({"score": 101}, "at most 100"),
        ({"resize": "big"}, "not a size"),
        ({"codecs": []}, "at least one codec"),
        ({"codecs": ["jpeg"], "rates": ()}, "at least one lossless codec"),
        ({"rates": [1, -1]}, "positive number"),
        ({"anchor": "png"}, "one of the lossy codecs"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause, folder):
    with pytest.raises(codec.CodecError, match=cause):
        codec.compare(folder, **arguments)


def test_csv_and_json_hold_every_row_and_the_bad_file(comparison):
    lines = list(csv.DictReader(comparison.to_csv().decode().splitlines()))
    document = json.loads(comparison.to_json(), parse_constant=pytest.fail)
    sizes = [row.measurement and row.measurement.nbytes for row in comparison.rows]
    assert [result["nbytes"] for result in document["results"]] == sizes
    assert [line["nbytes"] for line in lines if line["codec"]] == [str(n or "") for n in sizes]
    (bad,) = (line for line in lines if line["status"] == "failed")
    assert document["failures"] == [f"{bad['file']}: {bad['note']}"]
    assert (document["results"][-1]["psnr"], document["results"][-1]["exact"]) == (None, True)
    assert document["bd_rate"]["webp"]["psnr"]["mean"] == comparison.mean_bd_rate("webp")


def test_the_html_report_stands_alone_and_shows_figures_refusals_and_failures(comparison):
    page = Page(comparison.to_html())
    assert page.links and all(link.startswith("data:") for link in page.links)
    assert not {"script", "link"} & set(page.tags)
    assert page.tags.count("figure") == 3 + 2 * 3  # each measure, for all and for each picture
    point = comparison.rows[0].measurement
    for text in (
        f"JPEG: {point.psnr:.2f} at {point.bpp:.3f} bpp",
        f"{comparison.mean_bd_rate('webp'):+.1f} %",
        comparison.failures[0],
        "JPEG holds 8 bits a sample, not 16",
        "2 of 3",
        "optimised Huffman",
    ):
        assert text in page.text


@pytest.mark.parametrize(
    ("pixels", "arguments"),
    [
        (np.full((64, 64), 128, np.uint8), {"rates": (1, 2)}),  # lossy, yet exact
        (noise(1, 1).pixels, {"rates": (1,)}),  # no target can be met
        (photo_like(64, 64).pixels, {"rates": (3,), "lossless": False}),
        (photo_like(9, 9, 2, 1).pixels, {"rates": ()}),
        (None, {}),
    ],
)
def test_reports_of_odd_comparisons_hold_no_undefined_number(pixels, arguments, tmp_path):
    if pixels is not None:
        codec.write(tmp_path / "x.png", pixels)
    result = codec.compare(tmp_path / "x.png", CODECS, **arguments)
    assert bool(result.failures) == (pixels is None)
    for report in (result.to_html(), result.to_csv(), result.to_json()):
        assert b"x.png" in report
        assert not re.search(rb"\b(nan|inf|None)\b", re.sub(rb'base64,[^"]*', b"", report))


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
def test_file_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["=1+1.png", '<script>"&amp;.png', "<iframe>.png", "写真.png"]
    for name in names:
        codec.write(name, noise(4, 4))
    Path(names[2]).write_text("bad")
    result = codec.compare(names, "png")
    for page in map(Page, (result.to_html(), codec.compare(names[1], "png").to_html())):
        assert not {"script", "iframe"} & set(page.tags)
        assert names[1] in page.text
    lines = csv.DictReader(result.to_csv().decode("utf-8-sig").splitlines())
    assert [line["file"] for line in lines] == ["'=1+1.png", *names[1:]]


def test_a_name_that_is_not_unicode_breaks_no_report():
    result = codec.compare("\udcff.png", "png")
    for report in (result.to_html(), result.to_csv(), result.to_json()):
        assert b"\\udcff.png" in report

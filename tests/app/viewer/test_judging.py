"""Judge by, equal quality, the error map, and the plot."""

import csv
import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import codec
from app.viewer.model.layers import HeatMap
from app.viewer.views.styles import style_of
from codec import catalog
from codec.comparison.candidates import Choice
from codec.measures.registry import MEASURES
from tests.pictures import photo_like

LOSSY = [entry for entry in catalog.CODECS.values() if entry.lossy and not entry.unavailable]


@pytest.fixture
def small(viewer, photo):
    codec.write(photo, codec.read(photo).pixels[:96, :128])
    viewer.open(photo)
    return viewer


@pytest.mark.parametrize("key", ["psnr", "ssimulacra2"])
def test_the_table_has_the_figures_of_compare(small, photo, key):
    batch = codec.compare(photo, "ufers,webp", anchor="ufers", metric=key, score=None)
    small.document.survey.choose(["webp"])
    small.pick("judgeChooser", MEASURES[key].title)
    small.type("bppField", "1")
    small.turn_to("Table")
    small.rest()
    place = small.column("Codec").index
    for name, title in (("ufers", "UFERS"), ("webp", "WebP")):
        result = batch.measured(name, 1)[str(photo)]
        expected = (f"{result.nbytes:,}", f"{result.psnr:.2f}", f"{result.ssim:.4f}")
        expected += (f"{result.ssimulacra2:.1f}", f"{batch.mean_bd_rate(name):+.1f}")
        columns = ("Bytes", "PSNR dB", "SSIM", "SSIMULACRA2", "BD-rate %")
        assert tuple(small.column(column)[place(title)] for column in columns) == expected
    assert "0.25 to 2 bpp" in small["tableSummary"].toolTip() + small["tableSummary"].text()


@pytest.mark.parametrize("name", ["WebP", "UFERS-X"])
def test_judge_by_tunes_the_codec_and_the_caption_says_so(small, photo, name):
    original = codec.read(photo)
    small.pick("rightCodec", name)
    small.type("bppField", "1")
    for measure, tune, words in (
        ("SSIMULACRA2", "perceptual", "the eye"),
        ("PSNR", "psnr", "PSNR"),
    ):
        small.pick("judgeChooser", measure)
        small.rest()
        data = codec.encode(original, name, bpp=1, tune=tune)
        score = codec.ssimulacra2(original, codec.decode(data))
        assert small.document.lead.rendition.made.data == data
        assert small.caption("rightPane").endswith(f"tuned for {words}")
        assert small["ssimulacra2Readout"].text().startswith(f"SSIMULACRA2 {score:.1f}, ")


def test_the_slider_keeps_a_streams_scale_while_that_is_tuned_anew(small):
    small.pick("leftCodec", "WebP")
    small.pick("rightCodec", "UFERS-X")
    small.rest()
    smallest = small.document.rate.limits[0]
    small.document.sides[0].coding.limits = (smallest + 500, 10**6)
    small.document.choose(1, Choice("ufers-x", tune="perceptual"))
    assert small.document.lead.coding is None
    assert small.document.rate.limits[0] == smallest


def test_a_codec_with_one_tuning_is_not_said_to_have_another(small):
    small.pick("leftCodec", "JPEG XL")
    small.pick("rightCodec", "JPEG 2000")
    small.rest()
    assert small.caption("leftPane").endswith("made for the eye, not for PSNR")
    small.pick("judgeChooser", "SSIMULACRA2")
    small.rest()
    assert small.caption("rightPane").endswith("made for PSNR, not for the eye")


def test_a_stretched_scan_is_not_called_visually_lossless(viewer, tmp_path):
    codec.write(tmp_path / "scan.png", photo_like(64, 64, 1, 12).pixels)
    viewer.open(tmp_path / "scan.png")
    assert viewer["ssimulacra2Readout"].text().endswith(", unstretched")
    assert "SSIMULACRA2 judges this scan unstretched" in viewer["notes"].toolTip()


def test_at_a_score_the_table_names_the_smallest_file_that_a_browser_opens(small, photo):
    small.type("targetField", "score 80")
    small.turn_to("Table")
    small.rest()
    titles, sizes = small.column("Codec"), [int(n.replace(",", "")) for n in small.column("Bytes")]
    assert {title.split(",")[0] for title in titles} == {entry.title for entry in LOSSY}
    assert sizes == sorted(sizes) and min(map(float, small.column("SSIMULACRA2"))) >= 80
    best = small.column("Browsers").index("yes")
    assert sizes[best] == len(codec.encode(codec.read(photo), titles[best], ssimulacra2=80))
    summary = small["tableSummary"].text()
    assert summary.startswith(f"Smallest for browsers: {titles[best]},")
    assert " · at SSIMULACRA2 80 · " in summary


def test_at_equal_quality_the_other_side_gets_the_score_on_view(small):
    small.pick("leftCodec", "MSPECK")
    small.pick("holdChooser", "Equal quality")
    small.type("bppField", "1")
    small.rest()
    left, right = (side.result for side in small.document.sides)
    assert right.nbytes == 96 * 128 // 8 != left.nbytes
    assert right.psnr <= left.psnr < right.psnr + 0.05


def test_the_error_map_shows_each_side_against_the_original(small):
    small.pick("leftCodec", "JPEG")
    small.type("bppField", "1")
    small.press(Qt.Key.Key_D)
    small.pick("diffChooser", "Error map")
    small.rest()
    maps = [small[pane].frame.layer for pane in ("leftPane", "rightPane")]
    assert small["leftPane"].isVisible() and all(isinstance(each, HeatMap) for each in maps)
    assert re.search(r"SSIMULACRA2 \d.*Colours from no loss to", small.caption("leftPane"))
    rough = small.picture_in("rightPane").mean()
    small.type("bppField", "4")
    small.rest()
    assert small.picture_in("rightPane").mean() < rough - 5
    small.press(Qt.Key.Key_E)
    assert small.action("side").isChecked()
    small.rest()  # a caption comes with its frame
    assert "Colours" not in small.caption("rightPane")


def test_scoring_does_not_hold_up_the_slider_and_cancel_stops_it(small):
    gate = small.hold_up("codec.measures.ssimulacra2.score")
    small.type("bppField", "1")
    small.wait(gate.reached.is_set)
    small.type("bppField", "2")
    small.wait(lambda: small.document.lead.is_settled)
    assert small["psnrReadout"].text().endswith("dB")
    small.action("cancel").trigger()
    gate.set()
    small.rest()
    assert small["ssimulacra2Readout"].text() == ""
    small.type("bppField", "3")
    small.rest()
    assert small.banner() == "" and "visually lossless" in small["ssimulacra2Readout"].text()


def test_the_plot_zooms_names_a_curve_and_exports_its_points(small, answer, tmp_path):
    small.document.survey.choose(["jpeg"])
    small.rest()
    plot = small["rdPlot"]
    jpeg = next(series for series in plot.series if series.name == "JPEG")
    x, y = jpeg.x[len(jpeg.x) // 2], jpeg.y[len(jpeg.y) // 2]
    QTest.mouseMove(plot.viewport(), plot.place_of(x, y).toPoint())
    assert re.fullmatch(r"JPEG\n.* bpp\n[\d.]+ dB", plot.dots[-1].words)

    octave = lambda: (plot.place_of(np.log10(2), y) - plot.place_of(0, y)).x()  # noqa: E731
    before = octave()
    small.wheel_on(plot.viewport(), QPoint(plot.width() - 30, 50), 8)
    assert octave() > 4 * before
    assert plot.rect().contains(plot.place_of(*plot.dots[0][:2]).toPoint())

    exported = answer(tmp_path / "points.csv")
    small.action("export_points").trigger()
    small.rest()
    rows = csv.DictReader(exported.read_text("utf-8-sig").splitlines())
    points = [(row["codec"], float(row["bpp"]), float(row["psnr"])) for row in rows]
    assert ("JPEG", pytest.approx(10**x), pytest.approx(y)) in points


def test_no_two_lossy_codecs_share_a_style(viewer):
    styles = [style_of(Choice(entry.name), ()) for entry in LOSSY]
    for part in ("dashes", "shape"):
        assert len({(style.colour, getattr(style, part)) for style in styles}) == len(styles)

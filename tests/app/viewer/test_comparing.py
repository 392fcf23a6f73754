import csv
import io

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import codec
from codec import catalog
from codec.comparison.candidates import Choice
from codec.contract.entry import Family


def test_the_table_and_the_curves_hold_the_chosen_codecs(opened, photo, answer, tmp_path):
    opened.document.survey.choose(["jpeg", "png", "g4"])
    opened.type("bppField", "1")
    exported = answer(tmp_path / "table.csv")
    opened.action("export_table").trigger()
    opened.turn_to("Table")
    opened.rest()
    original, table = codec.read(photo), opened["codecTable"]
    png, jpeg = codec.encode(original, "png"), codec.encode(original, "jpeg", nbytes=4800)
    assert opened.column("Codec") == ["UFERS", "JPEG", "PNG", "G4"]
    assert opened.column("Bytes")[:3] == ["4,800", f"{len(jpeg):,}", f"{len(png):,}"]
    assert "bilevel" in opened.column("Bytes")[3]
    assert f"{opened.column('PSNR dB')[0]} dB" == opened["psnrReadout"].text()
    assert float(opened.column("BD-rate %")[1]) > 10

    rows = list(csv.DictReader(io.StringIO(exported.read_text("utf-8-sig"))))
    assert [row["codec"] for row in rows] == opened.column("Codec")
    assert float(rows[1]["psnr"]) == pytest.approx(codec.psnr(original, codec.decode(jpeg)))
    assert f"{float(rows[1]['bd_rate']):+.1f}" == opened.column("BD-rate %")[1]
    opened.action("copy_table").trigger()
    assert (
        QApplication.clipboard().text().splitlines() == exported.read_text("utf-8-sig").splitlines()
    )

    table.setCurrentCell(0, 1)
    QTest.keyClick(table, Qt.Key.Key_Space)
    QTest.keyClick(table, Qt.Key.Key_Space)
    assert opened.column("Codec") == ["PNG", "UFERS", "JPEG", "G4"]

    assert [series.name for series in opened["rdPlot"].series] == ["UFERS", "JPEG"]
    opened.pick("judgeChooser", "SSIM")
    opened.rest()
    files = (codec.encode(original, "ufers", nbytes=4800), jpeg)
    for series, file in zip(opened["rdPlot"].series, files, strict=True):
        assert len(series.y) > 4
        nearest = abs(series.x).argmin()  # to 1 bpp
        assert series.y[nearest] == pytest.approx(codec.ssim(original, codec.decode(file)))


def test_a_slow_codec_does_not_hold_up_the_slider_and_can_be_cancelled(opened, photo):
    gate = opened.hold_up("app.viewer.model.codings.StandardCoding.make")
    opened.pick("leftCodec", "WebP")
    opened.type("bppField", "2")
    opened.wait(
        lambda: "9.4 KiB" in opened.caption("rightPane") and opened["workLabel"].isVisible()
    )
    opened.wait(lambda: opened["workLabel"].text() == "Coding with WebP")
    opened.action("cancel").trigger()
    gate.set()
    opened.rest()
    assert opened.banner() == "The work was cancelled."
    assert opened.document.sides[0].rendition is None
    opened.press(Qt.Key.Key_F5)
    opened.rest()
    expected = codec.encode(codec.read(photo), "webp", nbytes=9600)
    assert opened.document.sides[0].rendition.made.data == expected


def test_a_slow_codec_shows_the_part_in_view_first(opened, photo, monkeypatch):
    monkeypatch.setattr("app.viewer.model.codings._PREVIEWED_PIXELS", 0)
    opened.document.viewport.zoom_to(24)
    x, y, width, height = opened.document.viewport.view.region
    seen, scene = [], opened.document.scene
    scene.changed.connect(lambda: seen.append(scene.shown[1]))
    opened.pick("rightCodec", "WebP")
    opened.type("targetField", "q30")
    opened.rest()
    early = next(shown for shown in seen if "in view, at quality 30 · provisional" in shown.detail)
    part = (slice(y - y % 64, y + height), slice(x - x % 64, x + width))
    expected = codec.decode(codec.encode(codec.read(photo).pixels[part], "webp", quality=30))
    assert np.array_equal(early.layer.picture.pixels[part], expected.pixels)
    assert "provisional" not in opened.caption("rightPane")


def test_a_standard_codec_says_what_it_cannot_do(opened, photo):
    opened.pick("rightCodec", "GIF")
    opened.rest()
    assert "256" in opened.caption("rightPane")
    assert not opened.action("save").isEnabled()
    opened.pick("rightCodec", "JPEG")
    opened.wait(opened["bitrateSlider"].isEnabled)
    opened.type("bppField", "0.01")
    opened.rest()
    assert "its smallest file" in opened.caption("rightPane")
    opened.type("targetField", "35 dB")
    opened.rest()
    assert 35 <= opened.document.lead.result.psnr < 35.5


def test_every_stream_codec_ends_at_its_exact_picture(opened, photo):
    original = codec.read(photo)
    modules = {e.module: e.name for e in catalog.CODECS.values() if e.family is Family.EMBEDDED}
    for name in modules.values():
        opened.document.choose(1, Choice(name))
        opened.rest()
        opened.type("sizeField", "2")
        opened.rest()
        expected = codec.decode(codec.encode(original, name, nbytes=2048))
        assert (opened.picture_in("rightPane") == expected.pixels).all()

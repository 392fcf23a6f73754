"""Every figure is set against the file that was opened, and Save writes what was asked for."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel, QMessageBox, QPushButton

import codec
import resources
from app import cli
from codec.base.units import format_bytes
from tests.foreign import CASES
from tests.pictures import noise, photo_like

CONTROL = Qt.KeyboardModifier.ControlModifier


def jpeg_of(photo, name, quality):
    path = photo.with_name(name)
    path.write_bytes(codec.encode(codec.read(photo), "jpeg", quality=quality))
    return path


def test_save_waits_for_the_result_that_was_asked_for(opened, photo, answer, tmp_path):
    opened.pick("rightCodec", "WebP")
    opened.rest()
    gate = opened.hold_up("app.viewer.model.codings.StandardCoding.make")
    opened.type("targetField", "9 KB")
    saved = answer(tmp_path / "out.webp")
    opened.press(Qt.Key.Key_S, CONTROL)
    opened.wait(gate.reached.is_set)
    assert not saved.exists()
    opened.type("targetField", "1 KB")
    gate.set()
    opened.rest()
    assert saved.read_bytes() == codec.encode(codec.read(photo), "webp", nbytes=9000)


@pytest.mark.parametrize(
    ("reply", "name", "kind"),
    [("Switch to WebP and Save", "x.webp", b"RIFF"), ("Save as .ufers", "x.ufers", b"\x89UFS")],
)
def test_a_suffix_of_another_codec_is_asked_about(
    opened, answer, tmp_path, monkeypatch, reply, name, kind
):
    def click(box):
        next(button for button in box.buttons() if button.text() == reply).click()

    monkeypatch.setattr(QMessageBox, "exec", click)
    answer(tmp_path / "x.webp")
    opened.action("save").trigger()
    opened.rest()
    assert [path.name for path in tmp_path.glob("x.*")] == [name]
    assert (tmp_path / name).read_bytes().startswith(kind)


def test_a_small_file_opens_smaller_and_a_result_that_grew_says_so(viewer, photo):
    small = jpeg_of(photo, "small.jpg", 4)
    viewer.open(small)
    assert "25 % smaller" in viewer.caption("rightPane")
    assert "favours JPEG" in viewer["notes"].toolTip()
    viewer.type("targetField", f"{3 * small.stat().st_size} B")
    viewer.rest()
    assert "3.0× as large as the original file" in viewer.caption("rightPane")
    assert viewer["ratioReadout"].text().endswith("to raw")
    viewer.type("bppField", "0.02")
    viewer.open(photo)
    assert viewer["bppField"].text() == "0.50"


def test_a_tiny_picture_does_not_open_with_all_its_bytes_spent_on_its_profile(viewer):
    viewer.open(CASES / "cicp_p3.png")
    assert viewer.document.lead.result.psnr > 25


def test_two_files_are_judged_and_a_codec_starts_at_a_files_size(opened, photo, capsys):
    paths = [jpeg_of(photo, "<b>low&.jpg", 30), jpeg_of(photo, "high.jpg", 80)]
    cli.main(["measure", str(photo), *map(str, paths), "--json"])
    records = json.loads(capsys.readouterr().out)
    opened.turn_to("Table")
    for pane, path in zip(("leftPane", "rightPane"), paths, strict=True):
        opened.drop(path, onto=pane)
        opened.rest()
    rows = list(zip(*map(opened.column, ("Codec", "Bytes", "SSIMULACRA2")), strict=True))
    for pane, path, record in zip(("leftPane", "rightPane"), paths, records, strict=True):
        assert opened.caption(pane).startswith(f"{path.name} {format_bytes(record['nbytes'])} · ")
        assert f"{record['psnr']:.2f} dB" in opened.caption(pane)
        assert (path.name, f"{record['nbytes']:,}", f"{record['ssimulacra2']:.1f}") in rows
        dots = [(10**dot.x, dot.y) for dot in opened["rdPlot"].dots]
        assert pytest.approx((record["bpp"], record["psnr"])) in dots
    named = [label for label in opened.window.findChildren(QLabel) if "<b>low" in label.text()]
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in named)

    opened.pick("leftCodec", "UFERS")
    opened.rest()
    assert opened.document.sides[0].rendition.nbytes == records[1]["nbytes"]
    assert "<b>low&.jpg" in opened.column("Codec")


def test_a_cut_file_counts_with_all_its_bytes(opened, photo, tmp_path):
    (tmp_path / "cut.fhz").write_bytes(codec.encode(codec.read(photo), "fh3")[:9000])
    opened.drop(tmp_path / "cut.fhz", onto="rightPane")
    opened.turn_to("Table")
    opened.rest()
    assert opened.column("Bytes") == ["9,000"] and "8.8 KiB" in opened.caption("rightPane")


def test_a_lossy_file_given_as_the_original_of_a_sound_one_stays_the_copy(opened, photo, answer):
    answer(jpeg_of(photo, "copy.jpg", 50))
    opened.action("original").trigger()
    opened.rest()
    assert opened.caption("leftPane").startswith("photo.png Original")
    assert opened.caption("rightPane").startswith("copy.jpg")


def test_a_file_of_other_dimensions_is_refused_with_both_and_can_be_opened(opened, tmp_path):
    codec.write(tmp_path / "other.png", noise(9, 12))
    opened.drop(tmp_path / "other.png", onto="rightPane")
    opened.rest()
    assert opened.banner() == "other.png: it is 12×9, but the original is 240×160."
    opened["banner"].findChild(QPushButton).click()
    opened.rest()
    assert opened.caption("leftPane").startswith("other.png")


@pytest.mark.parametrize(
    ("name", "looks_alike"), [("profile_lost", False), ("converted", True), ("ten_bits", None)]
)
def test_each_file_is_drawn_in_its_own_colours_and_diff_shows_what_is_seen(
    viewer, name, looks_alike
):
    copies = list((CASES / "pairs").glob(f"{name}_copy.*"))
    viewer.document.opener.open(
        CASES / "pairs" / f"{name}.png", copies, viewer.action("actual").trigger
    )
    viewer.rest()
    apart = np.abs(viewer.picture_in("leftPane").astype(int) - viewer.picture_in("rightPane"))
    assert looks_alike is None or (apart.max() <= 2) == looks_alike
    viewer.press(Qt.Key.Key_D)
    viewer.rest()
    assert np.array_equal(viewer.picture_in("rightPane"), np.minimum(8 * apart, 255))


def test_a_quality_number_needs_no_search_and_one_that_was_reached_is_shown(opened, photo):
    original = codec.read(photo)
    opened.type("targetField", "q80")
    assert "only a standard codec" in opened.banner().lower()
    opened.pick("rightCodec", "WebP")
    opened.rest()
    reached = opened.document.lead.result.quality
    assert f"quality {reached:g}," in opened.caption("rightPane")
    for quality in (80, reached):
        opened.type("targetField", f"q{quality:g}")
        opened.rest()
        expected = codec.encode(original, "webp", quality=quality)
        assert opened.document.lead.rendition.made.data == expected
    assert expected == codec.encode(original, "webp", bpp=0.5)


def test_the_exact_file_at_the_far_end_is_one_row_with_the_captions_size(opened, photo):
    opened.pick("rightCodec", "WebP")
    opened.turn_to("Table")
    opened["bitrateSlider"].setValue(opened["bitrateSlider"].maximum())
    opened.rest()
    nbytes = len(codec.encode(codec.read(photo), "webp"))
    assert (opened.column("Codec"), opened.column("Bytes")) == (["WebP, lossless"], [f"{nbytes:,}"])
    assert format_bytes(nbytes) in opened.caption("rightPane")
    assert 10 ** opened["rdPlot"].rule == pytest.approx(8 * nbytes / (240 * 160))


def test_prepare_resizes_and_the_captions_say_what_scores_refer_to(opened):
    opened.press(Qt.Key.Key_R, CONTROL)
    QTest.keyClicks(opened["width"], "120")
    assert opened["height"].value() == 80
    QTest.keyClick(opened["width"], Qt.Key.Key_Return)
    opened.rest()
    assert opened.caption("leftPane").endswith("120×80 RGB resized from 240×160 to 120×80")
    assert opened.caption("rightPane").endswith("scored against the prepared picture")
    assert opened.document.lead.rendition.nbytes == 120 * 80 // 16


def test_a_codec_that_cannot_hold_the_picture_offers_each_step_that_it_needs(viewer, tmp_path):
    codec.write(tmp_path / "deep.png", photo_like(60, 80, 4, 16))
    viewer.open(tmp_path / "deep.png")
    viewer.pick("rightCodec", "JPEG")
    viewer.type("bppField", "2")
    for step in ("Lay It on White", "Bring It to 8 Bits"):
        viewer.rest()
        remedy = viewer["banner"].findChild(QPushButton)
        assert remedy.isVisible() and remedy.text() == step
        remedy.click()
    viewer.rest()
    assert viewer.banner() == "" and viewer.document.lead.result.psnr > 30


def test_open_does_not_start_among_the_samples(opened, photo, monkeypatch):
    folders = []
    monkeypatch.setattr(
        QFileDialog, "getOpenFileName", lambda *words, **_: (folders.append(words[2]), "")
    )
    opened.document.open(resources.samples()[0])
    opened.wait(lambda: not opened.document.opener.is_busy)
    opened.action("open").trigger()
    assert folders == [str(photo.parent)]

"""Five things that a new user comes to do, from start to end."""

import re
from xml.etree import ElementTree

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu, QPushButton

import codec
import resources
from codec import catalog
from codec.base.job import Job
from codec.base.units import format_bytes
from tests.app.viewer.driver import LEFT_BUTTON
from tests.pictures import photo_like

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier
SAMPLES = resources.FOLDER / "samples"


def test_a_dropped_photograph_is_fitted_wiped_against_jpeg_saved_and_opened(
    viewer, answer, tmp_path
):
    original = codec.read(SAMPLES / "coffee.png")
    viewer.drop(SAMPLES / "coffee.png", onto="welcome")
    viewer.wait(lambda: viewer["psnrReadout"].text().endswith("dB"))
    viewer.type("targetField", "fit in 50 KB")
    viewer.pick("leftCodec", "JPEG")
    viewer.press(Key.Key_W)
    viewer.press(Key.Key_1)
    handle = viewer["wipeHandle"]
    QTest.mousePress(handle, LEFT_BUTTON)
    QTest.mouseMove(handle, handle.rect().center() - QPoint(100, 0))
    QTest.mouseRelease(handle, LEFT_BUTTON)
    viewer.rest()

    ours = answer(tmp_path / "small.ufers")
    viewer.press(Key.Key_S, CONTROL)
    theirs = answer(tmp_path / "small.jpg")
    viewer.action("save_left").trigger()
    viewer.rest()
    assert ours.read_bytes() == codec.encode(original, "ufers", nbytes=50_000)
    assert 47_000 < theirs.stat().st_size <= 50_000
    assert format_bytes(theirs.stat().st_size, decimal=True) in viewer.caption("leftPane")

    view, edge = viewer.document.viewport.view, viewer["leftPane"].width()
    split = edge - view.left
    assert 180 < split < 220
    stage = viewer.screen("stage")[view.top : view.top + 400, view.left : view.left + 600]
    clear = slice(20, None)  # of the captions
    left, right = slice(0, split - 15), slice(split + 15, None)
    assert np.array_equal(stage[clear, left], codec.read(theirs).pixels[clear, left])
    assert np.array_equal(stage[clear, right], codec.read(ours).pixels[clear, right])

    answer(ours)
    viewer.press(Key.Key_O, CONTROL)
    viewer.press(Key.Key_S)
    viewer.press(Key.Key_H)
    viewer.rest()
    viewer.press(Key.Key_F)
    viewer.press(Key.Key_1)
    viewer.rest()
    assert viewer.window.windowTitle().startswith("small.ufers")
    assert viewer.caption("rightPane") == "small.ufers 50.0 KB UFERS"
    assert np.array_equal(viewer.picture_in("rightPane"), codec.read(ours).pixels)


def test_a_scanned_page_tells_its_best_cell_and_exports_its_residuals(viewer, answer, tmp_path):
    page = tmp_path / "scan.png"
    ink = codec.read(SAMPLES / "drawing.png").pixels
    codec.write(page, np.atleast_3d(ink)[:400, :500, 0] > ink.max() / 2)
    entry = catalog.find("fh-adapt")
    analysis = entry.backend().analyse(codec.read(page), entry.name, Job(), **entry.settings({}))
    report = analysis.report(0, 0, Job())
    best = int(np.argmax(np.multiply(report.estimativness, report.kept)))

    viewer.open(page)
    assert f"{report.residual_count:,} residuals" in viewer["planeStrip"].accessibleDescription()
    assert viewer["estimativnessPlot"].accessibleDescription() == (
        f"Cell {best + 1} matters most. Without it, {report.estimativness[best]:,} more residuals"
    )
    viewer.click("planeStrip", viewer["planeStrip"].column_of(0).center())
    viewer.rest()
    assert viewer.caption("rightPane").startswith(f"Residuals {report.residual_count:,}")

    exported, maps = answer(tmp_path / "residuals.png"), viewer.window.findChild(QMenu, "mapsMenu")
    maps.aboutToShow.emit()
    assert maps.actions()[0].text() == "Residuals of bit 0…"
    maps.actions()[0].trigger()
    viewer.rest()
    assert np.array_equal(codec.read(exported).pixels, report.residual)


def test_a_cut_stream_gets_its_original_and_plays(viewer, photo, answer, tmp_path, monkeypatch):
    monkeypatch.setattr("app.viewer.model.rate._PLAY_SECONDS", 1.0)
    original, cut = codec.read(photo), tmp_path / "cut.ufers"
    cut.write_bytes(codec.encode(original, "ufers")[:5000])
    viewer.open(cut)
    assert viewer["psnrReadout"].text() == "—"
    assert "give its original" in viewer.banner()

    answer(photo)
    viewer["banner"].findChild(QPushButton).click()
    viewer.rest()
    at_the_end = f"{codec.psnr(original, codec.read(cut)):.2f} dB"
    assert (viewer["psnrReadout"].text(), viewer.banner()) == (at_the_end, "")

    seen = []
    viewer.document.rate.changed.connect(
        lambda: seen.append((viewer["bitrateSlider"].value(), viewer["psnrReadout"].text()))
    )
    viewer.press(Key.Key_P)
    viewer.wait(lambda: not viewer.action("play").isChecked())
    viewer.rest()
    places = [place for place, _ in seen]
    decibels = [float(re.search(r"[\d.]+", text)[0]) for _, text in seen]
    assert places == sorted(places)
    assert places[0] < viewer["bitrateSlider"].maximum() / 10
    assert decibels[0] < decibels[-1] - 10
    assert viewer["psnrReadout"].text() == at_the_end


def test_the_plot_tells_where_the_wavelet_and_the_dct_cross_and_is_exported(
    viewer, answer, tmp_path
):
    path = SAMPLES / "chelsea.png"
    viewer.document.open(path)
    viewer.wait(viewer["rightCodec"].isVisible)
    viewer.pick("leftCodec", "UFERS")
    viewer.pick("rightCodec", "MSPECK")
    viewer.action("gain").trigger()
    viewer.rest()
    verdict = viewer["verdict"].text()
    winner, loser, bpp = re.match(r"(\w+) overtakes (\w+) at ([\d.]+) bpp", verdict).groups()

    picture = codec.read(path)

    def lead_at(rate):
        files = (codec.encode(picture, name.lower(), bpp=rate) for name in (winner, loser))
        ahead, behind = (codec.psnr(picture, codec.decode(file)) for file in files)
        return ahead - behind

    octave = np.floor(2 * np.log2(float(bpp))) / 2  # the plot has a point every half octave
    assert lead_at(2**octave) < 0 < lead_at(2 ** (octave + 0.5))

    for name in ("plot.svg", "plot.png"):
        answer(tmp_path / name)
        viewer.action("export_plot").trigger()
    viewer.rest()
    words = " ".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert f"{winner} overtakes {loser} at {bpp} bpp" in words
    drawn = codec.read(tmp_path / "plot.png").pixels[..., :3]
    assert drawn.shape == (960, 1440, 3)
    for colour in ((0x00, 0x72, 0xB2), (0x00, 0x9E, 0x73)):
        assert (drawn == colour).all(axis=2).sum() > 1000


def test_a_folder_is_stepped_through_while_the_slider_is_held(viewer, tmp_path):
    pictures = [photo_like(200 - 10 * n, 300, 1 + 2 * (n % 2), seed=n) for n in range(12)]
    for number, picture in enumerate(pictures):
        codec.write(tmp_path / f"scan{number}.png", picture)
    (tmp_path / "scan4.png").write_bytes(b"not a picture")
    viewer.document.open(tmp_path / "scan0.png")
    viewer.wait(lambda: viewer["psnrReadout"].text().endswith("dB"))

    viewer.hold(0.3)
    for step in range(10):
        viewer.press(Key.Key_PageDown)
        viewer.drag(0.32 + step / 40)
        if step % 3 == 0:
            viewer.wait(
                lambda n=step + 1: f"scan{n}." in viewer.window.windowTitle() + viewer.banner()
            )
    assert viewer["bitrateSlider"].isSliderDown()
    viewer.drag(0.7)
    viewer.release()
    viewer.press(Key.Key_1)
    viewer.rest()

    last = pictures[10]
    decoded = codec.decode(codec.encode(last, "ufers", nbytes=viewer.document.rate.nbytes))
    assert (viewer.window.windowTitle(), viewer.banner()) == ("scan10.png – Planescope", "")
    assert viewer["bitrateSlider"].value() > 0.6 * viewer["bitrateSlider"].maximum()
    assert viewer["psnrReadout"].text() == f"{codec.psnr(last, decoded):.2f} dB"
    assert np.array_equal(viewer.picture_in("leftPane")[..., 0], last.pixels)
    assert np.array_equal(viewer.picture_in("rightPane")[..., 0], decoded.pixels)


def test_opening_one_of_our_files_leaves_the_keys_to_the_shortcuts(viewer, tmp_path):
    (tmp_path / "small.ufers").write_bytes(codec.encode(codec.read(SAMPLES / "camera.png"), bpp=1))
    viewer.open(SAMPLES / "coffee.png")
    viewer["bitrateSlider"].setFocus()
    viewer.open(tmp_path / "small.ufers")
    assert viewer["bitrateSlider"].hasFocus()
    viewer.press(Key.Key_W)
    assert viewer["targetField"].text() == ""
    assert viewer.action("wipe").isChecked()

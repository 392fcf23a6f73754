import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import codec
from app.viewer.model.shown import Scale, Shown
from tests.app.viewer.driver import LEFT_BUTTON

Key = Qt.Key


def open_array(viewer, tmp_path, picture):
    codec.write(tmp_path / "made.png", picture)
    viewer.document.opener.open(tmp_path / "made.png", then=viewer.action("panels").trigger)
    viewer.rest()


def test_the_wheel_zooms_about_the_cursor_and_both_panes_stay_sharp_and_linked(opened, photo):
    spot, viewport = QPoint(300, 200), opened.document.viewport
    before = viewport.view.to_picture(*spot.toTuple())
    opened.wheel("rightPane", spot, 5)
    assert viewport.view.scale == 8
    assert viewport.view.to_picture(*spot.toTuple()) == pytest.approx(before, abs=0.5)

    QTest.mousePress(opened["leftPane"], LEFT_BUTTON, pos=spot)
    QTest.mouseMove(opened["leftPane"], spot + QPoint(40, -24))
    QTest.mouseRelease(opened["leftPane"], LEFT_BUTTON)
    opened.rest()
    view = viewport.view
    assert view.to_picture(340, 176) == pytest.approx(before, abs=0.5)
    rows, columns = np.ix_((np.arange(60, 400) - view.top) // 8, (np.arange(500) - view.left) // 8)
    right = opened.document.lead.rendition.layer.picture
    for pane, picture in (("leftPane", codec.read(photo)), ("rightPane", right)):
        assert np.array_equal(opened.screen(pane)[60:400, :500], picture.pixels[rows, columns])


def test_reduced_pixels_are_averaged(viewer, tmp_path):
    open_array(viewer, tmp_path, np.tile(np.array([0, 255], np.uint8), (300, 1000)))
    assert viewer.document.viewport.view.scale < 0.5
    assert np.abs(viewer.picture_in("leftPane").astype(int) - 128).max() <= 2


def test_the_readout_gives_both_sides_values_under_the_pointer(opened, photo):
    view = opened.document.viewport.view
    QTest.mouseMove(opened["rightPane"], QPoint(view.left + 17, view.top + 90))
    pictures = (codec.read(photo), opened.document.lead.rendition.layer.picture)
    left, right = (",".join(map(str, picture.pixels[90, 17])) for picture in pictures)
    assert opened["pixelReadout"].text() == f"x 17 y 90 · left {left} · right {right} · 100 %"


def test_the_difference_is_amplified(opened, photo):
    opened.press(Key.Key_D)
    opened.rest()
    error = (
        codec.read(photo).pixels.astype(int) - opened.document.lead.rendition.layer.picture.pixels
    )
    assert np.array_equal(opened.picture_in("rightPane"), np.minimum(8 * np.abs(error), 255))


def test_flicker_shows_the_sides_in_turn_in_one_place(opened):
    opened.press(Key.Key_K)
    opened.rest()
    for pane in ("leftPane", "rightPane", "leftPane"):
        opened.wait(lambda pane=pane: np.array_equal(opened.screen("stage"), opened.screen(pane)))
    assert not np.array_equal(opened.picture_in("leftPane"), opened.picture_in("rightPane"))


def test_a_checkerboard_shows_through_alpha(viewer, tmp_path):
    pixels = np.zeros((64, 64, 4), np.uint8)
    pixels[:, 32:] = (200, 30, 30, 255)
    open_array(viewer, tmp_path, pixels)
    viewer.press(Key.Key_1)
    viewer.rest()
    shown = viewer.picture_in("leftPane")
    assert set(np.unique(shown[:, :32])) == {0x8F, 0xBD}
    assert (shown[:, 32:] == (200, 30, 30)).all()


def test_a_deep_picture_has_one_display_range_for_both_panes_and_states_its_peak(viewer, tmp_path):
    ramp = np.tile(np.linspace(1000, 3000, 128).astype(np.uint16), (64, 1))
    open_array(viewer, tmp_path, ramp)
    viewer.type("bppField", "2")
    viewer.press(Key.Key_1)
    viewer.rest()
    left, right = (viewer.picture_in(pane).astype(int) for pane in ("leftPane", "rightPane"))
    assert (left.min(), left.max()) == (0, 255)
    assert np.abs(left - right).max() <= 1
    assert "shown from 1,000 to 3,000" in viewer["notes"].text()
    assert "65,535" in viewer["psnrReadout"].toolTip()

    viewer.action("display_range").trigger()
    viewer["black"].setValue(0)
    viewer["white"].setValue(6000)
    viewer["white"].window().accept()
    viewer.rest()
    assert viewer.picture_in("rightPane").max() == pytest.approx(128, abs=1)


def test_a_long_caption_stays_inside_its_pane_and_is_all_described(opened):
    scene, name = opened.document.scene, "<b>" + "a very long name " * 12 + ".png"
    words = (name, " · ".join(["92.7 KiB", "38 % smaller", "33.41 dB"] * 3), "", "resized " * 40)
    before = opened.screen("leftPane")
    scene.shown = (Shown(scene.shown[0].layer, *words, Scale("none", "much")), scene.shown[1])
    scene.changed.emit()
    for text in (*words, "none", "much"):
        assert text in opened.caption("leftPane")
    rows, columns = np.nonzero((opened.screen("leftPane") != before).any(axis=2))
    assert columns.max() < opened["leftPane"].width() - 4
    assert 60 < rows[rows < 200].max() < 110
    assert rows.max() > opened["leftPane"].height() - 30


def test_a_long_thin_picture_shows_at_fit(viewer, tmp_path):
    open_array(viewer, tmp_path, np.zeros((3, 20000), np.uint8))
    assert (viewer.screen("leftPane")[60:, 200] == 0).all(axis=1).sum() == 3


def test_high_zoom_has_a_grid_and_values_and_mirrors_the_pointer(viewer, tmp_path):
    open_array(viewer, tmp_path, np.full((64, 64), 200, np.uint8))
    viewport, inked = viewer.document.viewport, []
    for scale in (8, 16, 48):
        viewport.zoom_to(scale)
        viewer.rest()
        inked.append(viewer.screen("leftPane")[200:400, 200:400, 0].min())
    assert inked[0] == 200 > inked[1] > 128 > inked[2]
    before = viewer.screen("leftPane")
    QTest.mouseMove(viewer["rightPane"], QPoint(300, 300))
    rows, columns = np.nonzero((viewer.screen("leftPane") != before).any(axis=2))
    for changed in (rows, columns):
        assert changed.min() <= 300 <= changed.max() < changed.min() + 48 + 6

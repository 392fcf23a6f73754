"""The window while it is about a plane: stories, rivals, and what the planes are called."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

import codec
from app.viewer.model.overlays import BLUE, GREY, ORANGE
from codec.base.job import Job
from codec.base.units import format_bytes
from codec.families.fh import backend
from tests.pictures import photo_like

Key = Qt.Key
PICTURE = photo_like(96, 128)
#: Machado, Oliveira and Fernandes (2009): full protanopia, deuteranopia and tritanopia.
COLOUR_BLINDNESS = (
    ((0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)),
    ((0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)),
    ((1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)),
)


def report_of(name, bit=4, kept=None):
    return backend.analyse(PICTURE, name, Job()).report(0, bit, Job(), kept, explained=True)


def rgb(colour):
    return np.array(list(bytes.fromhex(colour[1:])))


def where(viewer, colour, pane="rightPane"):
    return (viewer.picture_in(pane) == rgb(colour)).all(axis=2)


def choose_plane(viewer, bit):
    viewer.click("planeStrip", viewer["planeStrip"].column_of(bit).center())
    viewer.rest()


def place_of(viewer, x, y):
    view = viewer.document.viewport.view
    return QPoint(view.left + int((x + 0.5) * view.scale), view.top + int((y + 0.5) * view.scale))


def open_picture(viewer, path, picture):
    codec.write(path, picture)
    viewer.document.opener.open(path, then=viewer.action("actual").trigger)
    viewer.rest()


@pytest.fixture
def studying(viewer, tmp_path):
    """Bit 4 in the panes, at 1:1."""
    open_picture(viewer, tmp_path / "grey.png", PICTURE)
    choose_plane(viewer, 4)
    return viewer


def test_a_hover_tells_the_story_and_starts_no_work_and_a_click_pins_it(studying):
    report = report_of("fh-adapt")
    y, x = np.argwhere(report.residual[20:, 20:])[0].tolist()
    x, y, bare = x + 20, y + 20, studying.screen("leftPane")
    QTest.mouseMove(studying["rightPane"], place_of(studying, x, y))
    assert studying.document.workers.idle
    story, words = report.explanation.story(x, y), studying["probeReadout"].text()
    assert f"hold {' '.join(str(bit) for _, bit in story.context)}." in words
    assert all(f" {count:,} times" in words for count in story.followers if count > 1)
    assert f"predicts {1 - report.plane[y, x]}. The true bit is {story.bit}: a residual" in words
    assert not np.array_equal(studying.screen("leftPane"), bare)

    studying.click("rightPane", place_of(studying, x, y))
    QTest.mouseMove(studying["rightPane"], place_of(studying, 0, 0))
    assert studying["probeReadout"].text() == words
    for key in (Key.Key_Right, Key.Key_Up, Key.Key_Up):
        studying.press(key)
    assert studying.document.scene.studied == (x + 1, y - 2)
    for _ in range(15):
        studying.press(Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert studying.document.scene.studied == (0, y - 2)
    studying.click("rightPane", place_of(studying, 0, y - 2))
    assert studying.document.scene.plane.pinned is None


def test_a_bar_shows_the_pixels_that_depend_on_its_cell(studying):
    report, bars = report_of("fh-adapt"), studying["estimativnessPlot"]
    cell = int(np.argmax(np.multiply(report.estimativness, report.kept)))
    after = report_of("fh-adapt", kept=[on and i != cell for i, on in enumerate(report.kept)])
    QTest.mouseMove(bars, bars.places(studying.document.planes.current)[cell][1].center().toPoint())
    studying.rest()
    added, removed = where(studying, ORANGE), where(studying, BLUE)
    assert np.array_equal(added, after.residual & ~report.residual)
    assert np.array_equal(removed, report.residual & ~after.residual)
    sum_ = f"{added.sum():,} − {removed.sum():,} = {report.estimativness[cell]:,}"
    assert sum_ in studying.caption("rightPane")
    assert f"Without cell {cell + 1}, orange" in studying["residualKey"].text()


def test_the_plane_stays_while_two_predictors_are_compared(studying):
    fh2, fh3 = report_of("fh2"), report_of("fh3")
    studying.pick("planeCodec", "FH3")
    studying.rest()
    studying.press(Key.Key_D)
    studying.rest()
    assert studying["leftMap"].currentText() == "FH2 residuals"
    assert np.array_equal(where(studying, BLUE), fh2.residual & ~fh3.residual)
    assert np.array_equal(where(studying, ORANGE), fh3.residual & ~fh2.residual)
    assert np.array_equal(where(studying, GREY), fh3.residual & fh2.residual)

    studying.press(Key.Key_S)
    studying.pick("leftMap", "FH2 over the picture")
    studying.rest()
    assert np.array_equal(where(studying, ORANGE, "leftPane"), fh2.residual)
    for pane, report in (("leftPane", fh2), ("rightPane", fh3)):
        assert f"{report.residual_count:,} · {format_bytes(report.nbytes)}" in studying.caption(
            pane
        )
    studying.pick("rightMap", "FH3 over the plane")
    studying.pick("leftMap", "Schl2 residuals")
    studying.rest()
    assert "fewer than Schl2" in studying.caption("rightPane")
    studying.pick("leftMap", "FH2 residuals")
    studying.rest()
    fewer = fh2.residual_count - fh3.residual_count
    assert f"{fewer:,} fewer than FH2" in studying.caption("rightPane")


def test_the_lossy_controls_give_way_until_a_drag(studying):
    lossy, lossless = ("psnrReadout", "rightCodec"), ("probeReadout", "rightMap")
    assert [studying[name].isVisible() for name in lossy + lossless] == [False, False, True, True]
    studying.hold(0.3)
    studying.release()
    studying.rest()
    assert [studying[name].isVisible() for name in lossy + lossless] == [True, True, False, False]
    assert "UFERS" in studying.caption("rightPane")
    assert "lossless here" in studying["residualKey"].text()


def test_each_predictor_shows_only_what_it_has(studying):
    studying.pick("planeCodec", "FH3")
    studying.rest()
    choose_plane(studying, 7)
    assert list(studying["estimativnessPlot"].places(studying.document.planes.current)) == [4, 5, 6]
    QTest.mouseMove(studying["leftPane"], place_of(studying, 30, 30))
    for predictor, words in (("Schl2", "fixed rule"), ("FH-X", "FH-X ")):
        studying.pick("planeCodec", predictor)
        studying.rest()
        studying.document.scene.point((30, 30), 0)
        assert words in studying["probeReadout"].text()
        assert not studying["estimativnessPlot"].isVisible()


def test_ranks_and_the_planes_of_a_cut_file_are_called_what_they_are(viewer, tmp_path):
    open_picture(viewer, tmp_path / "deep.png", PICTURE.pixels.astype(np.uint16) * 257)
    choose_plane(viewer, 3)
    assert "grey rank, bit 3" in viewer.caption("leftPane")
    assert "rank among the values" in viewer["residualKey"].text()

    lengths = [report_of("fh-adapt", bit).nbytes for bit in (7, 6, 5, 4)]
    (tmp_path / "cut.fhz").write_bytes(codec.encode(PICTURE, "fh-adapt")[: sum(lengths) + 100])
    viewer.open(tmp_path / "cut.fhz")
    assert viewer["planeSummary"].text().startswith("Cut file: 4 of 8 planes")
    choose_plane(viewer, 5)
    assert f"bit 5: {lengths[2]:,} bytes" in viewer["planeOutcome"].text()
    choose_plane(viewer, 2)
    assert "cut off the file" in viewer.caption("rightPane")


def test_after_cancel_the_empty_panels_promise_nothing(viewer, photo):
    gate = viewer.hold_up("codec.families.fh.backend.analyse")
    viewer.document.open(photo)
    viewer.wait(gate.reached.is_set)
    viewer.action("cancel").trigger()
    gate.set()
    viewer.rest()
    texts = [
        label.text() for label in viewer["probeDock"].findChildren(QLabel) if label.isVisible()
    ]
    assert "The work was cancelled. F5 resumes." in texts
    viewer.press(Key.Key_F5)
    viewer.rest()
    assert viewer["estimativnessPlot"].isVisible()


def test_a_low_window_offers_the_planes_and_does_not_grow_for_them(new_viewer, photo):
    viewer = new_viewer((911, 480))
    viewer.open(photo)
    viewer.click("planesHint")
    viewer.rest()
    choose_plane(viewer, 4)
    assert viewer.window.size().toTuple() == (911, 480)
    assert viewer["probeReadout"].isVisible() and not viewer["planesHint"].isVisible()


def test_the_strip_grows_with_the_window(opened):
    before = opened["bitsDock"].height()
    opened.window.resize(1920, 1152)
    opened.rest()
    assert opened["bitsDock"].height() == pytest.approx(1.5 * before, abs=3)


@pytest.mark.parametrize("eye", COLOUR_BLINDNESS)
def test_the_colours_of_a_contrast_stay_apart_for_colour_blind_eyes(eye):
    linear = np.array([rgb(colour) / 255 for colour in (ORANGE, BLUE, GREY, "#000000")]) ** 2.2
    seen = (linear @ np.transpose(eye)).clip(0, 1) ** (1 / 2.2)
    distances = np.linalg.norm(seen[:, None] - seen, axis=2)
    assert distances[np.triu_indices(4, 1)].min() > 0.45

"""The window on many frames, on pixels that are not square, and on metadata."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import codec
from app.viewer.views import probe
from codec.comparison.candidates import Choice
from codec.contract.cell import is_past
from codec.families.fh import backend
from tests.codec.formats.test_metadata import camera_file
from tests.pictures import animation
from tests.sequences import assert_same

FRAMES = animation(5, 40, 56, duration=50)


@pytest.fixture
def film(viewer, tmp_path):
    (tmp_path / "film.fhz").write_bytes(codec.encode_frames(FRAMES))
    viewer.document.opener.open(tmp_path / "film.fhz", then=viewer.action("actual").trigger)
    viewer.rest()
    return viewer


@pytest.fixture
def reply(monkeypatch):
    """Says which button the next message box gets, and whether its box is ticked."""

    def choose(text, tick=False):
        def answer(box):
            if tick:
                box.checkBox().setChecked(True)
            next(b for b in box.buttons() if b.text().replace("&", "") == text).click()

        monkeypatch.setattr(QMessageBox, "exec", answer)

    return choose


def step_to(viewer, frame):
    viewer["frameChooser"].setValue(frame)
    viewer.rest()


def save_losslessly(viewer, name="fh-adapt"):
    viewer.document.choose(1, Choice(name))
    viewer.rest()
    viewer.action("save").trigger()
    viewer.rest()


def test_each_step_through_a_sequence_decodes_one_frame(film, monkeypatch):
    calls, decode = [], backend.decode
    monkeypatch.setattr(backend, "decode", lambda *given: calls.append(1) or decode(*given))
    for frame in (1, 2, 3, 2):
        step_to(film, frame)
        assert np.array_equal(film.document.source.picture.pixels, FRAMES[frame].pixels)
    assert len(calls) == 3


def test_the_probe_and_the_bars_have_the_previous_frames_cells(film):
    film.turn_to("Estimativness")
    film.rest()
    assert not any(map(is_past, film.document.planes.current.report.cells))
    step_to(film, 2)
    film.document.planes.select(3)
    film.rest()
    plane, bars = film.document.planes.current, film["estimativnessPlot"]
    best = int(np.argmax(plane.report.estimativness))
    assert is_past(plane.report.cells[best])
    assert probe.grid_name(plane, plane.report.cells[best]) == "bit 3"
    QTest.mouseMove(bars, bars.places(plane)[best][1].center().toPoint())
    assert f"Cell {best + 1}: same place, previous frame" in bars.accessibleDescription()


def test_save_offers_all_frames_for_a_lossless_codec(film, answer, reply, tmp_path):
    step_to(film, 2)
    for button, expected in (("Save All Frames", FRAMES), ("Save This Frame", FRAMES[2:3])):
        saved = answer(tmp_path / f"{len(expected)}.fhz")
        reply(button)
        save_losslessly(film)
        timed = [replace(frame, duration=50) for frame in codec.read_frames(saved)]
        assert_same(timed, expected)
    assert codec.read(tmp_path / "5.fhz").duration == 50
    saved = answer(tmp_path / "none.fhz")
    reply("Cancel")
    save_losslessly(film)
    assert not saved.exists()


def test_save_keeps_the_metadata_only_if_it_is_ticked(viewer, answer, reply, tmp_path):
    (tmp_path / "camera.jpg").write_bytes(camera_file())
    viewer.open(tmp_path / "camera.jpg")
    for tick in (False, True):
        saved = answer(tmp_path / f"{tick}.fhz")
        reply("Save", tick)
        save_losslessly(viewer)
        picture = codec.read(saved)
        assert (picture.metadata is not None, picture.resolution) == (tick, (98, 204, "inch"))


def test_pixels_that_are_not_square_are_shown_in_proportion(viewer, tmp_path):
    pixels = np.zeros((60, 200), np.uint8)
    pixels[30:] = 255
    codec.write(tmp_path / "fax.tif", codec.Picture(pixels, resolution=(200, 100)))
    viewer.document.opener.open(tmp_path / "fax.tif", then=viewer.action("actual").trigger)
    viewer.rest()
    view = viewer.document.viewport.view
    column = viewer.screen("leftPane")[view.top : view.top + 121, view.left + 20, 0]
    assert column[:120].tolist() == [0] * 60 + [255] * 60 and column[120] != 255
    QTest.mouseMove(viewer["leftPane"], QPoint(view.left + 20, view.top + 101))
    assert viewer["pixelReadout"].text().startswith("x 20 y 50")

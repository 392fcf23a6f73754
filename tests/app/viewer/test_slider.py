import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication, QLabel, QSlider

import codec
from app.viewer.model.layers import Prefix, Still
from app.viewer.model.paced import Paced
from codec.base.units import format_bytes
from codec.contract import container
from codec.families.embedded import colour
from tests.app.viewer.driver import PATIENCE_SECONDS

Key = Qt.Key


def decoded(photo, nbytes, name="ufers", **options):
    return codec.decode(codec.encode(codec.read(photo), name, nbytes=nbytes, **options))


def test_opening_shows_the_original_beside_half_a_bit_a_pixel(opened, photo):
    original, expected = codec.read(photo), decoded(photo, 240 * 160 // 16)
    assert isinstance(opened["bitrateSlider"], QSlider)
    assert isinstance(opened["psnrReadout"], QLabel)
    assert np.array_equal(opened.picture_in("leftPane"), original.pixels)
    assert np.array_equal(opened.picture_in("rightPane"), expected.pixels)
    assert opened["psnrReadout"].text() == f"{codec.psnr(original, expected):.2f} dB"
    assert opened["ssimReadout"].text() == f"SSIM {codec.ssim(original, expected):.4f}"
    assert (opened["bppField"].text(), opened["sizeField"].text()) == ("0.50", "2.3")
    size = format_bytes(photo.stat().st_size)
    assert opened.caption("leftPane") == f"photo.png Original · PNG, {size} · 240×160 RGB"


def test_picture_readout_and_marker_follow_a_drag_both_ways(opened, photo):
    opened.document.rate._rest.setInterval(10**6)  # the handle never rests, however slow the test
    pane, plot, seen = opened["rightPane"], opened["rdPlot"], []
    opened.hold(0.4)
    for position in (0.6, 0.8, 0.5):
        opened.drag(position)
        nbytes = opened.document.rate.nbytes
        opened.wait(lambda n=nbytes: getattr(pane.frame.layer, "nbytes", 0) == n)
        expected = decoded(photo, nbytes)
        estimate = opened["psnrReadout"].text()
        assert np.array_equal(opened.picture_in("rightPane"), expected.pixels)
        assert estimate.startswith("≈ ")
        assert float(estimate[2:-3]) == pytest.approx(
            codec.psnr(codec.read(photo), expected), abs=0.5
        )
        assert 10**plot.rule == pytest.approx(8 * nbytes / (240 * 160))
        spot = plot.place_of(*plot.dots[0][:2]).toPoint()
        assert tuple(opened.screen("rdPlot")[spot.y(), spot.x()]) == (0x00, 0x72, 0xB2)
        seen.append(nbytes)
    assert seen[2] < seen[0] < seen[1]


def test_a_draft_gives_way_to_the_exact_picture_when_the_held_handle_rests(opened):
    opened.hold(0.4)
    assert isinstance(opened.document.lead.rendition.layer, Prefix)
    opened.rest()
    assert isinstance(opened["rightPane"].frame.layer, Still)
    assert not opened["psnrReadout"].text().startswith("≈")


def test_moves_do_not_queue_up_behind_a_slow_frame(opened):
    rendered = []
    gate = opened.hold_up(
        "app.viewer.model.layers.Prefix.pixels",
        when=lambda layer, *_: not rendered.append(layer.nbytes),
    )
    opened["bitrateSlider"].setValue(500)
    assert gate.reached.wait(PATIENCE_SECONDS)
    for value in range(510, 1500, 10):
        opened["bitrateSlider"].setValue(value)
    gate.set()
    opened.rest()
    assert rendered[1:] in ([], [opened.document.rate.nbytes])


def test_saving_during_a_drag_writes_the_bytes_on_view(opened, photo, answer, tmp_path):
    saved = answer(tmp_path / "out.ufers")
    opened.hold(0.55)
    nbytes = opened.document.rate.nbytes
    opened.action("save").trigger()
    opened.drag(0.9)
    opened.rest()
    assert saved.read_bytes() == codec.encode(codec.read(photo), "ufers", nbytes=nbytes)


def test_keys_step_the_slider_from_the_header_to_the_end(opened, photo):
    rate = opened.document.rate
    opened.press(Key.Key_Right)
    assert rate.nbytes == 2618
    opened.press(Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert rate.nbytes == 1309
    opened.press(Key.Key_Home)
    assert rate.nbytes == container.HEADER_BYTES
    opened.press(Key.Key_End)
    assert rate.nbytes == len(codec.encode(codec.read(photo), "ufers"))


def test_sizes_can_be_typed_and_a_mistake_is_explained(opened):
    for field, text, nbytes in (("bppField", "0.25", 1200), ("sizeField", "3", 3072)):
        opened.type(field, text)
        assert opened.document.lead.rendition.nbytes == nbytes
    opened.type("targetField", "lots")
    assert opened.banner().startswith("“lots” is not a target; write 50 KB, 0.25 bpp, q80, ")
    assert opened.document.rate.nbytes == 3072
    opened.type("targetField", "3 B")
    assert opened.banner() == "UFERS needs at least 24 B for this picture."


def test_a_psnr_is_reached_with_no_byte_to_spare_or_the_shortfall_is_told(opened, photo):
    opened.type("targetField", "reach 38 dB")
    opened.rest()
    nbytes, original = opened.document.rate.nbytes, codec.read(photo)
    short, enough = (codec.psnr(original, decoded(photo, n)) for n in (nbytes - 1, nbytes))
    assert short < 38 <= enough
    opened.type("targetField", "90 dB")
    opened.rest()
    best = opened["psnrReadout"].text()
    assert opened.banner() == f"UFERS reaches at most {best} on this picture, not 90."


def test_a_click_on_the_plot_moves_the_slider(opened):
    opened.click("rdPlot", opened["rdPlot"].place_of(np.log10(2), 35))
    assert float(opened["bppField"].text()) == pytest.approx(2, rel=0.03)


def test_with_a_lossless_codec_the_slider_steps_through_the_planes(opened, photo):
    original = codec.read(photo)
    data = codec.encode(original, "fh-adapt")
    ends = container.read_sections(data, container.HEADER_BYTES)[1]
    opened.pick("rightCodec", "FH-Adapt")
    opened.rest()
    assert opened["psnrReadout"].text() == "exact"
    opened["bitrateSlider"].setFocus()
    for _ in range(9):
        opened.press(Key.Key_Left)
    opened.rest()
    assert opened.document.lead.rendition.made.data == data[: ends[-10]]
    assert np.array_equal(opened.picture_in("rightPane"), codec.decode(data[: ends[-10]]).pixels)
    assert "without the lowest" in opened.caption("rightPane")
    opened.pick("rightCodec", "UFERS")
    opened.rest()
    assert opened.document.lead.rendition.nbytes == ends[-10]


def test_an_option_codes_the_picture_again(opened, photo):
    menu = opened["rightOptions"].menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "8").trigger()
    opened.rest()
    assert opened.caption("rightPane").startswith("UFERS (block 8) 2.3 KiB")
    assert np.array_equal(opened.picture_in("rightPane"), decoded(photo, 2400, block=8).pixels)


def test_a_large_picture_can_be_scrubbed_while_its_higher_rates_are_coded(
    viewer, photo, monkeypatch
):
    monkeypatch.setattr("app.viewer.model.codings._STAGED_SAMPLES", (1000,))
    gate = viewer.hold_up("codec.api.encode", when=lambda *_, nbytes, **__: nbytes is None)
    viewer.document.open(photo)
    viewer.wait(lambda: viewer.document.rate.coded_bytes)
    viewer.type("bppField", "0.2")
    expected = codec.Progressive(viewer.document.lead.coding.data).psnr(codec.read(photo), 960)
    viewer.wait(lambda: viewer["psnrReadout"].text() == f"{expected:.2f} dB")
    viewer.type("bppField", "3")
    viewer.wait(lambda: "the rest is being coded" in viewer.caption("rightPane"))
    assert viewer.document.planes.analysis is None
    gate.set()
    viewer.rest()
    assert viewer.document.lead.rendition.nbytes == 14400
    assert "coded" not in viewer.caption("rightPane")


def test_a_huge_picture_gets_its_higher_rates_only_when_they_are_wanted(viewer, photo, monkeypatch):
    monkeypatch.setattr("app.viewer.model.codings._HUGE_SAMPLES", 1000)
    viewer.open(photo)
    viewer.type("bppField", "1")
    viewer.rest()
    assert viewer.document.rate.coded_bytes == 240 * 160 * 1.5 / 8
    viewer.type("bppField", "3")
    viewer.rest()
    assert (viewer.document.rate.coded_bytes, viewer.document.lead.result.nbytes) == (None, 14400)


def test_coding_pauses_for_the_frame_of_a_move_but_not_for_a_held_handle(opened):
    opened.document.rate._rest.setInterval(10**6)
    coder = opened.document.lead._coder
    gate = opened.hold_up("app.viewer.model.layers.Prefix.pixels")
    opened.hold(0.4)
    assert gate.reached.wait(PATIENCE_SECONDS) and coder.must_wait
    gate.set()
    opened.wait(lambda: not coder.must_wait)
    assert isinstance(opened["rightPane"].frame.layer, Prefix)
    assert opened.document.workers.scrubbing


def test_a_move_ends_the_exact_decoding_of_the_size_that_it_leaves(opened, monkeypatch):
    merged, merge = [], colour.merge
    monkeypatch.setattr("codec.families.embedded.dct._PATCH_SAMPLES", 720)  # ten rows of blocks
    monkeypatch.setattr(colour, "merge", lambda *words: merged.append(merge(*words)))
    monkeypatch.setattr(Prefix, "pixels", lambda *_: np.zeros((160, 240), np.uint8))
    gate = opened.hold_up("codec.families.embedded.cosine.inverse")
    opened.hold(0.4)
    opened.wait(gate.reached.is_set)
    opened.document.rate._rest.setInterval(10**6)
    opened.drag(0.6)
    gate.set()
    opened.wait(lambda: not opened.document.lead._decoder.tasks)
    assert len(merged) == 1


def test_a_paced_update_waits_only_during_a_drag_and_is_never_lost(viewer):
    workers, told, state = viewer.document.workers, [], [0]
    paced = Paced(viewer.window, workers, lambda: told.append(state[0]))
    for state[0] in range(6):
        workers.scrubbing = state[0] >= 2
        paced.ask()
    assert told == [0, 1, 2]
    viewer.wait(lambda: len(told) > 3)
    assert told == [0, 1, 2, 5]


def test_new_figures_of_the_same_width_do_not_lay_out_the_window_again(opened):
    class Watcher(QObject):
        def eventFilter(self, _, event):
            events.append(event.type())
            return False

    def drag_to(position):
        opened.drag(position)
        opened.wait(lambda: opened["rightPane"].frame.layer is opened.document.lead.rendition.layer)
        opened.wait(lambda: not opened.document.workers.draws_a_move)
        for _ in range(12):  # a request for layout climbs one widget at each turn
            QApplication.processEvents()
        return opened["psnrReadout"].text(), opened["ratioReadout"].text()

    opened.document.rate._rest.setInterval(10**6)
    events, watcher = [], Watcher()
    opened.hold(0.4)
    before = drag_to(0.5)
    opened.window.installEventFilter(watcher)
    assert set(drag_to(0.6)).isdisjoint(before)
    assert QEvent.Type.LayoutRequest not in events
    opened.window.removeEventFilter(watcher)

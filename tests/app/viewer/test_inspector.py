import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import codec
from codec import catalog
from codec.base.job import Job
from codec.base.units import format_bytes
from codec.progressive import stream_insight

Key = Qt.Key


def report_of(photo, name, component, bit, kept=None):
    entry = catalog.find(name)
    analysis = entry.backend().analyse(codec.read(photo), name, Job(), **entry.settings({}))
    return analysis.report(component, bit, Job(), kept)


def test_a_chosen_plane_fills_the_panes_until_escape(opened, photo):
    report, total = report_of(photo, "fh-adapt", 0, 5), codec.encode(codec.read(photo), "fh-adapt")
    assert format_bytes(len(total)) in opened["planeSummary"].text()
    opened.click("planeStrip", opened["planeStrip"].column_of(5).center())
    opened.rest()
    assert np.array_equal(opened.picture_in("leftPane")[..., 0], 255 * report.plane)
    assert np.array_equal(opened.picture_in("rightPane")[..., 0], 255 * report.residual)
    assert f"bit 5: {report.nbytes:,} bytes" in opened["planeOutcome"].text()
    opened.press(Key.Key_Escape)
    opened.rest()
    assert np.array_equal(opened.picture_in("leftPane"), codec.read(photo).pixels)


def test_another_codec_component_and_plane_are_chosen_by_keyboard(opened, photo):
    opened.pick("planeCodec", "FH3")
    opened.rest()
    opened.pick("planeComponent", opened["planeComponent"].itemText(1))
    opened.press(Key.Key_4, Qt.KeyboardModifier.AltModifier)
    opened.press(Key.Key_Right)
    opened.press(Key.Key_Return)
    opened.rest()
    residual = report_of(photo, "fh3", 1, 6).residual
    assert np.array_equal(opened.picture_in("rightPane")[..., 0], 255 * residual)


def test_dropped_cells_are_grey_in_the_order_they_fell(opened, photo):
    opened.document.planes.select(5)
    report, bars = report_of(photo, "fh-adapt", 0, 5), opened["estimativnessPlot"]
    places, screen = bars.places(opened.document.planes.current), opened.screen("estimativnessPlot")
    by_place = sorted(places, key=lambda index: places[index][1].left())
    assert report.drop_order
    assert tuple(by_place[-len(report.drop_order) :]) == report.drop_order
    for index, (square, slot) in places.items():
        colour = screen[int(square.top()) + 2, int(square.left()) + 2]
        assert (tuple(colour) == (0xAA, 0xB1, 0xBA)) == (index in report.drop_order)
        strip = screen[int(slot.top()) : int(slot.bottom()), int(slot.center().x())]
        assert (strip == colour).all(axis=1).any()


def test_a_click_on_a_cell_codes_the_plane_again_without_it(opened, photo):
    before = report_of(photo, "fh-adapt", 0, 7)
    after = report_of(photo, "fh-adapt", 0, 7, (False, *before.kept[1:]))
    opened.click("planeStrip", opened["planeStrip"].column_of(7).center())
    square = opened["estimativnessPlot"].places(opened.document.planes.current)[0][0]
    opened.click("estimativnessPlot", square.center())
    opened.rest()
    assert (
        f"{after.nbytes:,} bytes ({after.nbytes - before.nbytes:+,})"
        in opened["planeOutcome"].text()
    )
    assert np.array_equal(opened.picture_in("rightPane")[..., 0], 255 * after.residual)
    QTest.keyClick(opened["estimativnessPlot"], Key.Key_Space)
    opened.rest()
    assert np.array_equal(opened.picture_in("rightPane")[..., 0], 255 * before.residual)


def test_the_costs_show_where_dropping_stopped_and_the_chosen_k(opened, photo):
    report = report_of(photo, "fh-adapt", 0, 7)
    opened.turn_to("Costs")
    cells, gaps = opened["costPlot"], opened["gapCodePlot"]
    assert cells.dots[0].x == sum(report.kept)
    assert list(cells.series[0].y * 1024) == pytest.approx(
        [b - dict(report.cost_curve)[sum(report.kept)] for _, b in sorted(report.cost_curve)]
    )
    assert list(gaps.series[0].y * 1024) == [nbytes for _, nbytes in sorted(report.k_curve)]
    assert gaps.dots[0].y * 1024 == pytest.approx(dict(report.k_curve)[report.k])


def test_fh_x_shows_its_bits_spent_and_what_each_probe_contributes(opened, photo):
    opened.pick("planeCodec", "FH-X")
    opened.rest()
    opened.document.planes.select(3)
    opened.action("bits_spent").trigger()
    opened.rest()
    report = report_of(photo, "fh-x", 0, 3)
    assert opened["contributionPlot"].isVisible()
    for part in report.contributions:
        assert part.name in opened["contributionPlot"].accessibleDescription()
    brightness = opened.picture_in("rightPane").sum(axis=2)
    assert (
        np.corrcoef(brightness.ravel(), np.sqrt(report.bits_spent.clip(0, 2)).ravel())[0, 1] > 0.95
    )


def test_the_inside_of_the_stream_follows_the_slider(opened, photo):
    assert opened.document.inside.look is None
    opened.turn_to("Inside the stream")
    opened.type("sizeField", "4")
    opened.rest()
    opened.click("streamMap1")
    opened.rest()
    insight = stream_insight(codec.Progressive(codec.encode(codec.read(photo), "ufers")), 4096)
    assert f"4.0 KiB · bit plane {insight.plane}" in opened["insideSummary"].text()
    assert f"{insight.significant_count:,} of" in opened.caption("rightPane")
    assert np.array_equal(opened.picture_in("rightPane")[..., 0] > 128, insight.significant > 0)


def test_planes_that_are_not_on_view_are_not_analysed(opened, photo):
    assert {component for component, _ in opened.document.planes._planes} == {0}
    opened.press(Key.Key_H)
    opened.open(photo)
    assert opened.document.planes.analysis is None

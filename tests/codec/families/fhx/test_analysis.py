from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from codec.base.errors import Cancelled, CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.families.fhx import analysis, backend
from tests.codec.families.fhx.samples import drawing, encoded, opened, page
from tests.pictures import noise, photo_like


def analysed(picture):
    return backend.analyse(picture, "fh-x", Job())


def reports(picture):
    planes = analysed(picture)
    return [
        planes.report(c, b, Job()) for c, depth in enumerate(planes.depths) for b in range(depth)
    ]


@pytest.mark.parametrize(
    "picture",
    [page(200, 300), photo_like(60, 70, 3), photo_like(40, 1100), drawing(90, 120), noise(40, 40)],
    ids=["page", "colour", "two tiles", "drawing", "raw"],
)
def test_the_planes_add_up_to_the_file(picture):
    planes = reports(picture)
    coded = sum(map(len, opened(encoded(picture))[1][1:]))
    assert sum(plane.nbytes for plane in planes) == pytest.approx(coded, abs=6)
    assert sum(plane.bits_spent.sum() for plane in planes) / 8 == pytest.approx(coded, rel=0.01)


def test_planes_are_those_of_the_picture():
    picture = photo_like(30, 40, 3)
    planes = analysed(picture)
    assert list(planes.components) == ["G", "R", "B"]
    assert np.array_equal(planes.report(1, 5, Job()).plane, picture.pixels[..., 0] >> 5 & 1)


def test_a_residual_is_a_bit_that_cost_more_than_one():
    report = analysed(photo_like(50, 60)).report(0, 2, Job())
    assert np.array_equal(report.residual, report.bits_spent > 1)
    assert 0 < report.residual_count == report.residual.sum() < 1500


def test_a_lone_dot_is_where_the_bits_go():
    pixels = np.zeros((60, 80), bool)
    pixels[40, 50] = True
    (report,) = reports(Picture(pixels))
    assert report.residual[40, 50]
    assert np.unravel_index(report.bits_spent.argmax(), pixels.shape) == (40, 50)


def test_contributions_add_up_to_what_mixing_saved():
    pixels = noise(100, 150, depth=1).pixels.repeat(2, axis=0).repeat(2, axis=1)
    pixels[:, ::6], pixels[:, 1::6] = False, True  # leaves no blank paper for the shortcut
    (report,) = reports(Picture(pixels))
    saved = sum(contribution.value for contribution in report.contributions)
    assert saved == pytest.approx(pixels.size / 8 - report.nbytes, abs=2)
    assert saved > pixels.size / 16


def test_least_squares_contributes_most_to_a_photograph():
    report = analysed(photo_like(80, 90)).report(0, 3, Job())
    best = max(report.contributions, key=lambda contribution: contribution.value)
    assert (best.name, len(best.cells)) == ("least squares", 18)


def test_a_drawing_shows_which_guess_was_right():
    picture = drawing(60, 90)
    planes = analysed(picture)
    assert planes.components[-1] == "guesses"
    right = sum(planes.report(3, bit, Job()).plane * 1 for bit in range(8))
    assert right.max() == 1
    assert right.mean() > 0.7
    assert not planes.report(0, 0, Job()).bits_spent[right == 1].any()


def test_a_constant_picture_has_a_plane_that_costs_nothing():
    (report,) = reports(Picture(np.ones((5, 6), bool)))
    assert (report.stored_as, report.nbytes, report.residual_count) == ("constant", 0, 0)
    assert report.plane.all()


def test_the_encoder_runs_once_for_all_planes_and_threads(monkeypatch):
    runs, encode_tile = [], analysis.encode_tile
    monkeypatch.setattr(analysis, "encode_tile", lambda *a: runs.append(a) or encode_tile(*a))
    planes = analysed(photo_like(100, 120))
    assert not runs
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda bit: planes.report(0, bit, Job()).nbytes, range(8)))
    assert len(runs) == 1


def test_a_cancelled_analysis_can_be_asked_again():
    def cancel(_):
        raise Cancelled

    picture = photo_like(30, 40)
    planes = analysed(picture)
    with pytest.raises(Cancelled):
        planes.report(0, 0, Job(cancel))
    assert planes.report(0, 0, Job()).nbytes == reports(picture)[0].nbytes


def test_missing_planes_and_switched_cells_are_refused():
    planes = analysed(page(10, 10))
    with pytest.raises(CodecError, match="no bit 1"):
        planes.report(0, 1, Job())
    with pytest.raises(CodecError, match="cannot be switched"):
        planes.report(0, 0, Job(), kept=[True])

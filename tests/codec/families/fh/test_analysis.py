from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

import codec
from codec import Cell
from codec.base.job import Job
from codec.contract import container
from codec.families.fh import backend
from tests.pictures import noise, photo_like

PICTURE = photo_like(70, 90)


def report(name, bit, kept=None, picture=PICTURE, component=0, **options):
    return backend.analyse(picture, name, Job(), **options).report(component, bit, Job(), kept)


def recount(channels, component, bit, cells):
    """The paper's e_all, straight from pixels shaped (components, H, W)."""
    _, height, width = channels.shape
    padded = np.pad(channels.astype(int), ((0, 0), (6, 6), (6, 6)))
    context = np.zeros((height, width), int)
    for cell in cells:
        values = padded[component - cell.channel, 6 + cell.dy :, 6 + cell.dx :][:height, :width]
        context = 2 * context + (values >> (bit + cell.plane) & 1)
    q = np.zeros((2, 2 ** len(cells)), int)
    np.add.at(q, (channels[component] >> bit & 1, context), 1)
    return q.min(0).sum()


def without(cells, unwanted):
    return [cell for cell in cells if cell != unwanted]


@pytest.mark.parametrize("name", ["fh2", "fh3", "fh-adapt"])
@pytest.mark.parametrize(("component", "bit"), [(0, 7), (0, 4), (1, 7), (2, 5), (2, 0)])
def test_estimativness_from_the_folded_table_equals_a_recount(name, component, bit):
    picture = photo_like(50, 60, 3)
    channels = picture.pixels.transpose(2, 0, 1)[[1, 0, 2]]
    found = report(name, bit, None, picture, component, colour="channels")
    cells = [c for i, c in enumerate(found.cells) if found.kept[i] or i in found.drop_order]

    def rise(cell):
        return recount(channels, component, bit, without(cells, cell)) - residuals

    for index in found.drop_order:
        residuals = recount(channels, component, bit, cells)
        assert found.estimativness[index] == rise(found.cells[index]) == min(map(rise, cells))
        cells = without(cells, found.cells[index])
    residuals = recount(channels, component, bit, cells)
    assert found.residual_count == found.residual.sum() == residuals
    assert [found.estimativness[found.cells.index(c)] for c in cells] == list(map(rise, cells))
    assert np.array_equal(found.plane, channels[component] >> bit & 1)


def test_dropping_stops_where_the_cost_first_rises_and_the_curve_goes_on():
    found = report("fh-adapt", 5)
    sizes, costs = zip(*found.cost_curve, strict=True)
    stop = len(found.drop_order)
    assert sizes == tuple(range(len(found.cells), -1, -1))
    assert sizes[stop] == sum(found.kept) > 0
    assert list(costs[: stop + 1]) == sorted(costs[: stop + 1], reverse=True)
    assert costs[stop + 1] > costs[stop]


def test_a_picture_of_ordinary_size_starts_from_twenty_cells_in_several_planes_and_channels():
    cells = report("fh-adapt", 3, None, photo_like(512, 512, 3), 2, colour="channels").cells
    assert len(cells) == 20
    assert {cell.plane for cell in cells} >= {0, 1, 2}
    assert {cell.channel for cell in cells} == {0, 1}
    assert any(cell.dy > 0 for cell in cells)


def test_fh3_numbers_its_cells_as_the_paper_does():
    top = report("fh3", 7)
    assert (top.cells[3], top.cells[1], top.cells[5]) == (
        Cell(0, 0, 1),
        Cell(0, -1, 1),
        Cell(0, -1),
    )
    assert top.kept == (False,) * 4 + (True,) * 3
    assert top.residual_count == report("fh2", 7).residual_count


def test_lena_shows_the_pattern_of_the_papers_table(corpus):
    lena = codec.Picture(np.array(Image.open(corpus / "classic/lena256.png")))
    e5, e6, e7 = report("fh3", 7, None, lena).estimativness[4:]
    assert (e5, e7) == (0, 0)
    assert e6 > 1000
    for bit in (6, 5, 4, 3):
        assert set(np.argsort(report("fh3", bit, None, lena).estimativness)[-3:] + 1) == {2, 4, 6}


def test_the_residuals_of_schl2_are_the_corners():
    pixels = np.zeros((9, 9), bool)
    pixels[2:5, 3:7] = True
    found = report("schl2", 0, None, codec.Picture(pixels))
    assert np.argwhere(found.residual).tolist() == [[2, 3], [2, 7], [5, 3], [5, 7]]


@pytest.mark.parametrize("name", ["schl2", "fh2", "fh3", "fh-adapt"])
def test_the_bytes_reported_are_those_in_the_file(name):
    sections, _ = container.read_sections(codec.encode(PICTURE, name), container.HEADER_BYTES)
    assert [report(name, bit).nbytes for bit in range(7, -1, -1)] == list(map(len, sections))


def test_the_chosen_k_is_the_lowest_point_of_its_curve():
    found = report("fh3", 4)
    assert found.k == min(found.k_curve, key=lambda point: point[1])[0]
    assert found.stored_as == f"gaps, K = {found.k}"
    assert report("fh3", 4, coding="fixed").k_curve == found.k_curve


def test_a_plane_says_how_it_is_stored():
    flat = codec.Picture(np.full((20, 20), 5, np.uint8))
    assert report("fh3", 0, None, flat, colour="channels").stored_as == "constant"
    assert report("fh3", 0, None, noise(40, 40)).stored_as == "raw"


def test_switching_a_cell_codes_the_plane_with_exactly_those_cells():
    chosen = report("fh-adapt", 5)
    assert report("fh-adapt", 5, chosen.kept).nbytes == chosen.nbytes
    for index in range(len(chosen.cells)):
        kept = tuple(keep != (i == index) for i, keep in enumerate(chosen.kept))
        switched = report("fh-adapt", 5, kept)
        cells = [cell for cell, keep in zip(chosen.cells, kept, strict=True) if keep]
        assert switched.kept == kept
        assert switched.residual_count == recount(PICTURE.pixels[None], 0, 5, cells)


def test_reports_from_many_threads_agree_with_those_from_one():
    analysis = backend.analyse(PICTURE, "fh-adapt", Job())
    with ThreadPoolExecutor(8) as pool:
        sizes = pool.map(lambda bit: analysis.report(0, bit, Job()).nbytes, range(8))
    assert list(sizes) == [report("fh-adapt", bit).nbytes for bit in range(8)]


@pytest.mark.parametrize(
    ("name", "bit", "kept", "message"),
    [
        ("fh3", 8, None, "no bit 8"),
        ("fh3", 3, [True], "has 7 cells, not 1"),
        ("schl2", 3, [True] * 3, "cannot be switched"),
    ],
)
def test_an_impossible_request_is_refused(name, bit, kept, message):
    with pytest.raises(codec.CodecError, match=message):
        report(name, bit, kept)

"""A pixel's story, and the map without a cell, against what the codecs really store."""

import numpy as np
import pytest

import codec
from codec import catalog, info
from codec.base.job import Job
from codec.contract import container
from codec.contract.insight import Samples
from codec.families.fh import backend
from codec.families.fh.encoder import PlaneEncoder
from codec.families.fh.section import NO_PREDICTOR
from codec.families.fh.stream import unpack_stream
from codec.formats.writing import to_bytes
from codec.our_files.opening import open_header
from tests.pictures import noise, photo_like

HEIGHT, WIDTH = 40, 52
GREY = photo_like(HEIGHT, WIDTH)
COLOURS = np.random.default_rng(1).integers(0, 256, (16, 3), np.uint8)
PICTURES = {
    "grey": GREY,
    "colour": photo_like(HEIGHT, WIDTH, 3),
    "palette": codec.Picture(COLOURS[GREY.pixels >> 4]),
    "deep": photo_like(HEIGHT, WIDTH, depth=16),
    "ranks": codec.Picture(GREY.pixels.astype(np.uint16) * 257),
    "bilevel": codec.Picture(GREY.pixels > 120),
}


def pixels_to_try(seed):
    """The corners, a few on each edge, and a few anywhere."""
    rng = np.random.default_rng(seed)
    columns, rows = rng.integers(WIDTH, size=24).tolist(), rng.integers(HEIGHT, size=24).tolist()
    return [
        *((x, y) for x in (0, WIDTH - 1) for y in (0, HEIGHT - 1, *rows[:3])),
        *((x, y) for x in columns[:3] for y in (0, HEIGHT - 1)),
        *zip(columns, rows, strict=True),
    ]


def reports_of(analysis):
    places = ((c, bit) for c, depth in enumerate(analysis.depths) for bit in range(depth))
    return {place: analysis.report(*place, Job(), explained=True) for place in places}


def opened(data):
    _, header, offset = open_header(data)
    return header, container.read_sections(data, offset)[0]


def stored_residuals(picture, name):
    """Read out of the file, for each plane that it stores by prediction."""
    layout, sections = unpack_stream(*opened(codec.encode(picture, name)))
    return {
        plane: set(np.concatenate(list(section.residuals([HEIGHT * WIDTH]))).tolist())
        for plane, section in zip(layout.planes, sections, strict=True)
        if section.predictor != NO_PREDICTOR and section.body
    }


def cell_bits(reports, report, index):
    cell, padded = report.cells[index], np.pad(reports[report.sources[index]].plane, 6)
    return padded[6 + cell.dy :, 6 + cell.dx :][:HEIGHT, :WIDTH]


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize("name", ["schl2", "fh2", "fh3", "fh-adapt"])
def test_a_story_tells_the_residual_in_the_file_and_a_recount_of_its_context(name, kind):
    reports = reports_of(backend.analyse(PICTURES[kind], name, Job()))
    stored = stored_residuals(PICTURES[kind], name)
    assert stored
    for seed, (place, report) in enumerate(reports.items()):
        cells = {i: cell_bits(reports, report, i) for i in np.flatnonzero(report.kept)}
        for x, y in pixels_to_try(seed):
            story = report.explanation.story(x, y)
            assert (story.bit, story.is_residual) == (report.plane[y, x], report.residual[y, x])
            assert place not in stored or story.is_residual == (y * WIDTH + x in stored[place])
            assert dict(story.context) == {index: bits[y, x] for index, bits in cells.items()}
            if name == "schl2":
                assert story.followers is None
                assert story.prediction == sum(bit for _, bit in story.context) % 2
                continue
            alike = np.ones((HEIGHT, WIDTH), bool)
            for bits in cells.values():
                alike &= bits == bits[y, x]
            zeros, ones = np.bincount(report.plane[alike], minlength=2)
            assert (story.followers, story.prediction) == ((zeros, ones), ones > zeros)


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize("name", ["fh2", "fh3", "fh-adapt"])
def test_the_pixels_gained_less_those_lost_without_a_cell_are_its_bar(name, kind):
    analysis, bars = backend.analyse(PICTURES[kind], name, Job()), []
    for place, report in reports_of(analysis).items():
        for index in np.flatnonzero(report.kept).tolist():
            before, after = report.residual, report.explanation.residual_without(index, Job())
            assert (after & ~before).sum() - (before & ~after).sum() == report.estimativness[index]
            bars.append(report.estimativness[index])
        if any(report.kept):
            kept = [on and i != index for i, on in enumerate(report.kept)]
            assert np.array_equal(after, analysis.report(*place, Job(), kept).residual)
    assert max(bars) > 0


@pytest.mark.parametrize("kind", [*PICTURES, "noise", "flat"])
def test_fh_x_tells_the_chance_and_the_bits_spent(kind):
    flat = codec.Picture(np.full((HEIGHT, WIDTH), 5, np.uint8))
    picture = (PICTURES | {"noise": noise(HEIGHT, WIDTH), "flat": flat})[kind]
    reports = reports_of(catalog.find("fh-x").backend().analyse(picture, "fh-x", Job()))
    for seed, report in enumerate(reports.values()):
        for x, y in pixels_to_try(seed):
            story = report.explanation.story(x, y)
            assert (story.bit, story.is_residual) == (report.plane[y, x], report.residual[y, x])
            assert story.bits_spent == report.bits_spent[y, x]
            assert story.is_residual == (story.chance is not None and story.chance < 0.5)


def test_components_say_what_their_planes_are_the_bits_of():
    def samples(kind, **options):
        return backend.analyse(PICTURES[kind], "fh3", Job(), **options).samples

    assert (samples("ranks"), samples("palette")) == ((Samples.RANKS,), (Samples.INDICES,))
    assert samples("colour", colour="differences") == (Samples.VALUES, *[Samples.DIFFERENCES] * 2)


@pytest.mark.parametrize("kind", ["grey", "colour", "palette"])
def test_the_planes_left_in_a_cut_file_keep_their_numbers_and_their_bytes(kind):
    header, sections = opened(codec.encode(PICTURES[kind], "fh-adapt"))
    whole = reports_of(backend.analyse(PICTURES[kind], "fh-adapt", Job()))
    cut = backend.analyse_file(header, sections[: len(sections) // 2], "fh-adapt", Job())
    assert len(cut.lost) == len(sections) - len(sections) // 2
    for place in whole.keys() - set(cut.lost):
        report = cut.report(*place, Job())
        assert report.nbytes == whole[place].nbytes
        assert np.array_equal(report.residual, whole[place].residual)
    with pytest.raises(codec.CodecError, match="the file is cut before bit"):
        cut.report(*cut.lost[0], Job())


def test_info_passes_over_each_plane_once_and_still_gives_the_residuals_of_fh2(monkeypatch):
    simpler = reports_of(backend.analyse(GREY, "fh2", Job()))
    descents, descent = [], PlaneEncoder.descent
    monkeypatch.setattr(PlaneEncoder, "descent", lambda *a: descents.append(a) or descent(*a))
    planes = info.file_facts(to_bytes(GREY, ".png")[0], GREY, Job())["planes"]
    assert len(descents) == len(planes) == 8
    for plane in planes:
        assert plane["fh2_residuals"] == simpler[0, plane["bit"]].residual_count

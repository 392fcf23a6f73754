from itertools import count

import numpy as np
import pytest

import codec
from codec import Cell
from codec.contract import container
from codec.families.fh import backend
from codec.families.fh.probes import CANDIDATES, FH3, checked_probe
from tests.pictures import noise, photo_like


def random_probe(rng):
    cells = [Cell(*map(int, rng.integers((-6, -6, 0, 0), (7, 7, 3, 3)))) for _ in range(6)]
    cells += [Cell(int(dx), 0) for dx in rng.integers(-6, 0, 3)]
    causal = {c for c in cells if c.plane or c.channel or (c.dy, c.dx) < (0, 0)}
    return rng.permutation(sorted(causal))


@pytest.mark.parametrize("name", ["fh3", "fh-adapt"])
def test_any_causal_probe_gives_the_picture_back(name):
    rng = np.random.default_rng(0)
    for seed in range(20):
        picture = photo_like(*rng.integers(1, 90, 2), channels=3, depth=4, seed=seed)
        data = codec.encode(picture, name, probe=random_probe(rng))
        assert np.array_equal(codec.decode(data).pixels, picture.pixels)


def test_a_probe_that_knows_the_period_of_a_pattern_predicts_it():
    pixels = np.tile(noise(100, 6, depth=1).pixels, 50)
    data = codec.encode(pixels, "fh2", probe=[(-6, 0)])
    assert len(data) < len(codec.encode(pixels, "fh2")) / 10
    assert np.array_equal(codec.decode(data).pixels, pixels)


def test_a_cell_in_another_channel_makes_a_copy_of_it_nearly_free():
    grey = noise(64, 64).pixels
    copies = np.dstack([grey] * 3)
    data = codec.encode(copies, "fh3", colour="channels", probe=[Cell(0, 0, channel=1)])
    assert len(data) < grey.size + 250
    assert np.array_equal(codec.decode(data).pixels, copies)


@pytest.mark.parametrize("probe", [None, (), FH3[2:]])
def test_a_file_remembers_its_options(probe):
    data = codec.encode(
        photo_like(9, 9, 3), "fh-adapt", coding="log", colour="palette", probe=probe
    )
    header, offset = container.read_header(data)
    options = backend.options_used(header, container.read_sections(data, offset)[0])
    assert options.pop("probe", None) == probe
    assert options == {"coding": "log", "colour": "palette"}


def test_our_own_candidates_keep_the_rules():
    assert len(set(CANDIDATES)) == len(CANDIDATES)
    assert all(checked_probe([cell]) == (cell,) for cell in CANDIDATES)


@pytest.mark.parametrize(
    ("probe", "message"),
    [
        ([(-1, 0), (0, 0)], r"cell 2 of the probe, \(0, 0, 0, 0\), is not known yet"),
        ([(1, 0)], "not known yet"),
        ([(-1, 1)], "not known yet"),
        ([(-7, 0)], "too far away"),
        ([(0, 0, -1, 1)], "more significant planes"),
        ([(0, 0, 1, -1)], "earlier components"),
        ([(-1, 0), Cell(-1, 0)], "given twice"),
        ([(dx, dy) for dx in range(6) for dy in range(-4, 0)], "at most 22 cells"),
        (((0, -n) for n in count(1)), "at most 22 cells"),
        ((-1, 0), "2 to 4 whole numbers"),
        ([(-1.0, 0)], "2 to 4 whole numbers"),
        ([(-1, 0, 0, 0, 0)], "2 to 4 whole numbers"),
        ("fh3", "sequence of cells"),
        (7, "sequence of cells"),
    ],
)
def test_a_bad_probe_is_refused_with_the_reason(probe, message):
    with pytest.raises(codec.CodecError, match=message):
        codec.encode(photo_like(4, 4), "fh-adapt", probe=probe)

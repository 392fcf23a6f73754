import csv
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import codec
from codec import Cancelled, CodecError, Picture
from codec.base.job import Job
from codec.colour import icc
from codec.colour.conversion import Space
from codec.measures import ssimulacra2 as measure
from codec.measures import ssimulacra2_kernels, ssimulacra2_map
from tests.pictures import photo_like

#: From Cloudinary's reference program, version 2.1: posterised, smeared, and lowest bit flipped.
REFERENCE = {
    "camera.png": (25.330, 59.844, 91.310),
    "chelsea.png": (64.264, 58.852, 94.639),
    "coffee.png": (65.062, 30.667, 94.466),
}


def sample(name):
    return codec.read(files("resources") / "samples" / name).pixels


def posterised(pixels):
    return pixels // 16 * 16 + 8


@pytest.fixture(scope="module")
def cat():
    return sample("chelsea.png")[60:223, 100:301]


@pytest.mark.parametrize("name", REFERENCE)
def test_scores_of_the_samples_match_the_reference(name):
    p = sample(name)
    smeared = ((p.astype(int) + np.roll(p, 1, 0)) // 2).astype(np.uint8)
    scores = [codec.ssimulacra2(p, copy) for copy in (posterised(p), smeared, p ^ 1)]
    assert scores == pytest.approx(REFERENCE[name], abs=0.2)


def test_scores_of_the_corpus_match_the_reference(corpus):
    folder = corpus / "ssimulacra2"
    rows = list(csv.DictReader((folder / "scores.csv").read_text().splitlines()))
    pairs = [[codec.read(folder / row[side]) for side in ("original", "distorted")] for row in rows]
    assert len(pairs) >= 14
    scores = [codec.ssimulacra2(*pair) for pair in pairs]
    assert scores == pytest.approx([float(row["score"]) for row in rows], abs=0.2)


@pytest.mark.parametrize("depth", [1, 5, 8, 12])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_only_an_identical_picture_scores_100(channels, depth):
    picture = photo_like(8, 21, channels, depth)
    assert codec.ssimulacra2(picture, picture.pixels.copy()) == 100
    assert codec.ssimulacra2(picture, picture.pixels[::-1, ::-1]) < 100


def test_channels_and_depth_may_differ(cat):
    grey, copy = cat[..., 1], posterised(cat[..., 1])
    expected = codec.ssimulacra2(grey, copy)
    opaque = np.dstack([copy] * 3 + [np.full_like(copy, 255)])
    assert codec.ssimulacra2(grey, opaque) == expected
    assert codec.ssimulacra2(grey * np.uint16(257), copy) == pytest.approx(expected, abs=0.1)


def test_profiles_are_followed_and_an_array_borrows_one(cat):
    wide = Picture(cat, profile=icc.from_cicp(12, 13))
    linear = Picture(np.zeros((1, 1, 3), np.uint16), profile=icc.from_cicp(9, 8))
    moved = Space.of(linear).from_linear_srgb(Space.of(wide).to_linear_srgb(cat), 16)
    assert codec.ssimulacra2(wide, replace(linear, pixels=moved)) > 95
    assert codec.ssimulacra2(wide, Picture(cat)) < 95
    assert codec.ssimulacra2(wide, cat) == codec.ssimulacra2(cat, wide) == 100


@pytest.mark.parametrize(("tone", "worse_background"), [(25, 0.9), (230, 0.1)])
def test_transparency_is_judged_on_the_worse_background(tone, worse_background):
    solid = np.full((40, 40), tone, np.uint8)
    holed, flattened = np.dstack([solid, np.full_like(solid, 255)]), solid * np.uint16(257)
    holed[10:30, 10:30, 1], flattened[10:30, 10:30] = 0, round(worse_background * 65535)
    expected = codec.ssimulacra2(flattened, solid)
    assert codec.ssimulacra2(holed, solid) == pytest.approx(expected, abs=0.1)


def test_colours_under_full_transparency_do_not_count(cat):
    clear = np.zeros(cat.shape[:2], np.uint8)
    assert codec.ssimulacra2(np.dstack([cat, clear]), np.dstack([~cat, clear])) == 100


def test_a_picture_under_8_pixels_a_side_is_refused_with_the_reason(cat):
    with pytest.raises(CodecError, match="at least 8×8 pixels, and the picture is 201×7"):
        codec.ssimulacra2(cat[:7], cat[:7])


def test_unlike_sizes_are_refused(cat):
    with pytest.raises(CodecError, match="201×163 against 201×162"):
        codec.ssimulacra2(cat, cat[1:])


def test_neither_threads_nor_slabs_change_the_result(cat, monkeypatch):
    pair = Picture(cat), Picture(posterised(cat))
    expected = measure.score(*pair, Job(threads=1)), measure.error_map(*pair, Job(threads=1))
    monkeypatch.setattr(measure, "_BAND_PIXELS", 1)
    monkeypatch.setattr(measure, "_SLAB_PIXELS", 1)
    assert measure.score(*pair, Job(threads=3)) == expected[0]
    np.testing.assert_array_equal(measure.error_map(*pair, Job(threads=3)), expected[1])


def test_the_components_left_out_move_no_score_by_a_hundredth(cat, monkeypatch):
    copies = [cat ^ 1, posterised(cat), cat[..., ::-1], cat // 128 * 255, ~cat]
    scores = [codec.ssimulacra2(cat, copy) for copy in copies]
    monkeypatch.setattr(measure, "_NEGLIGIBLE", -1)
    assert [codec.ssimulacra2(cat, copy) for copy in copies] == pytest.approx(scores, abs=0.01)


def test_progress_rises_to_one_and_can_cancel():
    pixels, seen = np.zeros((2200, 1000), np.uint8), []
    codec.ssimulacra2(pixels, pixels, seen.append)
    assert seen == sorted(seen) and len(seen) > 3 and seen[-1] == 1

    def cancel(fraction):
        if 0 < fraction < 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        codec.ssimulacra2(pixels, pixels, cancel)


def test_the_map_lies_on_the_damage_and_grows_with_it():
    original = Picture(photo_like(201, 403, 3).pixels // 2)
    maps = []
    for strength in (6, 40):
        copy = original.pixels.copy()
        copy[60:68, 100:108] += strength
        maps.append(measure.error_map(original, Picture(copy), Job()))
    slight, strong = maps
    assert strong.shape == (201, 403) and strong.dtype == np.float32
    y, x = np.unravel_index(strong.argmax(), strong.shape)
    assert 58 <= y < 70 and 98 <= x < 110
    assert slight[:, 300:].max() < 3 < slight.max() < strong.max() / 2
    assert not measure.error_map(original, original, Job()).any()


def test_the_map_of_a_large_picture_is_a_reduction(cat, monkeypatch):
    pair = Picture(cat), Picture(posterised(cat))
    whole = measure.error_map(*pair, Job())
    monkeypatch.setattr(ssimulacra2_map, "_MOST_VALUES", 3000)
    reduced = measure.error_map(*pair, Job())
    assert reduced.shape == (41, 51)
    means = whole[:160, :200].reshape(40, 4, 50, 4).mean((1, 3))
    assert np.abs(reduced[:40, :50] - means).mean() < 0.05 * means.mean()
    assert reduced[-1].mean() == pytest.approx(whole[160:].mean(), rel=0.1)
    assert reduced[:, -1].mean() == pytest.approx(whole[:, 200:].mean(), rel=0.1)


def test_exercise_compiles_all_that_any_picture_needs():
    measure.exercise()
    picture = photo_like(33, 9, 4, 12)
    measure.error_map(picture, photo_like(33, 9, 1, 1), Job())
    for kernel in ("to_xyb", "halve", "_take_rows"):
        assert len(getattr(ssimulacra2_kernels, kernel).signatures) == 1

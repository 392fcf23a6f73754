import io
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms

from codec.base.picture import Picture
from codec.colour import curves, icc
from codec.colour.display import Levels
from tests.codec.colour.profiles import table_profile
from tests.foreign import linear_profile
from tests.pictures import noise

SRGB = imagecodecs.cms_profile("srgb")


def shown(picture):
    return Levels.of(picture).apply(picture.pixels)


def test_plain_pictures_pass_through_without_a_copy_or_a_word():
    picture = noise(5, 7, 4)
    assert shown(picture) is picture.pixels
    assert Levels.of(picture).describe() == ""


@pytest.mark.parametrize("depth", range(1, 17))
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_picture_that_fills_its_range_is_scaled_to_8_bits(depth, channels):
    picture = noise(12, 14, channels, depth)
    view = picture.pixels[::2, ::-3]
    result = Levels.of(picture).apply(view)
    assert result.dtype == np.uint8 and result.flags.c_contiguous
    np.testing.assert_array_equal(result, np.rint(view * 255.0 / picture.peak))


def test_a_scan_in_a_corner_of_16_bits_is_stretched_and_its_alpha_is_not():
    picture = Picture(np.array([[[1000, 65535], [1200, 32896], [2000, 0]]], np.uint16))
    assert shown(picture).tolist() == [[[0, 255], [51, 128], [255, 0]]]
    assert Levels.of(picture).describe() == "16 bits, shown from 1,000 to 2,000"


def test_the_range_is_the_originals_whatever_was_decoded():
    levels = Levels.of(Picture(np.array([[1000, 2000]], np.uint16)))
    assert levels.apply(np.array([[0, 1200, 9000]], np.uint16)).tolist() == [[0, 51, 255]]


def test_a_hot_pixel_does_not_darken_the_rest():
    pixels = noise(100, 100, depth=12).pixels.copy()
    pixels[0, 0] = 65535
    assert 4000 < Levels.of(Picture(pixels)).white <= 4095


@pytest.mark.parametrize(
    ("channels", "profile"), [(3, None), (4, None), (1, SRGB), (2, SRGB)], ids=range(4)
)
def test_a_dark_photograph_stays_dark(channels, profile):
    picture = Picture(noise(9, 9, channels, depth=12).pixels, 16, profile=profile)
    np.testing.assert_array_equal(shown(picture), np.rint(picture.pixels / 257))


@pytest.mark.parametrize(
    "values", [np.arange(200, 11000, 7), np.arange(20) * 257], ids=["night", "from 8 bits"]
)
def test_a_dark_grey_photograph_needs_no_profile_to_stay_dark(values):
    np.testing.assert_array_equal(shown(Picture(np.uint16([values])))[0], np.rint(values / 257))


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_deep_shadows_are_converted_at_their_own_precision(channels):
    levels = np.arange(40)  # in linear light, the first 13 lie below one step of 8 bits
    ramp = np.rint(curves.srgb(levels / 255) * 65535).astype(np.uint16)
    picture = Picture(np.dstack([ramp] * channels), profile=linear_profile())
    assert np.atleast_3d(shown(picture))[0, :, 0].tolist() == levels.tolist()


@pytest.mark.parametrize("channels", [1, 3])
def test_a_chosen_range_comes_before_the_profile(channels):
    picture = Picture(np.full((2, 2, channels), 1500, np.uint16), profile=linear_profile())
    levels = replace(Levels.of(picture), black=1000, white=2000)
    assert (levels.apply(picture.pixels) == 188).all()


@pytest.mark.parametrize(
    ("profile", "depth", "colour"),
    [
        (icc.from_chromaticities(None, 1.0), 16, (42236, 4014, 2090)),
        (icc.from_cicp(12, 13), 8, (194, 80, 60)),
        (icc.from_cicp(9, 16), 10, (505, 368, 298)),
    ],
    ids=["linear", "Display P3", "PQ"],
)
def test_one_colour_looks_the_same_however_it_is_described(profile, depth, colour):
    picture = Picture(np.array([[colour]], np.uint16), depth, profile=profile)
    assert np.abs(shown(picture) - np.array([210, 70, 50])).max() <= 1


@pytest.mark.parametrize(("transfer", "name", "white"), [(16, "PQ", 594), (18, "HLG", 767)])
@pytest.mark.parametrize("channels", [1, 3])
def test_hdr_is_tone_mapped_with_a_note(transfer, name, white, channels):
    ramp = np.dstack([np.arange(1024, dtype=np.uint16)] * channels)
    picture = Picture(ramp, 10, profile=icc.from_cicp(9, transfer, grey=channels == 1))
    tones = np.atleast_3d(shown(picture))[0, :, 0].astype(int)
    assert (tones[0], tones[white]) == (0, 235) and tones[-1] >= 252
    assert set(np.diff(tones)) == {0, 1}
    assert f"HDR ({name}), tone-mapped" in Levels.of(picture).describe()


@pytest.mark.parametrize("value", [0, 32896, 65535])
@pytest.mark.parametrize("channels", [1, 3])
def test_a_flat_picture_keeps_its_tone(value, channels):
    assert (shown(Picture(np.full((3, 3, channels), value, np.uint16))) == value >> 8).all()


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(("channels", "grey_profile"), [(1, 1), (2, 1), (1, 0), (3, 0), (4, 0)])
def test_a_profile_changes_colours_and_leaves_alpha(channels, grey_profile, depth):
    pixels = np.full((2, 3, channels), 128 if depth == 8 else 32896, f"u{depth // 8}")
    picture = Picture(pixels.copy(), profile=linear_profile(grey_profile))
    expected = [188] * (channels - picture.has_alpha) + [128] * picture.has_alpha
    assert np.abs(np.atleast_3d(shown(picture)) - np.array(expected)).max() <= 1
    assert "colour profile" in Levels.of(picture).describe()
    np.testing.assert_array_equal(np.atleast_3d(picture.pixels), pixels)


@pytest.mark.parametrize(
    "profile", [imagecodecs.cms_profile("adobergb"), table_profile()], ids=["matrix", "tables"]
)
def test_colours_equal_those_of_little_cms(profile):
    picture = Picture(noise(300, 400, 3).pixels, profile=profile)
    srgb, exact = ImageCms.createProfile("sRGB"), ImageCms.Flags.NOOPTIMIZE
    image = Image.fromarray(picture.pixels)
    expected = np.array(ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, flags=exact))
    levels = Levels.of(picture)
    for rows in (slice(100), slice(None), slice(None)):  # new colours, some known, all known
        assert np.abs(levels.apply(picture.pixels[rows]) - expected[rows].astype(int)).max() <= 1
    assert levels.apply(picture.pixels[:0]).shape == (0, 400, 3)


def test_an_srgb_profile_is_skipped():
    picture = Picture(noise(5, 7, 3).pixels, profile=SRGB)
    assert shown(picture) is picture.pixels
    assert Levels.of(picture).describe() == ""


@pytest.mark.parametrize(
    "profile", [b"junk", linear_profile()[:200], linear_profile(grey=True)], ids=range(3)
)
def test_an_unusable_profile_is_reported_and_ignored(profile):
    picture = Picture(noise(5, 7, 3).pixels, profile=profile)
    assert shown(picture) is picture.pixels
    assert "unusable" in Levels.of(picture).describe()

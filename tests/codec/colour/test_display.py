import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms

from codec.base.picture import Picture
from codec.colour.display import Levels
from tests.foreign import linear_profile
from tests.pictures import noise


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


def test_deep_colour_keeps_black_at_zero_and_so_its_hues():
    assert shown(Picture(np.array([[[800, 1600, 4000]]], np.uint16))).tolist() == [[[51, 102, 255]]]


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


def test_colours_equal_those_of_little_cms():
    profile = imagecodecs.cms_profile("adobergb")
    picture = Picture(noise(300, 400, 3).pixels, profile=profile)
    srgb = ImageCms.createProfile("sRGB")
    expected = ImageCms.profileToProfile(Image.fromarray(picture.pixels), io.BytesIO(profile), srgb)
    levels = Levels.of(picture)
    for rows in (slice(100), slice(None), slice(None)):  # new colours, some known, all known
        np.testing.assert_array_equal(levels.apply(picture.pixels[rows]), np.array(expected)[rows])
    assert levels.apply(picture.pixels[:0]).shape == (0, 400, 3)


def test_an_srgb_profile_is_skipped():
    picture = Picture(noise(5, 7, 3).pixels, profile=imagecodecs.cms_profile("srgb"))
    assert shown(picture) is picture.pixels
    assert Levels.of(picture).describe() == ""


@pytest.mark.parametrize(
    "profile", [b"junk", linear_profile()[:200], linear_profile(grey=True)], ids=range(3)
)
def test_an_unusable_profile_is_reported_and_ignored(profile):
    picture = Picture(noise(5, 7, 3).pixels, profile=profile)
    assert shown(picture) is picture.pixels
    assert "unusable" in Levels.of(picture).describe()

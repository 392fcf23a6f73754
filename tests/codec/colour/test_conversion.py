import struct

import imagecodecs
import numpy as np
import pytest

from codec.base.picture import Picture
from codec.colour import curves, icc, little_cms
from codec.colour.conversion import Space, same_colours, space_for
from codec.colour.icc_format import Profile, parametric_tag, sampled_tag, xyz_tag
from tests.codec.colour.profiles import table_profile, with_tags
from tests.foreign import linear_profile
from tests.pictures import noise

P3 = icc.from_cicp(12, 13)
PROFILES = {
    "sRGB": None,
    "P3": P3,
    "Adobe RGB": icc.adobe_rgb(),
    "three curves": with_tags(rTRC=parametric_tag([1.0]), bTRC=parametric_tag([2.8])),
    "PQ": icc.from_cicp(9, 16),
    "HLG": icc.from_cicp(9, 18),
    "tables": table_profile(),
}


@pytest.mark.parametrize("depth", [1, 4, 8, 10, 16])
@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize("name", [name for name in PROFILES if name != "tables"])
def test_every_sample_comes_back_from_linear_light(name, channels, depth):
    picture = Picture(np.dstack([np.arange(2**depth, dtype=np.uint16)] * channels), depth)
    space = space_for(PROFILES[name], depth, channels == 1)
    light = space.to_linear(picture.pixels)
    assert light.dtype == np.float32 and light.shape == (1, 2**depth, min(channels, 3))
    back = space.from_linear(light, depth)
    assert back.dtype == picture.pixels.dtype
    np.testing.assert_array_equal(back, np.atleast_3d(picture.pixels)[..., :3])


@pytest.mark.parametrize("channels", [2, 3])
@pytest.mark.parametrize("name", PROFILES)
def test_srgb_colours_survive_a_stay_in_any_space(name, channels):
    picture = Picture(noise(30, 40, channels).pixels // 8 * 7 + 20)
    home, away = Space.of(picture), space_for(PROFILES[name], 16, channels < 3)
    moved = away.from_linear_srgb(home.to_linear_srgb(picture.pixels), 16)
    back = home.from_linear_srgb(away.to_linear_srgb(moved), 8)
    np.testing.assert_array_equal(back, picture.pixels[..., : back.shape[2]])


def test_a_wide_gamut_is_not_clipped_but_samples_are():
    red = space_for(P3, 8, False).to_linear_srgb(np.array([[[255, 0, 0]]], np.uint8))
    np.testing.assert_allclose(red[0, 0], [1.2249, -0.0421, -0.0196], atol=2e-4)
    assert space_for(None, 8, False).from_linear_srgb(red, 8).tolist() == [[[255, 0, 0]]]


def test_hdr_curves_meet_their_published_points():
    nits = 203 * curves.pq(np.array([0, 0.5081, 0.7518, 1]))
    np.testing.assert_allclose(nits, [0, 100, 1000, 10_000], rtol=1e-3)
    scene = curves.hlg(np.array([0.5, 1]))
    assert scene[1] / scene[0] == pytest.approx(12)


@pytest.mark.parametrize(
    "curve",
    [
        b"curv" + bytes(8),
        b"curv" + struct.pack(">4xIH", 1, 461),
        sampled_tag(np.linspace(0, 1, 20) ** 2),
        parametric_tag([2, 1.1, -0.1]),
        parametric_tag([2, 1.04, -0.1, 0.001]),
        parametric_tag([2.2, 0.9, 0.1, 0.2, 0.08]),
        parametric_tag([2.2, 0.9, 0.09, 0.2, 0.08, 0.002, 0.001]),
    ],
    ids=range(7),
)
def test_each_kind_of_curve_agrees_with_little_cms(curve):
    profile, pixels = with_tags(gTRC=curve), noise(40, 40, 3, 16).pixels
    ours = space_for(profile, 16, False).to_linear_srgb(pixels)
    np.testing.assert_allclose(ours, little_cms.to_linear_srgb(pixels / 65535, profile), atol=2e-3)


def test_tables_that_lead_one_way_only_still_give_samples():
    space, grey = space_for(table_profile(both_ways=False), 8, False), np.full((1, 1, 3), 0.5)
    black = 0.00347  # of ICC's perceptual tables, which Little CMS moves to 0
    light = space.to_linear_srgb(np.full((1, 1, 3), 51, np.uint8))
    assert light == pytest.approx((0.2**2 - black) / (1 - black), abs=1e-4)
    assert (space.from_linear_srgb(grey, 8) == 188).all()


def test_profiles_are_compared_by_their_colours():
    assert same_colours(None, imagecodecs.cms_profile("srgb"))
    assert same_colours(linear_profile(), icc.from_cicp(1, 8, grey=True))
    assert same_colours(None, b"junk")
    profiles = [*PROFILES.values(), icc.from_cicp(1, 4), icc.from_cicp(9, 13)]
    assert [[same_colours(a, b) for a in profiles] for b in profiles] == np.eye(9).tolist()


UNUSABLE = {
    "is cut in its table of tags": P3[:150],
    "lacks a colorant": with_tags(gXYZ=None),
    "has two equal colorants": with_tags(gXYZ=xyz_tag(np.ones(3)), bXYZ=xyz_tag(np.ones(3))),
    "has a curve of no known kind": with_tags(rTRC=b"para\0\0\0\0\0\7\0\0" + bytes(40)),
    "has a curve longer than its tag": with_tags(rTRC=b"curv\0\0\0\0\xff\xff\xff\xff"),
    "has a flat curve": with_tags(rTRC=sampled_tag(np.ones(4))),
    "has a curve without bounds": with_tags(rTRC=parametric_tag([-2.0])),
    "has broken tables": with_tags(A2B0=b"mft2" + bytes(60)),
    "is for inks": Profile(b"CMYK", b"XYZ ", Profile.parse(P3).tags).to_bytes(),
}


@pytest.mark.parametrize("fault", UNUSABLE)
def test_srgb_stands_in_for_a_profile_that(fault):
    space, pixels = space_for(UNUSABLE[fault], 8, False), noise(4, 4, 3).pixels
    assert space.is_srgb and not space.meaning.is_usable
    np.testing.assert_allclose(space.to_linear_srgb(pixels), curves.srgb(pixels / 255), rtol=1e-6)


@pytest.mark.filterwarnings("error")
def test_damaged_profiles_give_finite_light_and_no_error():
    random, pixels = np.random.default_rng(0), noise(4, 4, 3).pixels
    for _ in range(150):
        profile = np.frombuffer(P3, np.uint8).copy()
        profile[random.integers(128, len(P3), 4)] = random.integers(0, 256, 4)
        space = space_for(profile.tobytes(), 8, False)
        light = space.to_linear_srgb(pixels)
        assert np.isfinite(light).all() and space.from_linear_srgb(light, 8).shape == pixels.shape

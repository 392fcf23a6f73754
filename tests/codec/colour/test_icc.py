import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms

from codec.colour import icc
from codec.colour.conversion import same_colours
from codec.colour.primaries import ADOBE_CHROMATICITIES, PRIMARIES, SRGB_CHROMATICITIES
from tests.foreign import linear_profile


def seen_by_others(profile, colour):
    image = Image.new("L" if isinstance(colour, int) else "RGB", (1, 1), colour)
    srgb = ImageCms.createProfile("sRGB")
    return np.array(ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode="RGB"))


@pytest.mark.parametrize("codes", [(1, 13), (2, 2), (1, 1), (2, 6), (0, 0), (200, 200)])
def test_srgb_video_and_unspecified_codes_need_no_profile(codes):
    assert icc.from_cicp(*codes) is None


@pytest.mark.parametrize("primaries", sorted(set(PRIMARIES) - {7}))  # 7 has the primaries of 6
@pytest.mark.parametrize("transfer", [4, 8, 13, 16, 18])
def test_codes_come_back_from_their_profile(primaries, transfer):
    assert icc.cicp_of(icc.from_cicp(primaries, transfer)) == (primaries, transfer)


@pytest.mark.parametrize(
    ("profile", "colour", "expected"),
    [
        (icc.from_cicp(12, 13), (200, 100, 50), (215, 93, 31)),
        (icc.from_cicp(1, 8), (128, 128, 128), (188, 188, 188)),
        (icc.from_cicp(1, 8, grey=True), 128, (188, 188, 188)),
        (icc.from_cicp(9, 16), (148, 148, 148), (235, 235, 235)),  # 203 nits
        (icc.from_cicp(9, 18), (191, 191, 191), (235, 235, 235)),
        (icc.from_chromaticities(None, 1.0, grey=True), 128, (188, 188, 188)),
    ],
    ids=range(6),
)
def test_other_programs_understand_our_profiles(profile, colour, expected):
    assert np.abs(seen_by_others(profile, colour) - np.array(expected)).max() <= 1
    assert len(profile) < 1600


def test_other_programs_profiles_are_recognised():
    adobe = imagecodecs.cms_profile("adobergb")
    assert same_colours(icc.adobe_rgb(), adobe)
    assert same_colours(icc.from_chromaticities(ADOBE_CHROMATICITIES, 0.45455), adobe)
    assert icc.cicp_of(imagecodecs.cms_profile("srgb")) == icc.cicp_of(None) == (1, 13)
    assert icc.cicp_of(linear_profile()) == icc.cicp_of(linear_profile(grey=True)) == (1, 8)
    assert icc.cicp_of(adobe) is None
    assert icc.cicp_of(b"junk") is None


@pytest.mark.parametrize("points", [None, SRGB_CHROMATICITIES])
@pytest.mark.parametrize("gamma", [None, 0.45455, 0.45])
def test_the_old_way_to_say_srgb_needs_no_profile(points, gamma):
    assert icc.from_chromaticities(points, gamma) is None


@pytest.mark.parametrize(
    "points", [[0] * 8, [0.3] * 8, [40000] * 8, [np.nan] * 8, [0.1, 0.8, *SRGB_CHROMATICITIES[2:]]]
)
def test_absurd_chromaticities_and_gamma_are_ignored(points):
    assert icc.from_chromaticities(points, 0) is None

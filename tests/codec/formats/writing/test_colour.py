"""A written picture looks as it did, whatever describes its colours."""

import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from codec.base.picture import Picture
from codec.colour import icc
from codec.colour.conversion import same_colours
from codec.formats import libjxl
from codec.formats.reading import load, lossy_codec
from codec.formats.writing.avif import avif_file
from codec.formats.writing.jxl import jxl_file
from tests.foreign import assert_same, linear_profile
from tests.pictures import photo_like

PROFILES = {
    "sRGB": None,
    "P3": icc.from_cicp(12, 13),
    "PQ": icc.from_cicp(9, 16),
    "HLG": icc.from_cicp(9, 18),
    "Adobe": imagecodecs.cms_profile("adobergb"),
    "linear": linear_profile(),
    "odd curve": icc.from_cicp(5, 9),
}
WRITERS = {"jpegxl": (jxl_file, {"distance": 0.3}), "avif": (avif_file, {"quality": 95})}


def picture_in(label, channels, depth):
    photo = photo_like(24, 40, channels, depth)
    return Picture(photo.pixels // 4 + photo.peak // 3, depth, profile=PROFILES[label])


@pytest.mark.parametrize("label", PROFILES)
@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize(("channels", "depth"), [(3, 8), (4, 10)])
def test_jpeg_xl_and_avif_keep_the_colour_description(name, label, channels, depth):
    if name == "jpegxl" and not libjxl.is_reachable():
        pytest.skip("libjxl is linked statically")
    picture, (write, lossy) = picture_in(label, channels, depth), WRITERS[name]
    data, notes = write(picture)
    assert_same(load(data), picture)
    assert (load(data).profile, notes, lossy_codec(data)) == (picture.profile, (), None)
    data, notes = write(picture, **lossy)
    assert same_colours(load(data).profile, picture.profile)
    assert (notes, lossy_codec(data)) == ((), name)
    assert np.abs(load(data).pixels.astype(int) - picture.pixels).mean() < picture.peak / 100


@pytest.mark.parametrize(("label", "channels"), [("Adobe", 3), ("Adobe", 4), ("P3", 3)])
def test_pillow_finds_the_profile_that_we_add_to_an_avif(label, channels):
    picture = picture_in(label, channels, 8)
    image = Image.open(io.BytesIO(avif_file(picture)[0]))
    assert image.info["icc_profile"] == picture.profile
    np.testing.assert_array_equal(image, picture.pixels)


@pytest.mark.parametrize("name", WRITERS)
def test_a_grey_picture_keeps_its_curve(name):
    for profile in (linear_profile(grey=True), icc.from_cicp(1, 16, grey=True)):
        data, notes = WRITERS[name][0](Picture(photo_like(9, 13).pixels, profile=profile))
        assert same_colours(load(data).profile, profile) or "left out" in notes[0]


@pytest.mark.parametrize("label", PROFILES)
@pytest.mark.parametrize("distance", [None, 1])
def test_a_hidden_libjxl_loses_no_colour_in_silence(label, distance, monkeypatch):
    monkeypatch.setattr(libjxl, "is_reachable", lambda: False)
    for depth in (8, 16):
        picture = picture_in(label, 3, depth)
        data, notes = jxl_file(picture, distance=distance)
        assert same_colours(load(data).profile, picture.profile) == (not notes) or (
            label == "linear" and "linear light" in notes[-1]
        )

import numpy as np
import pytest
from PIL import Image

import codec
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS
from codec.colour import resample
from codec.colour.display import Levels
from codec.comparison.preparation import Preparation, Resize
from tests.foreign import CASES
from tests.pictures import noise, photo_like


def prepared(picture, resize=None, flatten=None, depth=None, max_pixels=MAX_PIXELS):
    picture = picture if isinstance(picture, codec.Picture) else codec.Picture(picture)
    return Preparation.parse(resize, flatten, depth).applied_to(picture, max_pixels, Job())


def shown(picture):
    return Levels.of(picture).apply(picture.pixels).astype(int)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("1600x", (1600, 1200)),
        ("x300", (400, 300)),
        ("1000X1000", (1000, 750)),
        ("1000 × 75", (100, 75)),
        ("12,5%", (500, 375)),
        ("1x", (1, 1)),
    ],
)
def test_a_picture_is_fitted_in_the_box_with_its_proportions(text, size):
    assert Resize.parse(text).applied_to(4000, 3000) == size


@pytest.mark.parametrize("text", ["", "x", "0x", "1600", "-5%", "0%", "1x2x3"])
def test_anything_else_is_no_size(text):
    with pytest.raises(codec.CodecError, match="not a size to resize to"):
        Resize.parse(text)


@pytest.mark.parametrize("white", [np.True_, np.uint8(255)])
def test_black_and_white_mix_to_half_the_light_not_half_the_value(white):
    stripes = np.tile(np.array([0, white], white.dtype), (40, 40))
    picture, steps = prepared(stripes, "25%")
    assert (picture.pixels[:, 3:-3] == 188).all()
    assert steps == ("resized from 80×40 to 20×10",)


def test_hidden_colours_leave_no_fringe():
    pixels = np.full((64, 64, 4), (0, 255, 0, 0), np.uint8)
    pixels[16:47, 16:47] = (200, 30, 30, 255)
    small = prepared(pixels, "23x")[0].pixels
    seen = small[small[..., 3] > 0]
    assert len(set(seen[:, 3])) > 3 and (seen[:, :3] == (200, 30, 30)).all()


@pytest.mark.parametrize("size", ["37%", "170%"])
def test_bands_leave_no_seam(size, monkeypatch):
    picture = noise(300, 40, 3, 16)
    whole = prepared(picture, size)[0].pixels.astype(int)
    monkeypatch.setattr(resample, "_BAND_PIXELS", 1)
    assert np.abs(prepared(picture, size)[0].pixels - whole).max() <= 16


def test_a_resized_picture_keeps_its_profile_and_its_look():
    original = codec.read(CASES / "cicp_p3.png")
    small = prepared(original, "50%")[0]
    assert small.profile == original.profile
    assert np.abs(shown(small)[2, 2] - shown(original)[4, 4]).max() <= 1


def test_the_pixel_limit_holds():
    with pytest.raises(codec.CodecError, match="would be 2000×2000, over the limit of 10,000"):
        prepared(noise(10, 10), "2000x", max_pixels=10_000)


@pytest.mark.parametrize(("channels", "colour"), [(4, "ff8800"), (2, "white"), (2, "#ff8800")])
def test_flattening_gives_what_a_browser_shows(channels, colour):
    picture = noise(9, 9, channels)
    paper = Image.new("RGBA", (9, 9), colour if colour == "white" else "#ff8800")
    expected = Image.alpha_composite(paper, Image.fromarray(picture.pixels).convert("RGBA"))
    flat = np.atleast_3d(prepared(picture, flatten=colour)[0].pixels).astype(int)
    assert np.abs(flat - np.asarray(expected)[..., :3]).max() <= 1


@pytest.mark.parametrize("colour", ["", "#ff000080", "nearly white"])
def test_a_colour_that_is_unknown_or_not_opaque_is_refused(colour):
    with pytest.raises(codec.CodecError, match="not an opaque colour"):
        prepared(noise(2, 2, 4), flatten=colour)


@pytest.mark.parametrize("name", ["dark16.png", "ten_bits.avif", "hdr_pq.avif", "int16.tif"])
def test_eight_bits_look_as_the_deep_picture_did(name):
    deep = codec.read(CASES / name)
    picture, steps = prepared(deep, depth=8)
    assert (picture.depth, len(steps)) == (8, 1)
    assert np.abs(shown(picture) - shown(deep)).max() <= 1


def test_a_step_that_changes_nothing_is_not_named():
    picture = photo_like(20, 30, 3)
    assert prepared(picture, "30x", "white", 8) == (picture, ())

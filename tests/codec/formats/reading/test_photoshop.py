import io

import numpy as np
import pytest
from PIL import Image

from codec.base.errors import CodecError
from codec.colour import icc
from codec.colour.display import Levels
from codec.formats.reading import load
from tests.foreign import assert_same, photoshop
from tests.pictures import noise

BILEVEL, GREY, INDEXED, RGB, CMYK, LAB = 0, 1, 2, 3, 4, 9


@pytest.mark.parametrize("options", [{}, {"runs": True}, {"runs": True, "large": True}], ids=str)
@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_the_merged_picture_keeps_its_values(channels, depth, options):
    picture = noise(5, 7, channels, depth)
    mode = RGB if channels > 2 else GREY
    read = load(photoshop(np.atleast_3d(picture.pixels), mode, layers=-2, **options))
    assert_same(read, picture)
    assert read.notes == ("layers left out: this is the file's own merged picture",)


@pytest.mark.parametrize(
    ("mode", "samples", "expected"),
    [
        (CMYK, np.uint8([0, 255, 255, 255]), [0, 255, 255]),
        (LAB, np.uint16([65535, 32768, 32768]), [255, 255, 255]),
        (RGB, np.float32([0.2159, 0, 7]), [128, 0, 255]),
    ],
    ids=["CMYK", "Lab", "linear light"],
)
def test_each_mode_shows_its_colours(mode, samples, expected):
    picture = load(photoshop(samples[None, None], mode))
    assert Levels.of(picture).apply(picture.pixels).tolist() == [[expected]]


def test_a_set_bit_is_ink():
    data = photoshop(np.uint8([[[1], [0], [0]]]), BILEVEL, bits=1)
    assert load(data).pixels.tolist() == [[False, True, True]]


def test_a_palette_may_hide_one_colour():
    indices, table = np.uint8([[[1], [2]]]), noise(3, 256).pixels.tobytes()
    data = photoshop(indices, INDEXED, table=table)
    np.testing.assert_array_equal(load(data).pixels, Image.open(io.BytesIO(data)).convert("RGB"))
    hidden = load(photoshop(indices, INDEXED, table=table, resources={1047: b"\0\2"}))
    assert hidden.pixels[0, :, 3].tolist() == [255, 0]


@pytest.mark.parametrize(("layers", "kept"), [(1, 3), (-1, 4)])
def test_saved_selections_are_dropped_and_named(layers, kept):
    samples = noise(5, 42).pixels.reshape(5, 7, 6)
    picture = load(photoshop(samples, RGB, runs=True, layers=layers))
    np.testing.assert_array_equal(picture.pixels, samples[..., :kept])
    assert f"{6 - kept} of 6 channels dropped" in picture.notes[1]


def test_the_profile_is_kept():
    resources = {1058: b"odd", 1039: icc.adobe_rgb()}
    assert (
        load(photoshop(noise(2, 2, 3).pixels, RGB, resources=resources)).profile == resources[1039]
    )


def test_the_blank_that_stands_in_for_a_merged_picture_is_refused():
    with pytest.raises(CodecError, match="no merged picture"):
        load(photoshop(noise(2, 2, 3).pixels, RGB, resources={1057: b"\0\0\0\1\0"}))

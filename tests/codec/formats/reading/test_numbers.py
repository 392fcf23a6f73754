"""Signed, wide and floating-point samples."""

import imagecodecs
import numpy as np
import pytest

from codec.formats.reading import load
from tests.foreign import by_tifffile

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("dtype", "values", "expected", "depth", "note"),
    [
        ("i2", [-1024, 3000], [31744, 35768], 16, "moved up by 32,768"),
        ("i1", [-128, 127], [0, 255], 8, "moved up by 128"),
        ("i2", [5, 3000], [5, 3000], 16, "keep their values"),
        ("u4", [5, 60000], [5, 60000], 16, "keep their values"),
        ("i4", [-70000, -69000], [0, 1000], 16, "moved by +70,000"),
        ("u4", [0, 2**31, 2**32 - 1], [0, 32768, 65535], 16, "scaled"),
        ("f2", [0.25, 1], [16384, 65535], 16, "from 0 to 1"),
        ("f4", [3, 200], [3, 200], 8, "keep their values"),
        ("f8", [-1.5, 0, 1], [0, 39321, 65535], 16, "from -1.5 to 1"),
        ("f4", [np.nan, 0.5, np.inf], [0, 32768, 65535], 16, "2 infinite or undefined"),
        ("f4", [np.nan, np.nan], [0, 0], 16, "undefined"),
        ("f4", [7.5, 7.5], [65535, 65535], 16, "from 0 to 7.5"),
    ],
)
@pytest.mark.parametrize("byteorder", "<>")
def test_samples_are_mapped_as_the_note_says(dtype, values, expected, depth, note, byteorder):
    options = {"compression": "zlib", "predictor": dtype != "f8", "byteorder": byteorder}
    picture = load(by_tifffile(np.array([values], dtype), **options))
    assert (picture.pixels.tolist(), picture.depth) == ([expected], depth)
    assert note in picture.notes[0]


def test_colour_keeps_black_at_zero_and_alpha_its_own_range():
    values = np.array([[[1, 2, 4.5, 1], [1, 1, 1, 0.5]]], np.float32)
    picture = load(by_tifffile(values, photometric="rgb", extrasamples=["unassalpha"]))
    assert picture.pixels.tolist() == [[[14563, 29127, 65535, 65535], [14563] * 3 + [32768]]]


def test_jpeg_2000_may_be_signed():
    values = np.tile(np.array([-2048, 2047], np.int16), (8, 4))
    picture = load(bytes(imagecodecs.jpeg2k_encode(values, reversible=True, bitspersample=12)))
    assert (picture.pixels[0, :2].tolist(), picture.depth) == ([0, 4095], 12)


def test_jpeg_xl_is_clipped_to_its_own_white():
    values = np.array([[0.25, 1.5]], np.float32)
    picture = load(bytes(imagecodecs.jpegxl_encode(values, lossless=True)))
    assert picture.pixels.tolist() == [[16384, 65535]] and "clipped" in picture.notes[0]


def test_pfm_runs_from_the_bottom_in_either_byte_order():
    for scale, dtype in ((b"1", ">f4"), (b"-1.0", "<f4")):
        data = b"Pf 1 2 " + scale + b"\n" + np.array([0.25, 1], dtype).tobytes()
        assert load(data).pixels.tolist() == [[65535], [16384]]

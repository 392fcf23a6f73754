"""A sample of the sizes that tests/bench/fh_x.py prints in full."""

import imagecodecs
import pytest
from skimage import data

import codec
from tests.codec.families.fhx.samples import encoded, round_trip


def jpeg_xl(pixels):
    return imagecodecs.jpegxl_encode(pixels, lossless=True, effort=7)


def test_the_ccitt_pages_take_at_most_175_000_bytes(corpus):
    pages = [codec.read(corpus / f"bilevel/ccitt{number}.png") for number in range(1, 9)]
    assert sum(len(encoded(page)) for page in pages) <= 175_000


@pytest.mark.parametrize("name", ["classic/lena256", "deep/astro_m13", "graphics/windows95"])
def test_the_corpus_is_smaller_than_jpeg_xl(corpus, name):
    picture = codec.read(corpus / f"{name}.png")
    assert len(round_trip(picture)) < 0.97 * len(jpeg_xl(picture.pixels))


@pytest.mark.parametrize("name", ["coins", "chelsea"])
def test_other_photographs_are_smaller_than_jpeg_xl(name):
    pixels = getattr(data, name)()
    assert len(encoded(pixels)) < 0.97 * len(jpeg_xl(pixels))

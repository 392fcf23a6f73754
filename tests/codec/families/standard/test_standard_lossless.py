import io
import zipfile

import imagecodecs
import numpy as np
import pytest
from PIL import Image

import codec
from codec.families.standard.entries import ENTRIES
from tests.codec.families.standard.asking import ask, decode_like
from tests.pictures import noise, photo_like

ALL_CHANNELS = (1, 2, 3, 4)
SOME_DEPTHS = (1, 2, 5, 8, 12, 16)
HELD = {
    "jpeg2000": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "jpegxl": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "htj2k": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "png": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "zip": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "webp": [(c, d) for c in ALL_CHANNELS for d in (1, 8)],
    "avif": [(c, d) for c in ALL_CHANNELS for d in (1, 8, 10, 12)],
    "jpegls": [(c, d) for c in (1, 3, 4) for d in SOME_DEPTHS],
    "gif": [(1, 1), (3, 1), (1, 8), (3, 8)],
    "pcx": [(1, 1), (3, 1), (1, 8), (3, 8)],
    "g4": [(1, 1)],
}


def comes_back(picture, name):
    decoded = decode_like(codec.encode(picture, name, threads=1), picture)
    return decoded.depth == picture.depth and np.array_equal(decoded.pixels, picture.pixels)


def drawing(colours, shape=(40, 51)):
    return codec.Picture(np.array(colours, np.uint8)[noise(*shape).pixels % len(colours)])


def test_every_lossless_codec_is_tested():
    assert set(HELD) == {entry.name for entry in ENTRIES if entry.lossless}


@pytest.mark.parametrize("name", HELD)
def test_every_kind_of_picture_that_a_codec_holds_comes_back_exactly(name):
    cases = [(*shape, *kind) for shape in ((1, 1), (4, 3), (13, 17)) for kind in HELD[name]]
    assert [case for case in cases if not comes_back(noise(*case), name)] == []


@pytest.mark.parametrize("name", ["png", "jpegls", "jpeg2000", "htj2k", "jpegxl", "zip", "pcx"])
def test_noise_that_grows_still_comes_back(name):
    assert comes_back(noise(120, 131, 3), name)


@pytest.mark.parametrize("name", ["png", "webp", "jpegxl", "avif", "gif", "jpeg2000"])
@pytest.mark.parametrize(
    "colours",
    [
        [(200, 10, 30, 0), (1, 2, 3, 255), (9, 9, 9, 255)],  # colour under a transparent pixel
        [(200, 10, 30, 255), (1, 2, 3, 255)],  # alpha that is opaque everywhere
        [(0, 0, 0), (255, 255, 255)],  # bilevel in all but name
        [(7, 0), (90, 255)],
    ],
)
def test_few_colour_pictures_keep_their_values_and_layout(name, colours):
    assert comes_back(drawing(colours), name)


@pytest.mark.parametrize("name", ["jpeg2000", "htj2k"])
def test_saturated_patterns_do_not_overflow_a_wavelet(name):
    colours = np.array([(0, 0, 255), (255, 0, 0), (255, 255, 0), (0, 255, 0)], np.uint8)
    y, x = np.mgrid[:32, :32] // 4
    assert comes_back(codec.Picture(colours[(x - y) % 4]), name)
    coarse = noise(16, 16, 3, 1, seed=12).pixels.repeat(2, 0).repeat(2, 1)
    assert comes_back(codec.Picture(coarse), name)


@pytest.mark.parametrize("name", ["png", "pcx"])
def test_a_drawing_gets_a_palette(name):
    data = codec.encode(drawing([(9, 80, 7), (60, 5, 4), (3, 2, 100)]), name)
    assert Image.open(io.BytesIO(data)).mode == "P"


@pytest.mark.parametrize("depth", [8, 16])
def test_jpegls_transforms_colour_where_that_helps(depth):
    grey = noise(40, 50, 1, depth).pixels
    tinted = codec.Picture(np.dstack([grey, grey, grey // 2 * 2]))
    only_green = codec.Picture(np.dstack([0 * grey, grey, 0 * grey]))
    assert ask(tinted, "jpegls").settings == "colour transform HP2"
    assert len(ask(tinted, "jpegls").data) < 0.7 * len(imagecodecs.jpegls_encode(tinted.pixels))
    assert ask(only_green, "jpegls").settings == "no colour transform"
    assert comes_back(tinted, "jpegls")


def test_zip_holds_one_netpbm_file():
    picture = photo_like(20, 30, 3)
    with zipfile.ZipFile(io.BytesIO(codec.encode(picture, "zip"))) as archive:
        (member,) = archive.namelist()
        assert np.array_equal(Image.open(io.BytesIO(archive.read(member))), picture.pixels)


def test_g4_reaches_the_known_size_of_the_ccitt_pages(corpus):
    sizes = [len(codec.encode(codec.read(page), "g4")) for page in corpus.glob("bilevel/*.png")]
    assert sum(sizes) <= 277_282 + 8 * 200  # and the TIFF headers

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageCms

import codec
from codec.comparison.measuring import decode_like
from codec.families.standard import limits
from codec.families.standard.entries import ENTRIES
from tests.pictures import noise, photo_like

ALL_CHANNELS = (1, 2, 3, 4)
SOME_DEPTHS = (1, 2, 5, 8, 12, 16)
HELD = {
    "jpeg2000": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "jpegxl": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "png": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "zip": [(c, d) for c in ALL_CHANNELS for d in SOME_DEPTHS],
    "webp": [(c, 8) for c in ALL_CHANNELS],
    "avif": [(c, d) for c in ALL_CHANNELS for d in (8, 10, 12)],
    "jpegls": [(c, d) for c in (1, 3, 4) for d in SOME_DEPTHS[1:]],
    "gif": [(1, 1), (1, 8), (3, 8)],
    "pcx": [(1, 1), (1, 8), (3, 8)],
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


@pytest.mark.parametrize("name", ["png", "jpegls", "jpeg2000", "jpegxl", "zip", "pcx"])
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


def test_jpeg2000_is_exact_where_its_library_overflows():
    colours = np.array([(0, 0, 255), (255, 0, 0), (255, 255, 0), (0, 255, 0)], np.uint8)
    y, x = np.mgrid[:32, :32] // 4
    assert comes_back(codec.Picture(colours[(x - y) % 4]), "jpeg2000")
    coarse = noise(16, 16, 3, 1, seed=12).pixels.repeat(2, 0).repeat(2, 1)
    assert comes_back(codec.Picture(coarse), "jpeg2000")


@pytest.mark.parametrize("name", ["png", "pcx"])
def test_a_drawing_gets_a_palette(name):
    data = codec.encode(drawing([(9, 80, 7), (60, 5, 4), (3, 2, 100)]), name)
    assert Image.open(io.BytesIO(data)).mode == "P"


@pytest.mark.parametrize(
    ("name", "picture", "cause"),
    [
        ("jpeg", noise(8, 8, 4), "jpeg cannot hold alpha"),
        ("jpeg", noise(8, 8, 1, 16), "8 bits a sample, not 16"),
        ("jpeg", noise(8, 8, 1, 1), "8 bits a sample, not 1"),
        ("webp", noise(8, 8, 3, 12), "8 bits a sample, not 12"),
        ("webp", noise(1, 16384), "16,383 pixels a side"),
        ("avif", noise(8, 8, 3, 16), "8, 10 or 12 bits"),
        ("jpegls", noise(8, 8, 2), "grey with alpha"),
        ("gif", noise(20, 20, 3), "at most 256 colours"),
        ("gif", drawing([(1, 2, 3, 128)]), "no other alpha"),
        ("gif", drawing([(1, 2, 3, 0), (4, 5, 6, 0)]), "one fully transparent colour"),
        ("pcx", noise(8, 8, 4), "pcx cannot hold alpha"),
        ("pcx", noise(8, 8, 3, 1), "only in a bilevel picture"),
        ("g4", noise(8, 8), "only bilevel"),
    ],
)
def test_a_picture_that_the_codec_cannot_hold_is_refused(name, picture, cause):
    with pytest.raises(codec.CodecError, match=cause):
        codec.encode(picture, name)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_a_profile_is_either_kept_or_noted(entry):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    plain = noise(9, 9, 1, 1) if entry.name == "g4" else photo_like(9, 9, 3)
    picture = replace(plain, profile=profile)
    for target in [{}] + [{"nbytes": 5000}] * entry.lossy:
        kept = codec.decode(codec.encode(picture, entry.name, **target)).profile == profile
        notes = limits.notes(picture, entry.name, entry.lossless and not target)
        assert kept != any("profile is left out" in note for note in notes)


def test_grey_in_webp_is_noted():
    assert "three equal colours" in limits.notes(noise(4, 4), "webp", True)[0]


def test_lossy_jpegxl_notes_the_hidden_colours_that_it_drops():
    hidden, plain = drawing([(1, 2, 3, 0), (4, 5, 6, 9)]), drawing([(4, 5, 6, 9)])
    assert "under transparent pixels" in limits.notes(hidden, "jpegxl", False)[0]
    assert limits.notes(hidden, "jpegxl", True) == limits.notes(plain, "jpegxl", False) == ()


def test_zip_holds_one_netpbm_file():
    picture = photo_like(20, 30, 3)
    with zipfile.ZipFile(io.BytesIO(codec.encode(picture, "zip"))) as archive:
        (member,) = archive.namelist()
        assert np.array_equal(Image.open(io.BytesIO(archive.read(member))), picture.pixels)


def test_g4_reaches_the_known_size_of_the_ccitt_pages(corpus):
    sizes = [len(codec.encode(codec.read(page), "g4")) for page in corpus.glob("bilevel/*.png")]
    assert sum(sizes) <= 277_282 + 8 * 200  # and the TIFF headers

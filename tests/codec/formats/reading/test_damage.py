"""Seeded cuts and mutations of every format.

PLANESCOPE_MUTATIONS sets the number of mutations of each file, for a longer run.
"""

import os

import imagecodecs
import numpy as np
import pytest

from codec.base.errors import CodecError
from codec.formats.reading import load
from tests.foreign import assert_same, by_pillow, one_of_each
from tests.pictures import photo_like

FILES = one_of_each()
MUTATIONS = int(os.environ.get("PLANESCOPE_MUTATIONS", "100"))
CHECKSUMMED = ("png", "apng", "zip")

pytestmark = pytest.mark.filterwarnings("error")


def attempt(data):
    """A picture, or the text of a refusal, which must be one printable line."""
    try:
        return load(bytes(data), max_pixels=10**6)
    except CodecError as error:
        assert str(error).isprintable() and len(str(error)) < 300
        return str(error)


@pytest.mark.parametrize("label", FILES)
def test_a_cut_file_is_reported_unless_every_pixel_is_there(label, capfd, caplog):
    name, data = FILES[label]
    whole = load(data)
    lengths = np.random.default_rng(0).integers(1, len(data), 40)
    for length in [*lengths, *range(1, 40, 3), *range(len(data) - 12, len(data))]:
        result = attempt(data[:length])
        if isinstance(result, str):
            assert length < 32 or f"this {name} file is damaged" in result
        elif not any("cut" in note for note in result.notes):
            assert_same(result, whole)
    assert capfd.readouterr() == ("", "") and not caplog.records


@pytest.mark.parametrize("label", FILES)
def test_a_mutated_file_gives_a_picture_or_one_line(label, capfd, caplog):
    data = FILES[label][1]
    whole, rng, refusals = load(data), np.random.default_rng(1), 0
    for _ in range(MUTATIONS):
        mutated = bytearray(data)
        for _ in range(rng.integers(1, 4)):
            near_an_end = int(rng.integers(-min(200, len(data)), min(200, len(data))))
            place = rng.choice([near_an_end, rng.integers(len(data)), rng.integers(24)])
            mutated[place] = rng.choice([0, 255, mutated[place] ^ 1 << rng.integers(8)])
        result = attempt(mutated)
        refusals += isinstance(result, str)
        if label in CHECKSUMMED and not isinstance(result, str):
            assert_same(result, whole)
    assert refusals > 0
    assert capfd.readouterr() == ("", "") and not caplog.records


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"subsampling": 0}])
def test_a_jpeg_with_a_piece_missing_is_never_painted_over(channels, options):
    data = by_pillow(photo_like(64, 96, channels).pixels, "JPEG", quality=90, **options)
    for end in range(data.index(b"\xff\xda") + 20, len(data) - 8, 23):
        result = attempt(data[:end] + b"\xff\xd9")
        assert "damaged" in result if isinstance(result, str) else "missing" in result.notes[0]


@pytest.mark.parametrize("lossless", [False, True])
def test_a_deep_jpeg_with_a_piece_missing_is_refused(lossless):
    pixels = photo_like(40, 56, 3, 12).pixels
    data = bytes(imagecodecs.jpeg_encode(pixels, lossless=lossless, bitspersample=12))
    assert "ends before the picture" in attempt(data[:-70] + b"\xff\xd9")


def test_a_jpeg_with_a_wiped_sector_is_reported():
    data = bytearray(by_pillow(photo_like(256, 256, 3).pixels, "JPEG", quality=90))
    data[3000:3512] = bytes(512)
    result = attempt(data)
    assert "damaged" in (result if isinstance(result, str) else result.notes[0])


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_invalid_fax_codes_are_refused(compression):
    picture = photo_like(200, 300, depth=1)
    data = bytearray(by_pillow(picture.pixels, "TIFF", compression=compression))
    assert_same(load(bytes(data)), picture)
    data[40:50] = b"\x00\x13" * 5
    assert "TIFF file is damaged" in attempt(data)

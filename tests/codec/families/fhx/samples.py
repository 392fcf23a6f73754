"""Seeded pictures that lead FH-X to each of its models, and a way into its files."""

import numpy as np

import codec
from codec.base.picture import Picture, dtype_for
from codec.contract import container
from codec.families.fhx.models import Model
from tests.pictures import photo_like


def page(height, width, seed=0):
    """A few random glyphs, stamped here and there, and a black bar."""
    rng = np.random.default_rng(seed)
    glyphs = (rng.random((4, 4, 3)) < 0.6).repeat(2, axis=1).repeat(2, axis=2)
    pixels = np.zeros((height + 8, width + 6), bool)
    for y, x in rng.integers(0, (height, width), (min(height * width // 300 + 1, 500), 2)):
        pixels[y : y + 8, x : x + 6] = glyphs[rng.integers(4)]
    pixels[height // 2 : height // 2 + 8, width // 2 :] = True
    return Picture(pixels[:height, :width])


def drawing(height, width, channels=3, depth=8, seed=0):
    """Flat boxes, with a photograph in one corner and confetti in another."""
    rng = np.random.default_rng(seed)
    colours = rng.integers(0, 2**depth, (12, channels)).astype(dtype_for(depth))
    index = np.zeros((height, width), int)
    for number, (y, x) in enumerate(rng.integers(0, (height, width), (8, 2))):
        index[y : y + height // 3, x : x + width // 2] = number
    confetti = index[: height // 5, : width // 2]
    confetti[:] = rng.integers(0, 12, confetti.shape)
    pixels = colours[index]
    photo = photo_like(height, width, channels, depth, seed).pixels.reshape(pixels.shape)
    corner = slice(height * 2 // 3, None), slice(width * 2 // 3, None)
    pixels[corner] = photo[corner]
    return Picture(pixels, depth)


def encoded(picture, **options):
    return codec.encode(picture, "fh-x", **options)


def opened(data):
    header, offset = container.read_header(data)
    return header, container.read_sections(data, offset)[0]


def model_of(data):
    return Model(opened(data)[0].parameters[0])


def round_trip(picture):
    """The file, having checked that it gives the picture back."""
    data = encoded(picture)
    decoded = codec.decode(data)
    assert (decoded.depth, decoded.notes) == (picture.depth, ())
    np.testing.assert_array_equal(decoded.pixels, picture.pixels, strict=True)
    return data

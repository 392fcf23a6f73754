import numpy as np
import pytest

import codec
from codec import Picture
from codec.base.job import Job
from codec.contract import container
from codec.families.fh import backend
from tests.pictures import noise, photo_like


def components(picture, **options):
    """Their names and depths, once the picture has been seen to come back."""
    data = codec.encode(picture, "fh-adapt", **options)
    assert np.array_equal(codec.decode(data).pixels, picture.pixels)
    analysis = backend.analyse(picture, "fh-adapt", Job(), **options)
    return dict(zip(analysis.components, analysis.depths, strict=True))


def tinted(depth=8):
    """Noisy brightness with a steady tint, as in a photograph."""
    grain = noise(96, 96, depth=depth - 1).pixels[..., None]
    return Picture(grain + photo_like(96, 96, 3, 5).pixels, depth)


def drawing(colours, channels=3, block=8):
    rng = np.random.default_rng(colours)
    palette = rng.integers(0, 256, (colours, channels), np.uint8)
    indices = rng.permutation(np.arange(40 * 40) % colours).reshape(40, 40)
    return palette[indices.repeat(block, 0).repeat(block, 1)], palette


@pytest.mark.parametrize("depth", [8, 16])
def test_a_photograph_is_coded_as_green_and_two_differences(depth):
    assert list(components(tinted(depth))) == ["G", "R−G", "B−G"]


def test_unrelated_channels_are_left_as_they_are():
    assert list(components(noise(64, 64, 3))) == ["G", "R", "B"]


@pytest.mark.parametrize(("colours", "channels", "planes"), [(5, 3, 3), (200, 4, 8), (1000, 3, 10)])
def test_a_drawing_is_coded_as_an_index(colours, channels, planes):
    assert components(Picture(drawing(colours, channels)[0])) == {"index": planes}


def test_eight_bit_values_scaled_to_sixteen_cost_little_more():
    for picture in (photo_like(96, 96), tinted()):
        scaled = Picture(picture.pixels.astype(np.uint16) * 257)
        assert all(name.endswith("rank") for name in components(scaled))
        assert len(codec.encode(scaled, "fh-adapt")) < 1.03 * len(codec.encode(picture, "fh-adapt"))


def test_opaque_alpha_costs_next_to_nothing():
    colour = tinted().pixels
    opaque = np.dstack((colour, np.full(colour.shape[:2], 255, np.uint8)))
    assert len(codec.encode(opaque, "fh-adapt")) <= len(codec.encode(colour, "fh-adapt")) + 20


def test_a_difference_that_would_need_seventeen_bits_is_not_taken():
    pixels = np.array([[[65535, 0, 9], [0, 65535, 65535]]], np.uint16)
    pixels = np.hstack((pixels, np.arange(3 * 20000, dtype=np.uint16).reshape(1, -1, 3)))
    pixels[0, 2:, 2] = pixels[0, 2:, 1] + 1
    assert list(components(Picture(pixels), colour="differences")) == ["G", "R", "B−G"]


def test_a_palette_holds_65536_colours_and_no_more():
    numbers = np.arange(2**16 + 1)
    pixels = np.dstack((numbers & 255, numbers >> 8 & 255, numbers >> 16)).astype(np.uint8)
    assert components(Picture(pixels[:, :-1]), colour="palette") == {"index": 16}
    with pytest.raises(codec.CodecError, match="holds 65,536 colours"):
        codec.encode(pixels, "fh2", colour="palette")


def test_the_palette_of_an_indexed_source_is_not_stored_twice():
    pixels, palette = drawing(256)
    indexed = codec.encode(Picture(pixels, palette=palette), "fh-adapt")
    planes_bytes = len(indexed) - container.read_header(indexed)[1]
    assert planes_bytes < len(codec.encode(pixels, "fh-adapt")) - 300
    assert np.array_equal(codec.decode(indexed).pixels, pixels)


@pytest.mark.parametrize("rows", [slice(1, None), slice(0, 1), [0, 1, 1, 2, 3, 4, 0, 5]])
def test_a_source_palette_that_lacks_or_repeats_colours_does_no_harm(rows):
    pixels, palette = drawing(6)
    decoded = codec.decode(codec.encode(Picture(pixels, palette=palette[rows]), "fh3"))
    assert np.array_equal(decoded.pixels, pixels)
    assert np.array_equal(decoded.palette, palette[rows])

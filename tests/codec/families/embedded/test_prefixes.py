"""What holds for every codec, on seeded pictures of every kind."""

import numpy as np
import pytest

import codec
from codec.base.picture import Picture, dtype_for
from codec.contract.protocols import REDUCTIONS
from codec.families.embedded.entries import ENTRIES
from tests.pictures import noise, photo_like

pytestmark = pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)

AWKWARD_SIZES = [(1, 1), (1, 2), (2, 1), (3, 3), (16, 16), (17, 15), (129, 130), (246, 438)]


def cases(entry, seed):
    """Pictures with their options. Every depth and channel count comes up."""
    rng = np.random.default_rng(seed)
    sizes = AWKWARD_SIZES + [rng.integers(1, 80, 2) for _ in range(10)]
    for number, (height, width) in enumerate(sizes):
        channels, depth = 1 + (number + seed) % 4, 1 + (7 * number + seed) % 16
        make = noise if number % 3 == 2 else photo_like
        options = {option.name: int(rng.choice(option.choices)) for option in entry.options}
        yield make(height, width, channels, depth, seed + number), options, rng


def cuts(data, rng, count):
    return [24, len(data), *np.geomspace(25, len(data) + 1, count).astype(int) - rng.integers(2)]


def largest_error(picture, data):
    decoded = codec.decode(data)
    assert (decoded.pixels.shape, decoded.depth) == (picture.pixels.shape, picture.depth)
    return np.abs(decoded.pixels.astype(int) - picture.pixels).max()


def test_the_whole_stream_is_near_lossless_and_exact_up_to_6_bits(entry):
    for picture, options, _ in cases(entry, 1):
        data = codec.encode(picture, entry.name, **options)
        assert largest_error(picture, data) <= (0 if picture.depth <= 6 else 2)


def test_a_byte_target_gives_the_start_of_the_whole_stream(entry):
    for picture, options, rng in cases(entry, 2):
        data = codec.encode(picture, entry.name, **options)
        for n in [*cuts(data, rng, 6), len(data) + 9]:
            assert codec.encode(picture, entry.name, nbytes=n, **options) == data[:n]


def test_rendering_a_prefix_equals_decoding_it_in_any_order(entry):
    for picture, options, rng in cases(entry, 3):
        data = codec.encode(picture, entry.name, **options)
        stream = codec.Progressive(data)
        for n in rng.permutation(cuts(data, rng, 6)):
            assert np.array_equal(stream.render(n), codec.decode(data[:n]).pixels)


def test_that_holds_at_every_single_byte(entry):
    picture = photo_like(13, 21, 3)
    data = codec.encode(picture, entry.name)
    stream = codec.Progressive(data)
    for n in range(24, min(len(data), 300)):
        assert codec.encode(picture, entry.name, nbytes=n) == data[:n]
        assert np.array_equal(stream.render(n), codec.decode(data[:n]).pixels)
        assert np.array_equal(stream.render(n), codec.Progressive(data[:n]).render(n))


def test_a_region_is_a_crop_of_the_whole_at_every_reduction(entry):
    for picture, options, rng in cases(entry, 4):
        data = codec.encode(picture, entry.name, **options)
        stream, n = codec.Progressive(data), rng.integers(24, len(data) + 1)
        for reduce in REDUCTIONS:
            whole = stream.render(n, reduce=reduce)
            assert whole.shape[:2] == (-(-picture.height // reduce), -(-picture.width // reduce))
            x, y = rng.integers(picture.width), rng.integers(picture.height)
            right = rng.integers(x, picture.width) + 1
            bottom = rng.integers(y, picture.height) + 1
            part = stream.render(n, region=(x, y, right - x, bottom - y), reduce=reduce)
            crop = whole[y // reduce : -(-bottom // reduce), x // reduce : -(-right // reduce)]
            assert np.array_equal(part, crop)


@pytest.mark.parametrize("size", [(1, 100_000), (100_000, 1), (3, 5000)])
def test_extreme_shapes_work(entry, size):
    picture = photo_like(*size)
    data = codec.encode(picture, entry.name)
    assert largest_error(picture, data) <= 2
    stream = codec.Progressive(data)
    assert np.array_equal(stream.render(3000), codec.decode(data[:3000]).pixels)
    assert abs(stream.render(len(data), reduce=16).mean() - picture.pixels.mean()) < 1


@pytest.mark.parametrize("depth", [1, 8, 16])
def test_the_largest_coefficients_do_not_overflow(entry, depth):
    """Stripes as wide as the coarsest basis functions, at full contrast in every channel."""
    options = {option.name: max(option.choices) for option in entry.options}
    y, x = np.mgrid[:128, :128]
    for pattern in (x < 0, x >= 0, (y + 16) // 32 % 2 == (x + 16) // 32 % 2, (x + y) % 2 == 0):
        pixels = np.dstack([pattern * (2**depth - 1)] * 3).astype(dtype_for(depth))
        picture = Picture(pixels, depth)
        assert largest_error(picture, codec.encode(picture, entry.name, **options)) <= (depth > 1)


def test_a_picture_of_middle_grey_needs_no_payload(entry):
    picture = Picture(np.full((20, 30), 128, np.uint8))
    data = codec.encode(picture, entry.name)
    assert len(data) == 24
    assert largest_error(picture, data) == 0
    assert codec.Progressive(data).estimate_psnr(picture, [24])[0] == np.inf


def test_threads_change_neither_bytes_nor_pixels(entry):
    pixels = np.tile(photo_like(190, 170, 3).pixels, (9, 10, 1))  # enough to start threads
    one, two = (codec.encode(pixels, entry.name, bpp=0.1, threads=n) for n in (1, 2))
    assert one == two
    expected = codec.decode(one, threads=1).pixels
    assert np.array_equal(codec.decode(one, threads=2).pixels, expected)
    assert np.array_equal(codec.Progressive(one, threads=2).render(len(one)), expected)

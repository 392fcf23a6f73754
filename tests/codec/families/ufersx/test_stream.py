import numpy as np
import pytest

import codec
from codec.progressive import stream_insight
from tests.pictures import noise, photo_like


@pytest.fixture
def coded(tune):
    def code(picture, **target):
        data = codec.encode(picture, "ufers-x", tune=tune, **target)
        return data, codec.Progressive(data)

    return code


def test_every_prefix_renders_as_it_decodes(coded):
    data, stream = coded(photo_like(19, 23, 3))
    for size in range(stream.min_bytes, len(data) + 1):
        assert np.array_equal(stream.render(size), codec.decode(data[:size]).pixels), size


@pytest.mark.parametrize("make", [photo_like, noise])
@pytest.mark.parametrize(
    "shape", [(1, 1, 1, 8), (3, 90, 2, 1), (70, 66, 4, 16), (246, 438, 1, 8), (130, 65, 3, 10)]
)
def test_prefixes_render_as_they_decode_on_awkward_pictures(coded, make, shape):
    data, stream = coded(make(*shape))
    for size in np.geomspace(len(data), stream.min_bytes, 9).round().astype(int):
        assert np.array_equal(stream.render(size), codec.decode(data[:size]).pixels), size


@pytest.mark.parametrize("reduce", [1, 2, 4, 8, 16])
@pytest.mark.parametrize("draft", [False, True])
def test_a_region_is_the_crop_of_the_whole(coded, reduce, draft):
    height, width = 301, 1101  # more than one tile each way
    data, stream = coded(photo_like(height, width, 3), bpp=0.3)
    whole = stream.render(len(data), reduce=reduce, draft=draft)
    rng = np.random.default_rng(reduce)
    corners = [
        (0, 0),
        (width - 1, height - 1),
        (64, 64),
        *rng.integers(0, (width, height), (12, 2)),
    ]
    for x, y in corners:
        w, h = rng.integers(1, min(width - x, 200) + 1), rng.integers(1, height - y + 1)
        part = stream.render(len(data), region=(x, y, w, h), reduce=reduce, draft=draft)
        crop = whole[y // reduce : -(-(y + h) // reduce), x // reduce : -(-(x + w) // reduce)]
        assert np.array_equal(part, crop), (x, y, w, h)


@pytest.mark.parametrize("reduce", [2, 4, 8, 16])
def test_a_reduced_picture_is_near_the_means_of_the_pixels(coded, reduce):
    picture = photo_like(128, 192, 3)
    data, stream = coded(picture)
    means = picture.pixels.reshape(128 // reduce, reduce, -1, reduce, 3).mean(axis=(1, 3))
    # Dropping frequencies keeps more of the waves than taking means does.
    assert np.abs(stream.render(len(data), reduce=reduce) - means).mean() < 1 + reduce / 6


@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (17, 5)])
def test_a_picture_smaller_than_the_reduction_keeps_its_brightness(coded, shape):
    data, stream = coded(np.full(shape, 200, np.uint8))
    small = stream.render(len(data), reduce=16)
    assert small.shape == (-(-shape[0] // 16), -(-shape[1] // 16))
    assert np.abs(small.astype(int) - 200).max() <= 1


@pytest.mark.parametrize("shape", [(120, 150, 3), (700, 800, 1)])
def test_the_estimate_follows_the_exact_psnr(coded, shape):
    picture = photo_like(*shape)
    data, stream = coded(picture, bpp=2)
    sizes = np.geomspace(len(data) / 30, len(data), 7).astype(int)
    exact = [stream.psnr(picture, size) for size in sizes]
    assert np.abs(stream.estimate_psnr(picture, sizes) - exact).max() < 0.5


def test_the_insight_accounts_for_every_bit(coded):
    _, stream = coded(photo_like(100, 150, 3))
    counts = []
    for length in (0, 50, 3000):
        insight = stream_insight(stream, stream.min_bytes + length)
        assert sum(insight.bits_by_kind.values()) == 8 * length
        assert insight.block_bits.sum() == pytest.approx(8 * length)
        assert insight.block_bits.shape == (7, 10)
        assert insight.subbands.shape == insight.significant.shape == (112, 160)
        counts.append(insight.significant_count)
    assert 0 == counts[0] < counts[1] < counts[2] < insight.coefficient_count


def test_the_insight_shows_where_the_detail_is(coded):
    pixels = np.full((128, 128), 128, np.uint8)
    pixels[:48, 80:] = noise(48, 48).pixels
    data, stream = coded(pixels, bpp=0.5)
    insight = stream_insight(stream, len(data))
    assert insight.block_bits[:4, 4:].sum() > 0.9 * insight.block_bits.sum()
    finest = insight.significant[64:, 64:]
    assert finest[:32, 32:].sum() == finest.sum() > 0

"""Reduced views, the error curve and the inspector's maps."""

import tracemalloc

import numpy as np
import pytest

import codec
from codec.base.picture import Picture
from codec.families.embedded import scratch
from codec.families.embedded.entries import ENTRIES
from codec.families.embedded.timeline import Signs
from codec.progressive import stream_insight
from tests.codec.families.embedded import pseudocode
from tests.pictures import noise, photo_like

ON_EACH_CODEC = pytest.mark.parametrize("name", [entry.name for entry in ENTRIES])


def means(pixels, side):
    height, width, *channels = pixels.shape
    return pixels.reshape(height // side, side, width // side, side, *channels).mean(axis=(1, 3))


@pytest.mark.parametrize("block", [8, 16])
def test_the_thumbnail_is_the_mean_of_each_16x16_block(block):
    picture = noise(64, 96, 3)
    thumbnail = codec.decode(codec.encode(picture, block=block), thumbnail=True).pixels
    assert np.abs(thumbnail - means(picture.pixels, 16)).max() <= (0.6 if block == 16 else 1.1)


@ON_EACH_CODEC
@pytest.mark.parametrize("reduce", [2, 4, 8, 16])
def test_a_reduced_view_keeps_the_brightness_of_each_part(name, reduce):
    pixels = np.kron([[10, 90], [250, 170]], np.ones((192, 192))).astype(np.uint8)
    data = codec.encode(pixels, name)
    view = codec.Progressive(data).render(len(data), reduce=reduce).astype(int)
    near, far = 96 // reduce, 288 // reduce
    assert np.abs(view[np.ix_([near, far], [near, far])] - [[10, 90], [250, 170]]).max() <= 1


@ON_EACH_CODEC
@pytest.mark.parametrize(("channels", "depth"), [(1, 8), (3, 8), (4, 12)])
def test_the_estimate_follows_the_exact_psnr(name, channels, depth):
    picture = photo_like(192, 256, channels, depth)
    stream = codec.Progressive(codec.encode(picture, name, bpp=1))
    sizes = np.geomspace(100, stream.max_bytes, 31).astype(int)
    exact = [stream.psnr(picture, size) for size in sizes]
    tolerance = 0.25 if name in ("ufers", "dct-spiht") else 0.4  # the 9/7 is not orthogonal
    assert np.abs(stream.estimate_psnr(picture, sizes) - exact).max() < tolerance


@ON_EACH_CODEC
def test_the_estimate_holds_to_the_end_of_the_whole_stream(name):
    picture = photo_like(96, 128)
    stream = codec.Progressive(codec.encode(picture, name))
    sizes = np.linspace(stream.max_bytes / 4, stream.max_bytes, 20).astype(int)
    exact = [stream.psnr(picture, size) for size in sizes]
    assert np.abs(stream.estimate_psnr(picture, sizes) - exact).max() < 0.5


@pytest.mark.parametrize("block", [8, 16, 32])
def test_the_estimate_leaves_out_the_padding_and_the_scaling_of_shallow_samples(block):
    picture = Picture(noise(1, 1000, 1, 4).pixels + 24, 6)
    stream = codec.Progressive(codec.encode(picture, block=block))
    sizes = [24, 150, 400]
    exact = [stream.psnr(picture, size) for size in sizes]
    assert stream.estimate_psnr(picture, sizes) == pytest.approx(exact, abs=0.3)


@ON_EACH_CODEC
def test_the_bits_of_all_blocks_add_up_and_lie_where_the_detail_is(name):
    pixels = np.full((150, 200), 128, np.uint8)
    pixels[:64, 128:192] = noise(64, 64).pixels
    stream = codec.Progressive(codec.encode(pixels, name))
    insight = stream_insight(stream, 2024)
    side = insight.block_size
    assert insight.block_bits.shape == (-(-150 // side), -(-200 // side))
    assert sum(insight.bits_by_kind.values()) == 16_000
    assert insight.block_bits.sum() == pytest.approx(16_000, abs=8)
    reach = 1 if name in ("mspeck", "speck", "spiht") else 0  # wavelets overlap the next block
    near = insight.block_bits[: 64 // side + reach, 128 // side - reach : 192 // side + reach]
    assert near.sum() > 0.9 * 16_000


def test_the_maps_show_the_regrouped_subbands():
    picture = photo_like(48, 80, 3)
    stream = codec.Progressive(codec.encode(picture))
    expected = np.abs(pseudocode.regrouped_dct(picture, 16))
    insight = stream_insight(stream, stream.max_bytes)
    assert (insight.plane, insight.levels, insight.coefficient_count) == (0, 4, expected.size)
    assert np.abs(insight.subbands - expected[0]).max() <= 1.01
    assert np.array_equal(insight.significant, insight.subbands > 0)

    early = stream_insight(stream, 200)
    above, reached = ((expected + 0.5 >= 2**n).sum() for n in (early.plane + 1, early.plane))
    assert 0 < above <= early.significant_count <= reached


def test_the_maps_of_a_large_picture_are_reduced_to_shares():
    stream = codec.Progressive(codec.encode(photo_like(32, 2400)))
    insight = stream_insight(stream, 1000)
    assert insight.subbands.shape == insight.significant.shape == (8, 600)
    assert insight.significant.sum() * 16 == insight.significant_count


@ON_EACH_CODEC
def test_an_empty_prefix_has_an_empty_insight(name):
    insight = stream_insight(codec.Progressive(codec.encode(photo_like(9, 9), name)), 24)
    assert insight.significant_count == insight.block_bits.sum() == insight.subbands.sum() == 0


def held_bytes(data):
    """What stays allocated for a parsed stream."""
    codec.Progressive(data)  # loads the kernels, and works out the layout's tables
    tracemalloc.start()
    try:
        stream = codec.Progressive(data)
        scratch.release()
        assert stream.max_bytes == len(data)
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_a_parsed_stream_has_room_only_for_the_groups_that_it_has_reached():
    picture = noise(512, 768, 3)
    data, samples = codec.encode(picture), picture.pixels.size
    assert 0.5 * samples < held_bytes(data[:2000]) < 1.2 * samples
    assert 6 * samples < held_bytes(data) - len(data) < 8 * samples


@pytest.mark.parametrize("block", [8, 16, 32])
@pytest.mark.parametrize("reduce", [1, 2, 4, 8, 16])
def test_a_reduced_prefix_is_the_same_from_a_longer_stream_and_in_part(block, reduce):
    data = codec.encode(photo_like(150, 290, 3), block=block)
    whole, start = codec.Progressive(data), codec.Progressive(data[:1500])
    expected = start.render(1500, reduce=reduce)
    assert np.array_equal(whole.render(1500, reduce=reduce), expected)
    part = whole.render(1500, region=(144, 80, 146, 70), reduce=reduce)
    assert np.array_equal(part, expected[80 // reduce :, 144 // reduce :])


def test_signs_are_counted_across_pages():
    positions = np.array([0, 2, 255, 256, 258, 1023, 1024], np.uint32)
    signs = Signs(positions, 1024)
    assert [signs.before(at) for at in range(1025)] == [sum(positions < at) for at in range(1025)]

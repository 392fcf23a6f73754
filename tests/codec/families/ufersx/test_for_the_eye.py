from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import codec
from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract.protocols import Region
from codec.families.ufersx import backend, coding, masking
from codec.families.ufersx.arithmetic import finish, new_coder
from codec.families.ufersx.stream import Stream
from codec.families.ufersx.weighting import LEVELS, NEUTRAL_LEVEL
from tests.pictures import noise, photo_like


def encode(picture, **target):
    return codec.encode(picture, "ufers-x", tune="perceptual", **target)


def sample(name):
    return codec.read(files("resources") / f"samples/{name}.png", strip_profile=True)


def score(picture, data):
    return codec.ssimulacra2(picture, codec.decode(data))


@pytest.mark.parametrize("name", ["coffee", "chelsea", "camera"])
def test_each_tuning_wins_by_its_own_measure_at_every_cut(name):
    picture = sample(name)
    eye, plain = encode(picture, bpp=1.5), codec.encode(picture, "ufers-x", bpp=1.5)
    for size in (len(eye) // 8, len(eye) // 3, len(eye)):
        lost = [100 - score(picture, data[:size]) for data in (eye, plain)]
        assert lost[0] < 0.95 * lost[1]
        psnrs = [codec.psnr(picture, codec.decode(data[:size])) for data in (eye, plain)]
        assert psnrs[0] < psnrs[1]


@pytest.mark.parametrize("name", ["coffee", "chelsea"])
def test_it_scores_above_an_avif_of_the_same_size(name):
    picture = sample(name)
    theirs = codec.encode(picture, "avif", quality=50, tune="perceptual")
    assert score(picture, encode(picture, nbytes=len(theirs))) > score(picture, theirs)


def test_a_score_to_reach_chooses_the_tuning_for_the_eye():
    picture = photo_like(64, 80, 3)
    data = codec.encode(picture, "ufers-x", ssimulacra2=70)
    assert encode(picture).startswith(data)
    assert codec.encode(picture, "ufers-x", tune="psnr").startswith(
        codec.encode(picture, "ufers-x", psnr=35)
    )


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("depth", [1, 4, 8, 10, 16])
def test_the_whole_stream_looks_like_the_picture(channels, depth):
    colour = sample("coffee").pixels[100:240, 200:350] / 255
    planes = [colour[..., 1:2], colour[..., 1:], colour, np.dstack([colour, colour[::-1, :, 0]])]
    picture = Picture(np.rint(planes[channels - 1] * (2**depth - 1)).astype(np.uint16), depth)
    decoded = codec.decode(encode(picture))
    assert (decoded.pixels.shape, decoded.depth) == (picture.pixels.shape, depth)
    assert codec.psnr(picture, decoded) > 45
    assert codec.ssimulacra2(picture, decoded) > 92


@pytest.mark.parametrize("depth", [1, 7, 8, 12, 16])
def test_the_most_extreme_colours_fit_the_planes(depth):
    y, x = np.mgrid[:64, :128]
    for pattern in (x >= 0, (x + y) % 2 == 0, x < 32, x // 8 % 2 == 0):
        for colour, other in ((7, 0), (4, 2), (1, 6), (5, 2)):
            bits = np.where(pattern, colour, other)[..., None] >> np.arange(3) & 1
            picture = Picture(bits.astype(np.uint16) * (2**depth - 1), depth)
            assert score(picture, encode(picture)) > 90


def test_a_profile_travels_with_the_picture_and_changes_no_sample():
    plain = photo_like(30, 30, 3)
    decoded = codec.decode(encode(replace(plain, profile=b"wide")))
    assert decoded.profile == b"wide"
    assert np.array_equal(decoded.pixels, codec.decode(encode(plain)).pixels)


def test_an_edge_leaves_no_specks_beside_it_as_empty_nodes_open_in_time():
    y, x = np.mgrid[:256, :256]
    distance = np.hypot(y - 120, x - 131) - 97
    picture = Picture(np.rint(40 + 215 * distance.clip(0, 1)).astype(np.uint8))
    scheme, analysis = backend.prepare(picture, "perceptual", Job())

    def worst_speck():
        stream = Stream(scheme, coding.write(scheme, analysis, 1500, Job()), Job())
        shown = stream.render(1500, Region(0, 0, 256, 256), 1, False, Job())
        return np.abs(shown.astype(int) - picture.pixels)[np.abs(distance) > 2].max()

    in_time = worst_speck()
    analysis.nodes["due"] = 0
    assert in_time < 0.6 * worst_speck()


def test_a_flat_area_weighs_more_than_a_busy_one():
    pixels = np.full((64, 256), 120, np.uint8)
    pixels[:, 128:] = noise(64, 128).pixels
    mask = backend.prepare(Picture(pixels), "perceptual", Job())[1].mask
    assert mask[:, :3].min() > NEUTRAL_LEVEL > mask[:, 5:].max()


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 1), (23, 31)])
def test_any_mask_comes_back(shape):
    mask = np.random.default_rng(0).integers(0, LEVELS, shape, np.uint8)
    writer = new_coder(np.zeros(masking.MOST_BYTES * mask.size, np.uint8), 2**31, encoding=True)
    masking.code_mask(writer, mask)
    data, read = finish(writer), np.zeros_like(mask)
    masking.code_mask(new_coder(np.frombuffer(bytearray(data), "u1"), len(data), False), read)
    assert np.array_equal(read, mask)

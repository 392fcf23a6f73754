import csv
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import codec
from codec.base.errors import Cancelled, CodecError
from codec.base.picture import Picture
from codec.contract import container
from tests.bench.material import saved
from tests.bench.scale import peak_bytes
from tests.pictures import noise, photo_like

SHAPES = [
    (1, 1, 1, 8),
    (1, 70, 3, 8),
    (67, 2, 2, 12),
    (5, 9, 4, 16),
    (65, 130, 3, 8),
    (33, 47, 1, 1),
    (40, 40, 3, 4),
]


def encode(picture, **target):
    return codec.encode(picture, "ufers-x", **target)


def forged(data, payload=None, **changes):
    header, offset = container.read_header(data)
    body = data[offset:] if payload is None else container.pack_chunks(payload)
    return container.pack_header(replace(header, **changes)) + body


@pytest.mark.parametrize("make", [photo_like, noise])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_whole_stream_is_within_one_level(make, shape):
    picture = make(*shape)
    decoded = codec.decode(encode(picture))
    assert (decoded.pixels.dtype, decoded.depth) == (picture.pixels.dtype, picture.depth)
    error = np.abs(decoded.pixels.astype(int) - picture.pixels).max()
    assert error <= (picture.depth > 6)


@pytest.mark.parametrize("depth", range(1, 17))
def test_the_most_extreme_pictures_fit_the_planes_of_their_depth(depth):
    y, x = np.mgrid[:64, :128]
    for pattern in (x < 0, x >= 0, (x + y) % 2 == 0, x % 2 == 0, x < 64):
        pixels = np.repeat(pattern[..., None], 3, axis=2).astype(np.uint16) * (2**depth - 1)
        decoded = codec.decode(encode(Picture(pixels, depth))).pixels
        assert np.abs(decoded.astype(int) - pixels).max() <= 1


@pytest.mark.parametrize("seed", range(8))
def test_flat_shapes_come_back_although_their_nodes_are_empty(seed):
    rng = np.random.default_rng(seed)
    pixels = np.zeros((150 + seed, 200 + 3 * seed), np.uint8)
    for y, x, height, width in rng.integers(0, (150, 200, 50, 50), (30, 4)):
        pixels[y : y + height, x : x + width] = rng.integers(256)
    assert np.abs(codec.decode(encode(pixels)).pixels.astype(int) - pixels).max() <= 2


def test_every_target_gives_the_start_of_the_whole_stream(tune):
    picture = photo_like(21, 26, 3)
    whole = encode(picture, tune=tune)
    for size in range(container.HEADER_BYTES, len(whole) + 2):
        assert encode(picture, nbytes=size, tune=tune) == whole[:size]


@pytest.mark.parametrize("shape", [*SHAPES, (246, 438, 1, 8)])
def test_targets_give_prefixes_on_awkward_pictures(shape, tune):
    picture = photo_like(*shape, seed=1)
    whole = encode(picture, tune=tune)
    for size in np.random.default_rng(0).integers(container.HEADER_BYTES, len(whole) + 1, 8):
        assert encode(picture, nbytes=size, tune=tune) == whole[:size]


def test_bytes_after_the_whole_stream_change_nothing():
    data = encode(photo_like(20, 20))
    assert np.array_equal(codec.decode(data + b"\xff" * 9).pixels, codec.decode(data).pixels)


def test_threads_do_not_change_the_bytes(tune):
    picture = photo_like(200, 90, 3)
    assert encode(picture, threads=1, tune=tune) == encode(picture, threads=3, tune=tune)


def test_quality_rises_with_the_size(tune):
    picture = photo_like(96, 96, 3)
    data = encode(picture, tune=tune)
    sizes = np.geomspace(30, len(data), 9).astype(int)
    qualities = [codec.psnr(picture, codec.decode(data[:size])) for size in sizes]
    assert np.all(np.diff(qualities) > 0)


def test_grey_stored_as_colour_costs_little_more():
    grey = photo_like(64, 64).pixels
    tinted = np.rint(grey[..., None] * [1, 0.7, 0.4]).astype(np.uint8)
    reached = codec.psnr(grey, codec.decode(encode(grey, nbytes=200)))
    assert codec.psnr(tinted, codec.decode(encode(tinted, nbytes=200))) > reached


@pytest.mark.parametrize(("codec_id", "tuning"), [(6, 0), (7, 0), (7, 1)])
@pytest.mark.parametrize("shape", SHAPES)
def test_any_payload_decodes_to_pixels_within_the_depth(shape, codec_id, tuning):
    picture, rng = photo_like(*shape), np.random.default_rng(2)
    data, depth = encode(picture), picture.depth
    planes = min(max(depth, 8), 12) + 14 if tuning else depth + min(max(8 - depth, 0), 2) + 9
    for payload in (bytes(300), b"\xff" * 300, *(rng.bytes(size) for size in (1, 7, 300, 5000))):
        fitted = rng.bytes(3 - tuning) + bytes(tuning) if picture.channels >= 3 else bytes(3)
        parameters = bytes([tuning << 5 | planes]) + fitted
        pixels = codec.decode(
            forged(data, payload, parameters=parameters, codec_id=codec_id)
        ).pixels
        assert pixels.shape == picture.pixels.shape
        assert pixels.view(f"u{pixels.itemsize}").max() <= picture.peak


@pytest.mark.parametrize(
    ("codec_id", "channels", "parameters"),
    [
        (6, 1, [18, 0, 0, 0]),
        (7, 1, [18, 0, 0, 0]),
        (7, 1, [32 + 23, 0, 0, 0]),
        (7, 1, [5, 0, 1, 0]),
        (6, 1, [32 + 5, 0, 0, 0]),
        (7, 1, [64 + 5, 0, 0, 0]),
        (7, 3, [32 + 5, 0, 0, 1]),
    ],
)
def test_parameters_that_no_encoder_writes_are_refused(codec_id, channels, parameters):
    data = encode(photo_like(8, 8, channels))
    with pytest.raises(CodecError, match="no such parameters"):
        codec.decode(forged(data, parameters=bytes(parameters), codec_id=codec_id))


def test_a_header_with_too_many_samples_is_refused():
    data = forged(encode(photo_like(8, 8)), width=70_000, height=70_000)
    with pytest.raises(CodecError, match="too large"):
        codec.decode(data, max_pixels=2**40)


def test_a_flipped_bit_leaves_the_sound_part_and_a_note():
    data = bytearray(encode(noise(100, 100)))
    data[6000] ^= 4
    decoded = codec.decode(bytes(data))
    sound = container.HEADER_BYTES + container.CHUNK_BYTES + container.CRC_BYTES
    assert decoded.damaged
    assert np.array_equal(decoded.pixels, codec.decode(bytes(data[:sound])).pixels)


def test_progress_rises_and_can_cancel():
    picture, seen = photo_like(200, 200), []
    encode(picture, progress=seen.append, threads=1)
    assert len(seen) > 10
    assert seen == sorted(seen)

    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        encode(picture, progress=cancel)


def test_encoding_takes_under_24_bytes_a_sample(tune):
    picture = photo_like(1024, 1024, 3)
    encode(photo_like(8, 8, 3), tune=tune)
    peak = peak_bytes(lambda: encode(picture, bpp=0.5, tune=tune))
    assert peak + picture.pixels.nbytes < 24 * picture.pixels.size


def test_a_sample_photograph_needs_a_seventh_fewer_bytes_than_jpeg_2000():
    pixels = codec.read(files("resources") / "samples/coffee.png").pixels
    settings = {"irreversible": True, "mct": 1, "no_jp2": True, "quality_mode": "rates"}
    theirs = saved(pixels, "JPEG2000", quality_layers=[48], **settings)
    ours = encode(pixels, nbytes=len(theirs) * 6 // 7)
    assert codec.psnr(pixels, codec.decode(ours)) > codec.psnr(pixels, codec.decode(theirs))


@pytest.mark.parametrize("image", ["lena", "barbara", "goldhill", "mandrill"])
def test_every_published_figure_is_beaten(corpus, image):
    picture = codec.read(corpus / f"classic/{image}.png")
    stream = codec.Progressive(encode(picture, bpp=2))
    table = (files("resources") / "published/ufers-psnr.csv").read_text().splitlines()
    figures = [figure for figure in csv.DictReader(table) if figure["image"] == image]
    assert len(figures) > 20
    for figure in figures:
        size = int(float(figure["bpp"]) * picture.pixels.size / 8)
        assert stream.psnr(picture, size) > float(figure["psnr"]), figure

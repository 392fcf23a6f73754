from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import codec
from codec import Picture
from codec.base.job import Job
from codec.contract import container
from codec.families.fh import backend
from codec.families.fh.entries import CODINGS, COLOURS
from tests.pictures import noise, photo_like

CODECS = ["schl2", "fh2", "fh3", "fh-adapt"]


def opened(data):
    header, offset = container.read_header(data)
    return header, container.read_sections(data, offset)[0]


def prefixes(data):
    header, sections = opened(data)
    return [backend.decode(header, sections[:n], Job())[0] for n in range(1, len(sections) + 1)]


@pytest.mark.parametrize("name", CODECS)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_every_depth_comes_back_exactly(name, channels):
    rng = np.random.default_rng(channels)
    for depth in range(1, 17):
        make = noise if depth % 5 == 2 else photo_like
        picture = make(*rng.integers(1, 40, 2), channels, depth, seed=depth)
        options = {"coding": CODINGS[rng.integers(3)], "colour": COLOURS[rng.integers(4)]}
        decoded = codec.decode(codec.encode(picture, name, **options))
        assert (decoded.depth, decoded.pixels.dtype) == (depth, picture.pixels.dtype)
        assert np.array_equal(decoded.pixels, picture.pixels)


@pytest.mark.parametrize("name", CODECS)
@pytest.mark.parametrize("size", [(1, 1), (1, 70), (70, 1), (2, 2), (246, 438), (3, 70001)])
def test_awkward_sizes_come_back_exactly(name, size):
    picture = photo_like(*size)
    assert np.array_equal(codec.decode(codec.encode(picture, name)).pixels, picture.pixels)


def test_any_number_of_threads_gives_the_same_bytes_and_pixels():
    picture = photo_like(1100, 750, 3, depth=4)
    far_below = [(-1, 0), (0, -1), (0, 0, 1), (0, 6, 1), (0, 6, 0, 1)]
    for options in ({}, {"probe": far_below}):
        files = {codec.encode(picture, "fh3", threads=n, **options) for n in (1, 2, 7)}
        assert len(files) == 1
        for threads in (1, 2, 7):
            assert np.array_equal(codec.decode(*files, threads=threads).pixels, picture.pixels)


def test_a_picture_of_several_passes_comes_back():
    pixels = np.tile(photo_like(500, 500, depth=1).pixels, (6, 6))
    assert np.array_equal(codec.decode(codec.encode(pixels, "fh2")).pixels, pixels)


@pytest.mark.parametrize("name", CODECS)
def test_a_constant_plane_takes_a_few_bytes_whatever_its_size(name):
    flat = np.full((600, 800), 0b1001_0110, np.uint8)
    _, sections = opened(codec.encode(flat, name, colour="channels"))
    assert max(map(len, sections)) <= (16 if name == "schl2" else 2)


@pytest.mark.parametrize("name", CODECS)
@pytest.mark.parametrize(("channels", "depth"), [(1, 1), (1, 8), (1, 16), (2, 3), (3, 8), (4, 16)])
def test_noise_grows_by_no_more_than_its_headers(name, channels, depth):
    a_plane = 2 + container.CRC_BYTES + (8 if name == "schl2" else 2)
    for side in (4, 16, 40, 280):
        picture = noise(side, side, channels, depth)
        headers = container.HEADER_BYTES + channels * depth * a_plane
        assert len(codec.encode(picture, name)) <= picture.raw_bytes + headers


def test_a_cut_file_holds_the_planes_above_the_cut():
    picture = photo_like(40, 50)
    data = codec.encode(picture, "fh-adapt")
    ends = container.read_sections(data, container.HEADER_BYTES)[1]
    decoded = codec.decode(data[: ends[5] - 1])
    assert decoded.damaged
    assert "the lowest 3 of 8 planes" in decoded.notes[0]
    assert np.array_equal(decoded.pixels, picture.pixels & 0b1111_1000 | 0b100)
    with pytest.raises(codec.CodecError, match="no plane is left"):
        codec.decode(data[: ends[0] - 1])


@pytest.mark.parametrize("colour", COLOURS[1:])
def test_a_colour_picture_grows_steadily_better_with_each_plane(colour):
    y, x = np.indices((64, 64)) * 4 + 1
    saturated = Picture(np.dstack((x, y, 255 - x)).astype(np.uint8))
    steps = prefixes(codec.encode(saturated, "fh3", colour=colour))
    qualities = [codec.psnr(saturated, step) for step in steps]
    assert qualities[0] > 8
    assert qualities[len(steps) // 2] > 22
    assert all(later > earlier - 0.5 for earlier, later in pairwise(qualities))


@pytest.mark.parametrize("colour", COLOURS[1:3])
def test_missing_planes_give_a_grey_area_no_colour_cast(colour):
    pixels = photo_like(30, 30, 3).pixels.copy()
    pixels[:10] = 90
    pixels[-1, :2] = (255, 0, 255), (0, 255, 0)
    steps = prefixes(codec.encode(pixels, "fh3", colour=colour))
    assert len(steps) >= 24
    assert all(np.ptp(step[:10].astype(int), axis=2).max() <= 1 for step in steps)


def test_missing_planes_leave_opaque_pixels_opaque():
    pixels = photo_like(30, 30, 4).pixels.copy()
    pixels[:10, :, 3] = 255
    assert all((step[:10, :, 3] == 255).all() for step in prefixes(codec.encode(pixels, "fh3")))


@pytest.mark.parametrize("threads", [1, 3])
def test_progress_rises_to_one_and_can_cancel(threads):
    picture = photo_like(200, 200, 3)
    data = codec.encode(picture, "fh3")

    def cancel(fraction):
        if fraction > 0.3:
            raise codec.Cancelled

    for work in (
        lambda progress: codec.encode(picture, "fh3", progress=progress, threads=threads),
        lambda progress: codec.decode(data, progress=progress, threads=threads),
    ):
        seen = []
        work(seen.append)
        assert np.diff(seen).min() > -1e-9
        assert seen[-1] == pytest.approx(1)
        with pytest.raises(codec.Cancelled):
            work(cancel)


@pytest.mark.parametrize("plane", [1, 3])
def test_a_forged_plane_is_refused_without_stranding_the_other_threads(plane):
    header, sections = opened(codec.encode(photo_like(300, 300, depth=4), "fh3"))
    sections[plane] = sections[plane][:-9]
    with pytest.raises(codec.CodecError, match="do not add up"):
        backend.decode(header, sections, Job(threads=4))


@pytest.mark.parametrize(
    ("parameters", "sections", "message"),
    [
        (b"\0\0\0\0", [b""], "unknown way"),
        (b"\0\0\0\0", [b"\x60\0"], "unknown way"),
        (b"\0\0\0\0", [b"\x20\0\0"], "wrong length"),
        (b"\0\0\0\0", [b"\0\0", b"\0\0"], "more planes"),
        (b"\0\0\0\0", [b"\x01\x88\x00\0"], "not known yet"),
        (b"\0\0\0\0", [b"\x01\x88\x10\0"], "does not exist"),
        (b"\0\3\0\0", [b"\0\0"], "does not define"),
        (b"\0\0\0\x09", [b"\0\0"], "probe is cut short"),
        (b"\4\0\0\0", [b"\0\0"], "description of its colours"),
        (b"\1\0\0\0", [b"\0\2\0\0\0"], "description of its colours"),
        (b"\1\0\0\0", [b"\0\1\2\1\xff\0\0"], "description of its colours"),
        (b"\2\0\0\0", [b"\0\0\0\0"], "description of its colours"),
    ],
)
def test_a_forged_stream_is_refused_with_the_reason(parameters, sections, message):
    header, _ = opened(codec.encode(np.zeros((4, 4), bool), "fh3"))
    with pytest.raises(codec.CodecError, match=message):
        backend.decode(replace(header, parameters=parameters), sections, Job())


@pytest.mark.parametrize("colour", COLOURS[1:])
def test_mutated_sections_give_pixels_within_the_depth_or_a_refusal(colour):
    rng = np.random.default_rng(3)
    picture = Picture(photo_like(24, 24, 4, depth=3).pixels * 4, 5)
    header, sections = opened(codec.encode(picture, "fh-adapt", colour=colour))
    decoded = 0
    for _ in range(300):
        forged = [bytearray(section) for section in sections[: rng.integers(len(sections)) + 1]]
        victim = forged[rng.choice([0, -1])]
        victim[rng.integers(min(len(victim), rng.choice([12, 999])))] ^= 1 << rng.integers(8)
        with suppress(codec.CodecError):
            pixels, _ = backend.decode(header, list(map(bytes, forged)), Job())
            assert pixels.shape == header.shape
            assert pixels.max() <= picture.peak
            decoded += 1
    assert 0 < decoded < 300

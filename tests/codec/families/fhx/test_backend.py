import threading
from dataclasses import replace

import numpy as np
import pytest

import codec
from codec.base.errors import Cancelled, CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract import container
from codec.families.fhx import backend
from codec.families.fhx.models import Model
from tests.codec.families.fhx.samples import drawing, encoded, model_of, opened, page, round_trip
from tests.pictures import noise, photo_like

EACH_MODEL = {
    Model.BILEVEL: page(40, 50),
    Model.PHOTO: photo_like(20, 25, 3),
    Model.DRAWING: drawing(30, 40),
}


@pytest.fixture(scope="module")
def three_tiles():
    picture = photo_like(30, 2100)
    return picture, encoded(picture)


@pytest.mark.parametrize("make", [photo_like, drawing, noise])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_every_depth_comes_back_exactly(make, channels):
    for depth in range(1, 17):
        round_trip(make(19, 23, channels, depth, seed=depth))


@pytest.mark.parametrize("size", [(1, 1), (1, 2), (2, 1), (3, 3), (1, 2600), (2600, 1), (246, 438)])
def test_awkward_sizes_come_back_exactly(size):
    for picture in (page(*size), photo_like(*size), drawing(*size)):
        round_trip(picture)


@pytest.mark.parametrize("depth", [8, 16])
def test_the_harshest_contrasts_come_back_exactly(depth):
    rng = np.random.default_rng(1)
    extremes = rng.integers(0, 2, (60, 60, 3)) * (2**depth - 4) + rng.integers(0, 4, (60, 60, 3))
    extremes[:2] = rng.integers(0, 2**depth, (2, 60, 3))
    extremes[30:, 30:] = 0
    round_trip(Picture(extremes.astype(np.uint16), depth))


@pytest.mark.parametrize("shape", [(1500, 3000), (700, 900, 4)])
def test_a_constant_picture_costs_only_headers(shape):
    assert len(round_trip(Picture(np.full(shape, 40_000, np.uint16)))) <= 60


@pytest.mark.parametrize(("channels", "depth"), [(1, 1), (1, 8), (2, 5), (3, 8), (4, 16)])
def test_noise_grows_by_no_more_than_headers(channels, depth):
    picture = noise(99, 101, channels, depth)
    assert len(round_trip(picture)) <= picture.raw_bytes + 60


def test_a_tile_of_noise_is_stored_raw_beside_a_coded_one():
    pixels = np.hstack([noise(21, 601).pixels, photo_like(21, 601).pixels])
    _, (_, left, right) = opened(round_trip(Picture(pixels)))
    assert len(left) == 21 * 601 > 1.5 * len(right)


def test_the_bytes_do_not_depend_on_the_threads(three_tiles):
    picture, data = three_tiles
    for threads in (1, 2, 5):
        assert encoded(picture, threads=threads) == data
        assert np.array_equal(codec.decode(data, threads=threads).pixels, picture.pixels)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_rises_to_one_on_the_calling_thread(three_tiles, threads):
    seen = []
    encoded(
        three_tiles[0], threads=threads, progress=lambda f: seen.append((f, threading.get_ident()))
    )
    fractions, callers = zip(*seen, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[-1] == 1
    assert set(callers) == {threading.get_ident()}


@pytest.mark.parametrize("threads", [1, 2])
def test_cancel_stops_in_the_middle_of_a_tile(threads, monkeypatch):
    rows_coded = []
    code_rows = Model.PHOTO.module.code_rows

    def counting(stream, rows, *state):
        code_rows(stream, rows, *state)
        rows_coded.append(len(rows))

    def cancel(_):
        if rows_coded:
            raise Cancelled

    monkeypatch.setattr(Model.PHOTO.module, "code_rows", counting)
    with pytest.raises(Cancelled):
        encoded(photo_like(1024, 2048), threads=threads, progress=cancel)
    assert 0 < sum(rows_coded) < 1024


def test_a_damaged_file_yields_the_tiles_before_the_damage(three_tiles):
    picture, data = three_tiles
    damaged = bytearray(data)
    damaged[len(data) // 2] ^= 4
    decoded = codec.decode(damaged)
    assert decoded.damaged
    assert "the last 2 of 3 tiles" in decoded.notes[0]
    assert np.array_equal(decoded.pixels[:, :700], picture.pixels[:, :700])
    assert not decoded.pixels[:, 700:].any()


@pytest.mark.parametrize("length", [container.HEADER_BYTES, 200])
def test_a_file_without_a_whole_tile_is_refused(three_tiles, length):
    with pytest.raises(CodecError, match="first tile"):
        codec.decode(three_tiles[1][:length])


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ((3, 0, 0, 0), "does not define"),
        ((1, 2, 0, 0), "does not define"),
        ((1, 0, 0, 1), "does not define"),
        ((0, 0, 0, 0), "too many colours"),
        ((1, 1, 0, 0), "table of components"),
    ],
)
def test_forged_parameters_are_refused(parameters, cause):
    header, sections = opened(encoded(EACH_MODEL[Model.PHOTO]))
    with pytest.raises(CodecError, match=cause):
        backend.decode(replace(header, parameters=bytes(parameters)), sections, Job())


def test_a_section_too_many_is_refused():
    header, sections = opened(encoded(EACH_MODEL[Model.PHOTO]))
    with pytest.raises(CodecError, match="more sections than tiles"):
        backend.decode(header, [*sections, b"x"], Job())


@pytest.mark.parametrize("model", EACH_MODEL)
def test_a_code_of_the_wrong_length_is_refused(model):
    header, (layout, code) = opened(encoded(EACH_MODEL[model]))
    for forged in (b"", code + bytes(3)):
        with pytest.raises(CodecError, match="does not fit"):
            backend.decode(header, [layout, forged], Job())


@pytest.mark.parametrize("model", EACH_MODEL)
def test_forged_sections_give_valid_pixels_or_a_refusal(model):
    data = encoded(EACH_MODEL[model])
    assert model_of(data) is model
    header, sections = opened(data)
    rng, refusals = np.random.default_rng(int(model)), 0
    for _ in range(150):
        forged = [bytearray(section) for section in sections]
        victim = forged[rng.integers(2)]
        victim[rng.integers(len(victim))] ^= rng.integers(1, 256)
        try:
            pixels, _ = backend.decode(header, [bytes(section) for section in forged], Job())
        except CodecError:
            refusals += 1
        else:
            assert pixels.shape == header.shape
            assert int(pixels.max()) >> header.depth == 0
    assert 0 < refusals < 150

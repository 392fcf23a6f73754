import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import codec
from codec import bitmap
from codec.contract import container
from tests.pictures import photo_like

SIZES = [(1, 1), (1, 17), (19, 1), (2, 2), (23, 31), (64, 64), (57, 130)]


def shapes(size, seed):
    """Rectangles, discs and specks, or now and then pure noise."""
    rng = np.random.default_rng(seed)
    y, x = np.indices(size)
    pixels = rng.random(size) < rng.choice([0, 0.02, 0.5, 1])
    for _ in range(rng.integers(6)):
        dy, dx = y - rng.integers(size[0]), x - rng.integers(size[1])
        pixels ^= (abs(dy) < rng.integers(20)) & (abs(dx) < rng.integers(30))
        pixels ^= (dx - 3) ** 2 + dy**2 < rng.integers(200)
    return pixels


def schl2(pixels, **options):
    return codec.encode(pixels, "schl2", **options)


def squares(pixels, radius):
    return sliding_window_view(np.pad(pixels, radius), (2 * radius + 1,) * 2)


@pytest.mark.parametrize("size", SIZES)
def test_set_operations_give_the_file_of_their_pixel_version(size):
    for seed in range(12):
        a, b = shapes(size, seed), shapes(size, seed + 100)
        assert bitmap.union(schl2(a), schl2(b)) == schl2(a | b)
        assert bitmap.intersect(schl2(a), schl2(b)) == schl2(a & b)
        assert bitmap.xor(schl2(a), schl2(b)) == schl2(a ^ b)
        assert bitmap.invert(schl2(a)) == schl2(~a)
        assert np.array_equal(codec.decode(bitmap.union(schl2(a), schl2(b))).pixels, a | b)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("radius", [0, 1, 2, 5, 11])
def test_morphology_gives_the_file_of_its_pixel_version(size, radius):
    for seed in range(5):
        a = shapes(size, seed)
        assert bitmap.dilate(schl2(a), radius) == schl2(squares(a, radius).any((2, 3)))
        assert bitmap.erode(schl2(a), radius) == schl2(squares(a, radius).all((2, 3)))


def test_crossing_stripes_have_far_more_corners_than_their_operands():
    y, x = np.indices((40, 50))
    rows, columns = y % 2 == 0, x % 2 == 0
    assert bitmap.intersect(schl2(rows), schl2(columns)) == schl2(rows & columns)


def test_a_radius_larger_than_any_picture_fills_or_empties_it():
    dot = np.zeros((9, 12), bool)
    dot[8, 0] = True
    assert codec.decode(bitmap.dilate(schl2(dot), 10**30)).pixels.all()
    assert not codec.decode(bitmap.erode(schl2(~dot), 10**30)).pixels.any()


def test_a_huge_bitmap_is_never_expanded():
    small = schl2(np.zeros((1, 1), bool))
    header, offset = container.read_header(small)
    empty = container.pack_header(replace(header, width=16000, height=16000)) + small[offset:]
    bitmap.erode(small)  # compiles
    tracemalloc.start()
    square = bitmap.erode(bitmap.invert(empty), 1000)
    frame = bitmap.xor(bitmap.dilate(square, 10), square)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(empty) < len(square) < len(frame) < 100
    assert peak < 16000**2 // 8 // 10


def test_the_result_keeps_the_gap_code_of_the_first_operand():
    a, b = shapes((40, 40), 1), shapes((40, 40), 2)
    assert bitmap.xor(schl2(a, coding="log"), schl2(b)) == schl2(a ^ b, coding="log")


def test_bitmaps_of_different_sizes_are_refused():
    with pytest.raises(codec.CodecError, match="same size, not 5×4 and 4×5"):
        bitmap.union(schl2(np.ones((4, 5), bool)), schl2(np.ones((5, 4), bool)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: schl2(photo_like(8, 9)), "bilevel picture, not 9×8 grey"),
        (lambda: codec.encode(shapes((8, 9), 0), "fh2"), "schl2, not fh2"),
        (lambda: schl2(shapes((30, 30), 1))[:-1], "cut or damaged"),
        (lambda: b"P4 1 1 \0", "not a Planescope file"),
    ],
)
def test_what_is_not_a_sound_bilevel_schl2_file_is_refused(make, message):
    with pytest.raises(codec.CodecError, match=message):
        bitmap.invert(make())


@pytest.mark.parametrize("radius", [-1, 1.5, "2", None])
def test_a_bad_radius_is_refused(radius):
    with pytest.raises(codec.CodecError, match="radius must be a whole number"):
        bitmap.dilate(schl2(np.ones((3, 3), bool)), radius)


def test_the_pixel_limit_applies():
    with pytest.raises(codec.CodecError, match="over the limit"):
        bitmap.invert(schl2(np.ones((3, 3), bool)), max_pixels=8)

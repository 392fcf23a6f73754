import numpy as np
import pytest

from codec import CodecError, Picture


@pytest.mark.parametrize(("dtype", "depth"), [(bool, 1), ("u1", 8), ("<u2", 16), (">u2", 16)])
def test_the_type_gives_the_depth_and_values_are_kept(dtype, depth):
    picture = Picture(np.eye(3, dtype=dtype)[::-1])
    assert picture.depth == depth
    assert picture.pixels.tolist() == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    assert picture.pixels.flags.c_contiguous and picture.pixels.dtype.isnative


def test_a_given_depth_decides_the_type():
    assert Picture(np.full((2, 2), 15, np.uint16), 4).pixels.dtype == np.uint8


def test_a_bool_array_holds_only_zeros_and_ones():
    as_pillow_gives_it = np.array([[0, 255]], np.uint8).view(bool)
    assert Picture(as_pillow_gives_it).pixels.view(np.uint8).tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"pixels": np.zeros((2, 2))}, "float64"),
        ({"pixels": np.zeros((2, 2), np.int16)}, "int16"),
        ({"pixels": np.zeros(4, np.uint8)}, "shaped"),
        ({"pixels": np.zeros((2, 2, 5), np.uint8)}, "shaped"),
        ({"pixels": np.zeros((0, 2), np.uint8)}, "empty"),
        ({"pixels": "photo.png"}, "read"),
        ({"pixels": np.full((2, 2), 4096, np.uint16), "depth": 12}, "does not fit"),
        ({"pixels": np.zeros((2, 2), np.uint16), "depth": 17}, "1 to 16"),
        ({"pixels": np.zeros((2, 2), np.uint8), "palette": np.zeros((4, 3), int)}, "palette"),
        ({"pixels": np.zeros((2, 2), np.uint8), "palette": np.array([[256]])}, "0 to 255"),
    ],
)
def test_unusable_pixels_are_refused(arguments, cause):
    with pytest.raises(CodecError, match=cause):
        Picture(**arguments)

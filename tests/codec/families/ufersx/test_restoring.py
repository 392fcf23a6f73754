from importlib.resources import files

import numpy as np
import pytest

import codec
from codec.families.ufersx.guides import REACH, predict_colour
from codec.families.ufersx.restoring import CEILING, FEATURE_BITS, NAMES, WEIGHT_BITS
from codec.families.ufersx.tunings import TUNINGS, trained


@pytest.mark.parametrize("sample", ["camera", "chelsea"])
def test_the_filter_improves_a_photograph(sample, tune):
    pixels = codec.read(files("resources") / f"samples/{sample}.png").pixels
    stream = codec.Progressive(codec.encode(pixels, "ufers-x", bpp=1, tune=tune))
    for size in (1000, 4000, 16_000):
        draft = codec.psnr(pixels, stream.render(size, draft=True))
        assert stream.psnr(pixels, size) > draft + 0.05


def test_colour_is_given_the_detail_that_only_brightness_has():
    rng = np.random.default_rng(0)
    coarse = np.kron(rng.normal(0, 5, (10, 10)), np.ones((4, 4)))
    detail = np.indices((40, 40)).sum(axis=0) % 2 - 0.5
    colours, gaps = np.float32([0.5 * coarse + 3, -2 * coarse]), np.empty((2, 40, 40), np.float32)
    predict_colour(colours, np.float32(coarse + detail), gaps)
    inside = np.s_[:, REACH:-REACH, REACH:-REACH]
    assert gaps[inside] == pytest.approx(np.array([0.5 * detail, -2 * detail])[inside], abs=0.01)


@pytest.mark.parametrize("name", NAMES.values())
def test_no_input_can_overflow_the_layers_that_work_in_integers(name, tune):
    arrays = trained(TUNINGS[tune].file_name("filter"))
    for matrix in (*arrays[f"{name}_middle"], *arrays[f"{name}_last"]):
        biases, weights = np.abs(matrix[0]), np.abs(matrix[1:])
        assert weights.max() < 2 ** (15 - WEIGHT_BITS) - 1
        largest = biases + CEILING * weights.sum(axis=0)
        assert largest.max() < 2 ** (31 - FEATURE_BITS - WEIGHT_BITS) - 1

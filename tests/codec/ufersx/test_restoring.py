from importlib.resources import files

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import codec
from codec.ufersx.restoring import HALO, NAMES, SPARE, restore


def plainly_restored(inputs, step):
    """The filter as docs/format-ufers-x.md words it."""
    with np.load(files("codec.ufersx") / "filter.npz") as trained:
        first, middle, last = (
            trained[f"{NAMES[len(inputs) - 1]}_{layer}"] for layer in ("first", "middle", "last")
        )
    windows = sliding_window_view(inputs, (6, 6), (1, 2))[:, ::2, ::2].transpose(1, 2, 0, 3, 4)
    cells = (windows.reshape(*windows.shape[:2], -1) @ first[1:] + first[0]).clip(0, 6)
    windows = sliding_window_view(cells, (3, 3), (0, 1)).transpose(0, 1, 3, 4, 2)
    cells = (windows.reshape(*windows.shape[:2], -1) @ middle[1:] + middle[0]).clip(0, 6)
    out = inputs[:-1].copy()
    for plane, layer in zip(out, last, strict=True):
        patches = (cells @ layer[1:] + layer[0]).clip(-1, 1)
        for row, column in np.ndindex(cells.shape[:2]):
            plane[2 * row + 3 :, 2 * column + 3 :][:4, :4] += patches[row, column].reshape(4, 4)
    return out[:, HALO:-HALO, HALO:-HALO] * step


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("size", [(2, 2), (10, 38)])
def test_the_kernel_is_the_network_of_the_format(count, size):
    shape = count + 1, size[0] + 2 * HALO, size[1] + 2 * HALO + SPARE
    inputs = np.random.default_rng(0).normal(0, 0.3, shape).astype(np.float32)
    expected = plainly_restored(inputs[:, :, :-SPARE].astype(float), 5)
    assert np.abs(restore(inputs, 5) - expected).max() < 1e-3


@pytest.mark.parametrize("sample", ["camera", "chelsea"])
def test_the_filter_improves_a_photograph(sample):
    pixels = codec.read(files("resources") / f"samples/{sample}.png").pixels
    stream = codec.Progressive(codec.encode(pixels, "ufers-x", bpp=1))
    for size in (1000, 4000, 16_000):
        draft = codec.psnr(pixels, stream.render(size, draft=True))
        assert stream.psnr(pixels, size) > draft + 0.05

from importlib.resources import files

import pytest

import codec


@pytest.mark.parametrize("sample", ["camera", "chelsea"])
def test_the_filter_improves_a_photograph(sample):
    pixels = codec.read(files("resources") / f"samples/{sample}.png").pixels
    stream = codec.Progressive(codec.encode(pixels, "ufers-x", bpp=1))
    for size in (1000, 4000, 16_000):
        draft = codec.psnr(pixels, stream.render(size, draft=True))
        assert stream.psnr(pixels, size) > draft + 0.05

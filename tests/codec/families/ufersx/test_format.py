"""The decoder that docs/reference/format-ufers-x.md spells out must read what the kernels write."""

import re
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import codec
from codec.base.picture import Picture
from codec.our_files.opening import EmbeddedFile
from tests.pictures import noise, photo_like


@pytest.fixture(scope="module")
def documented():
    text = (Path(__file__).parents[4] / "docs/reference/format-ufers-x.md").read_text(
        encoding="utf-8"
    )
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), names)
    return names["decode"]


def coffee():
    return Picture(codec.read(files("resources") / "samples/coffee.png").pixels[200:230, 300:370])


@pytest.mark.parametrize(
    ("make", "sizes"),
    [
        (coffee, (24, 31, 90, 400)),
        (lambda: photo_like(13, 30, 4, 12), (200, 1500)),
        (lambda: noise(9, 7, 2, 3), (60, None)),
        (lambda: photo_like(1, 1), (25, None)),
        (lambda: photo_like(17, 9, 1, 7), (*range(40, 60, 5), None)),
    ],
)
def test_the_documented_decoder_gives_the_same_pixels(documented, make, sizes):
    picture = make()
    data = codec.encode(picture, "ufers-x")
    shape = picture.height, picture.width, picture.channels, picture.depth
    for size in sizes:
        file = EmbeddedFile.open(data[:size])
        expected = documented(*shape, file.header.parameters, file.payload)
        differences = np.abs(np.atleast_3d(codec.decode(data[:size]).pixels) - expected)
        assert differences.max() <= 1, size
        assert differences.mean() < 0.01, size

"""The decoder that docs/reference/format-ufers-x.md spells out must read what the kernels write."""

import re
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import codec
from codec.base.picture import Picture
from codec.our_files.opening import EmbeddedFile
from tests.golden.files import FOLDER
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
        (coffee, (24, 25, 31, 90, 400)),
        (lambda: photo_like(13, 30, 4, 12), (200, 1500)),
        (lambda: noise(9, 7, 2, 3), (60, None)),
        (lambda: photo_like(1, 1), (25, None)),
        (lambda: photo_like(17, 9, 1, 7), (*range(40, 60, 5), None)),
    ],
)
def test_the_documented_decoder_gives_the_same_pixels(documented, make, sizes, tune):
    check(documented, codec.encode(make(), "ufers-x", tune=tune), sizes)


@pytest.mark.parametrize(("case", "payload_bytes"), [("rgb", 150), ("alpha12", 9999)])
def test_the_documented_decoder_reads_the_first_codec_id(documented, case, payload_bytes):
    data = (FOLDER / f"v1/ufers-x.{case}.ufers").read_bytes()
    file = EmbeddedFile.open(data)
    assert file.header.codec_id == 6
    check(documented, data, [file.offset + payload_bytes])


def check(documented, data, sizes):
    for size in sizes:
        file = EmbeddedFile.open(data[:size])
        header = file.header
        shape = header.height, header.width, header.channels, header.depth
        expected = documented(header.codec_id, *shape, header.parameters, file.payload)
        differences = np.abs(np.atleast_3d(codec.decode(data[:size]).pixels) - expected)
        assert differences.max() <= 1, size
        assert differences.mean() < 0.01, size

"""The decoder that docs/reference/format-fh-x.md spells out must read what the kernels write."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import codec
from codec.base.picture import Picture, as_picture
from codec.families.fhx import tiles
from codec.families.fhx.layout import Component
from codec.families.fhx.models import Model
from tests.codec.families.fhx.samples import drawing, encoded, model_of, opened, page
from tests.pictures import animation, noise, photo_like
from tests.sequences import taken_apart


@pytest.fixture(scope="module")
def documented():
    text = (Path(__file__).parents[4] / "docs/reference/format-fh-x.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), names)
    names["log2"] = cache(names["log2"])
    return names


def with_spikes(picture):
    pixels = picture.pixels.copy()
    pixels[3::5, 2::7] = picture.peak
    pixels[4::5, 4::7] = 0
    return Picture(pixels, picture.depth)


def with_constant(picture, channel):
    pixels = picture.pixels.copy()
    pixels[..., channel] = 200
    return Picture(pixels)


CASES = {
    "page": (page(50, 70), Model.BILEVEL),
    "two colours": (
        Picture(np.uint8([[9, 80, 7], [1, 2, 250]])[page(20, 30).pixels * 1]),
        Model.BILEVEL,
    ),
    "grey": (photo_like(24, 27), Model.PHOTO),
    "one column": (photo_like(30, 1), Model.PHOTO),
    "colour": (photo_like(11, 14, 3), Model.PHOTO),
    "constant red": (with_constant(photo_like(9, 10, 4), 0), Model.PHOTO),
    "deep, with alpha and spikes": (with_spikes(photo_like(10, 13, 4, 16)), Model.PHOTO),
    "sparse values": (Picture(photo_like(30, 30).pixels * np.uint16(257)), Model.PHOTO),
    "raw": (noise(9, 7, 2, 11), Model.PHOTO),
    "constant": (Picture(np.full((3, 4, 3), (5, 6, 7), np.uint8)), Model.DRAWING),
    "grey drawing": (drawing(36, 44, 1), Model.DRAWING),
    "colour drawing": (drawing(26, 36), Model.DRAWING),
    "deep drawing with alpha": (drawing(20, 30, 4, 16), Model.DRAWING),
    "palette": (drawing(30, 40, 3, 2), Model.DRAWING),
}


@pytest.mark.parametrize("case", CASES)
def test_the_documented_decoder_reads_our_files(documented, case):
    picture, model = CASES[case]
    data = encoded(picture)
    header, sections = opened(data)
    size = (header.height, header.width, header.channels)
    values = documented["decode"](*size, header.parameters, sections)
    assert model_of(data) is model
    assert [values[place] for place in np.ndindex(size)] == picture.pixels.ravel().tolist()


def scrolling(picture, count):
    frames = [picture.pixels.copy() for _ in range(count)]
    for number, pixels in enumerate(frames):
        pixels[-9:] = np.roll(pixels[-9:], number, axis=1)
    return frames


SEQUENCES = {
    "grey": animation(3, 12, 20),
    "deep colour": animation(3, 8, 12, 4, 12),
    "page": scrolling(page(24, 30), 3),
    "palette": scrolling(drawing(24, 30, 3, 2), 4),
}


@pytest.mark.parametrize("case", SEQUENCES)
def test_the_documented_decoder_reads_our_sequences(documented, case):
    frames, values, learnt = SEQUENCES[case], None, {}
    stored = taken_apart(codec.encode_frames(frames, "fh-x"))
    assert {header.parameters[0] for header, _ in stored[1:]} == {Model.SEQUEL}
    for frame, (header, sections) in zip(frames, stored, strict=True):
        size = (header.height, header.width, header.channels)
        values = documented["decode"](*size, header.parameters, sections, values, learnt)
        expected = as_picture(frame).pixels.ravel().tolist()
        assert [values[place] for place in np.ndindex(size)] == expected


@pytest.mark.parametrize("model", Model)
@pytest.mark.parametrize("size", [(1024, 1024), (1025, 2049), (4000, 6000), (50_000, 300)])
def test_the_documented_tiles_are_ours(documented, model, size):
    ours = tiles.cut(*size, model, [Component((0,), 0, 1)])
    boxes = [((t.top, t.top + t.height), (t.left, t.left + t.width)) for t in ours]
    assert boxes == list(documented["tiles"](*size, model))

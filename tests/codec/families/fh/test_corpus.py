"""Sizes on the standard pictures. Every file that is measured is also decoded."""

import csv
import io
from importlib.resources import files

import numpy as np
import pytest
from PIL import Image

import codec

with files("resources").joinpath("published/fh-bytes.csv").open() as table:
    PUBLISHED = [(row["codec"], row["coding"], int(row["bytes"])) for row in csv.DictReader(table)]


def size(path, name="fh-adapt", **options):
    picture = codec.read(path)
    data = codec.encode(picture, name, **options)
    assert np.array_equal(codec.decode(data).pixels, picture.pixels)
    return len(data)


def png_size(path):
    file = io.BytesIO()
    with Image.open(path) as image:
        image.save(file, "PNG")
    return file.tell()


def pictures(folder):
    paths = sorted(folder.glob("*.png"))
    assert paths
    return paths


@pytest.mark.parametrize(("name", "coding", "published"), PUBLISHED)
def test_lena_is_no_larger_than_published(corpus, name, coding, published):
    assert size(corpus / "classic/lena.png", name, coding=coding) <= published


def test_fh_adapt_fits_lena_in_161000_bytes(corpus):
    assert size(corpus / "classic/lena.png") <= 161_000


def test_fh_adapt_fits_the_eight_fax_pages_in_305000_bytes(corpus):
    assert sum(size(corpus / f"bilevel/ccitt{page}.png") for page in range(1, 9)) <= 305_000


@pytest.mark.parametrize("folder", ["kodak", "graphics"])
def test_fh_adapt_beats_png_on_every_picture(corpus, folder):
    assert [path.name for path in pictures(corpus / folder) if size(path) >= png_size(path)] == []


@pytest.mark.parametrize("folder", ["classic", "deep", "large"])
def test_the_other_pictures_come_back_exactly_and_shrink(corpus, folder):
    for path in pictures(corpus / folder):
        assert size(path) < codec.read(path).raw_bytes

"""The corpus of real files, against pypng, Pillow and libtiff."""

import io
import re

import imagecodecs
import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageOps

import codec
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.formats.reading import frame_count, load
from codec.formats.writing import to_bytes
from tests.foreign import assert_same, pillow_rgba, rgba

FLOATING = ("10ct_32bit_128.tiff", "rgb32f_color.tiff")


def by_pypng(data):
    width, height, rows, info = png.Reader(bytes=data).read()
    samples = np.array(list(rows), np.uint16).reshape(height, width, -1)
    depth = info["bitdepth"]
    if info["planes"] == 1 and not info["greyscale"]:
        return Picture(np.array(info["palette"], np.uint8)[samples[..., 0]])
    if "transparent" in info:
        opaque = (samples != info["transparent"]).any(axis=2)
        samples = np.dstack([samples, opaque * np.uint16(2**depth - 1)])
    return Picture(samples, depth)


def from_pnm(data):
    magic, width, height, peak = re.match(rb"(P.)\s+(\d+)\s+(\d+)\s+(\d+)\s", data).groups()
    shape = (int(height), int(width), 3 if magic == b"P6" else 1)
    samples = np.frombuffer(data[-2 * np.prod(shape) :], ">u2").reshape(shape)
    return Picture(samples.astype(np.uint16), int(peak).bit_length())


def independently(path):
    """Pillow reads TIFF with libtiff or by itself, but cuts deep colour; that goes to libtiff."""
    data = path.read_bytes()
    if path.suffix == ".png":
        return by_pypng(data)
    if path.suffix in (".pgm", ".ppm"):
        return from_pnm(data)
    image = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    depth = max(Image.open(io.BytesIO(data)).tag_v2.get(258, [1])) if ".tif" in path.suffix else 8
    if image.mode in ("P", "CMYK"):
        return Picture(np.array(image.convert("RGB")))
    if image.mode == "1":
        return Picture(np.array(image.convert("L")) > 0)
    if image.mode == "RGB" and depth == 16:
        return Picture(imagecodecs.tiff_decode(data))
    pixels = np.array(image).astype(np.uint16)
    return Picture(pixels >> max(0, 8 - depth), depth)


def valid_files(corpus, folder):
    paths = sorted((corpus / "formats" / folder).glob("*.*"))
    assert len(paths) >= 8
    return [path for path in paths if path.name not in FLOATING]


@pytest.mark.parametrize("folder", ["pngsuite", "misc", "exif"])
def test_every_valid_file_passes_through_fh_adapt_and_equals_another_decoder(corpus, folder):
    for path in valid_files(corpus, folder):
        original = codec.read(path)
        picture = codec.decode(codec.encode(original, "fh-adapt"))
        expected = independently(path)
        assert picture.depth == expected.depth, path.name
        np.testing.assert_array_equal(picture.pixels, expected.pixels, path.name)
        assert picture.profile == original.profile, path.name


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_every_valid_file_can_be_written_back_exactly(corpus, suffix):
    for path in valid_files(corpus, "pngsuite") + valid_files(corpus, "misc"):
        picture = codec.read(path)
        data, _ = to_bytes(picture, suffix)
        assert_same(load(data), picture)
        assert load(data).profile == picture.profile, path.name


@pytest.mark.parametrize(
    "suffix", [".jp2", ".jxl", ".avif", ".webp", ".jls", ".bmp", ".gif", ".pcx", ".pam"]
)
def test_no_format_changes_a_picture_without_a_note(corpus, suffix):
    exact = 0
    for path in valid_files(corpus, "pngsuite"):
        picture = Picture((read := codec.read(path)).pixels, read.depth, palette=read.palette)
        try:
            data, notes = to_bytes(picture, suffix)
        except CodecError:
            continue
        if not notes:
            assert_same(load(data), picture)
            exact += 1
    assert exact > 50


def test_the_eight_orientations_all_stand_upright(corpus):
    first, *others = (codec.read(path).pixels for path in valid_files(corpus, "exif"))
    for pixels in others:  # they differ in the numeral at the centre
        assert np.abs(pixels[::4, ::4].astype(int) - first[::4, ::4]).mean() < 5


@pytest.mark.parametrize("name", ["iss634.gif", "multipage.tiff"])
def test_later_frames_equal_pillows(corpus, name):
    data = (corpus / "formats/misc" / name).read_bytes()
    assert frame_count(data) == Image.open(io.BytesIO(data)).n_frames
    for frame in (1, 2, frame_count(data) - 1):
        np.testing.assert_array_equal(rgba(load(data, frame=frame)), pillow_rgba(data, frame))


def test_every_broken_png_gets_its_own_cause(corpus):
    causes = {"c1": "colour type 1", "c9": "colour type 9", "cs": "IDAT", "hd": "IHDR"}
    causes |= {"d0": "depth of 0", "d3": "depth of 3", "d9": "depth of 99", "dt": "no image data"}
    for path in valid_files(corpus, "pngsuite/broken"):
        cause = causes.get(path.name[1:3], "signature")
        if cause == "IDAT":  # only the checksum is wrong
            assert "checksum of its IDAT" in codec.read(path).notes[0]
            continue
        with pytest.raises(CodecError, match=f"this PNG file is damaged: .*{cause}"):
            codec.read(path)


@pytest.mark.parametrize("name", FLOATING)
def test_floating_point_files_keep_the_order_of_their_values(corpus, name):
    picture, values = (
        read(corpus / "formats/misc" / name) for read in (codec.read, tifffile.imread)
    )
    assert "floating-point" in picture.notes[0]
    steps = np.diff(picture.pixels.ravel()[values.argsort(None)].astype(int))
    assert (steps <= 0).all() if name.startswith("10ct") else (steps >= 0).all()  # white is zero
    assert np.ptp(picture.pixels) > picture.peak / 10


def test_deep_scans_are_not_black(corpus):
    for path in (corpus / "deep").iterdir():
        picture = codec.read(path)
        assert Levels.of(picture).apply(picture.pixels).max() == 255, path.name

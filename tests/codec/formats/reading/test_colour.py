"""Every way in which a file states its colours gives a profile, and leaves the values alone."""

import struct

import numpy as np
import pytest
from PIL import Image

from codec.base.picture import Picture
from codec.colour import icc
from codec.colour.conversion import same_colours
from codec.colour.primaries import PRIMARIES
from codec.formats.reading import load
from codec.formats.writing import to_bytes
from tests.foreign import CASES, by_pillow, by_tifffile, linear_profile, with_png_chunk
from tests.pictures import photo_like

RGB = photo_like(8, 8, 3).pixels
P3, P3_POINTS = icc.from_cicp(12, 13), PRIMARIES[12][1]
CHUNKS = {
    b"cICP": bytes([12, 13, 0, 1]),
    b"sRGB": b"\0",
    b"gAMA": struct.pack(">I", 100000),
    b"cHRM": struct.pack(">8I", *(round(n * 100000) for n in P3_POINTS)),
}


@pytest.mark.parametrize(
    ("names", "has_profile", "expected"),
    [
        (b"cICP sRGB gAMA", True, P3),
        (b"sRGB gAMA cHRM", True, icc.adobe_rgb()),
        (b"sRGB gAMA cHRM", False, None),
        (b"gAMA cHRM", False, icc.from_cicp(12, 8)),
        (b"gAMA", False, linear_profile()),
        (b"cHRM", False, P3),
    ],
    ids=range(6),
)
def test_a_pngs_chunks_count_in_the_standards_order(names, has_profile, expected):
    data = by_pillow(RGB, "PNG", icc_profile=icc.adobe_rgb() if has_profile else None)
    for name in names.split():
        data = with_png_chunk(data, name, CHUNKS[name])
    picture = load(data)
    assert same_colours(picture.profile, expected) and (picture.pixels == RGB).all()


def test_a_palette_of_greys_with_a_gamma_stays_grey():
    image = Image.fromarray(RGB[..., 0]).convert("P")
    picture = load(with_png_chunk(by_pillow(image, "PNG"), b"gAMA", CHUNKS[b"gAMA"]))
    assert picture.channels == 1 and same_colours(picture.profile, linear_profile(grey=True))


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP"])
def test_a_cameras_adobe_rgb_counts_unless_there_is_a_profile(name):
    with Image.open(CASES / "dcf_adobe_rgb.jpg") as image:
        exif = image.info["exif"]
    assert load(by_pillow(RGB, name, exif=exif)).profile == icc.adobe_rgb()
    assert load(by_pillow(RGB, name, exif=exif, icc_profile=P3)).profile == P3
    assert load(by_pillow(RGB, name, exif=exif.replace(b"R03", b"R98"))).profile is None


def test_a_tiff_may_give_its_chromaticities():
    pairs = [part for n in P3_POINTS for part in (round(n * 10000), 10000)]
    tags = [(318, "2I", 2, pairs[:4]), (319, "2I", 6, pairs[4:])]
    assert same_colours(load(by_tifffile(RGB, photometric="rgb", extratags=tags)).profile, P3)


def test_a_bmp_may_give_its_end_points():
    data = bytearray(to_bytes(photo_like(4, 4, 4), ".bmp")[0])
    corners = [
        round(n * 2**30) for x, y in np.reshape(P3_POINTS[2:], (3, 2)) for n in (x, y, 1 - x - y)
    ]
    struct.pack_into("<I9i3I", data, 70, 0, *corners, *[2**16] * 3)
    assert same_colours(load(bytes(data)).profile, icc.from_cicp(12, 8))


def test_an_hdr_png_states_cicp_for_other_programs():
    picture = Picture(RGB, profile=icc.from_cicp(9, 18))
    data, _ = to_bytes(picture, ".png")
    assert b"cICP\x09\x12\0\1" in data and load(data).profile == picture.profile

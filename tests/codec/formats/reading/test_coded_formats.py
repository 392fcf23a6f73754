"""JPEG, JPEG-LS, JPEG 2000, JPEG XL, AVIF and WebP."""

import io
import struct
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.formats.reading import load
from tests.foreign import assert_same, by_pillow, linear_profile, pillow_rgba, rgba
from tests.pictures import noise, photo_like

ENCODERS = {
    "jp2": (imagecodecs.jpeg2k_encode, {"reversible": True, "planar": False}, (4, 8, 12, 16)),
    "j2k": (imagecodecs.jpeg2k_encode, {"codecformat": "j2k", "planar": False}, (4, 8, 12, 16)),
    "jxl": (imagecodecs.jpegxl_encode, {"lossless": True, "effort": 2}, (4, 8, 10, 12, 16)),
    "avif": (imagecodecs.avif_encode, {"level": 100, "speed": 10}, (8, 10, 12)),
}


@pytest.mark.parametrize("label", ENCODERS)
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_every_depth_keeps_its_values(label, channels):
    encode, options, depths = ENCODERS[label]
    for depth in depths:
        picture = noise(9, 13, channels, depth)
        assert_same(load(bytes(encode(picture.pixels, bitspersample=depth, **options))), picture)


@pytest.mark.parametrize("channels", [1, 3])
def test_deep_jpeg_and_jpeg_ls_keep_their_values(channels):
    for depth in (12, 16):
        picture = photo_like(9, 13, channels, depth)
        data = imagecodecs.jpeg_encode(picture.pixels, lossless=True, bitspersample=depth)
        assert_same(load(bytes(data)), picture)
    assert_same(load(bytes(imagecodecs.jpegls_encode(picture.pixels))), picture)
    picture = photo_like(16, 16, channels, 12)
    lossy = load(bytes(imagecodecs.jpeg_encode(picture.pixels, level=99, subsampling="444")))
    assert lossy.depth == 12
    assert np.abs(lossy.pixels.astype(int) - picture.pixels).max() < 16


def test_cmyk_is_converted_and_loses_its_profile():
    image = Image.frombytes("CMYK", (16, 16), photo_like(16, 16, 4).pixels.tobytes())
    data = by_pillow(image, "JPEG")
    np.testing.assert_array_equal(rgba(load(data)), pillow_rgba(data))
    picture = load(by_pillow(image, "JPEG", icc_profile=linear_profile()))
    assert picture.profile is None
    assert "CMYK converted" in picture.notes[0] and "unusable" in picture.notes[1]


def grey_ink_profile():
    """A CMYK profile in which inks print a neutral grey of lightness 50, and all four black."""
    identity = struct.pack(">9I", *(np.eye(3, dtype=int).ravel() << 16))
    corners = bytes([255, 128, 128] + [128, 128, 128] * 14 + [0, 128, 128])
    ramp = bytes(range(256))
    table = b"mft1" + bytes(4) + bytes([4, 3, 2, 0]) + identity + ramp * 4 + corners + ramp * 3
    header = struct.pack(">I4xI12s12x4s", 144 + len(table), 2 << 24, b"prtrCMYKLab ", b"acsp")
    return header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


@pytest.mark.parametrize("name", ["JPEG", "TIFF"])
def test_cmyk_goes_through_its_profile(name):
    cyan = Image.new("CMYK", (8, 8), (255, 0, 0, 0))
    picture = load(by_pillow(cyan, name, icc_profile=grey_ink_profile()))
    assert np.abs(picture.pixels.astype(int) - 119).max() <= 1
    assert picture.profile is None
    assert picture.notes == ("CMYK converted to sRGB through the file's colour profile",)


def test_a_jpeg_with_restart_markers_a_long_profile_and_a_trailer_is_sound():
    profile = linear_profile() + bytes(range(256)) * 600
    options = {"icc_profile": profile, "restart_marker_blocks": 1}
    data = by_pillow(photo_like(40, 40, 3).pixels, "JPEG", **options)
    picture = load(data + b"\xff\xc0 a trailer")
    np.testing.assert_array_equal(rgba(picture), pillow_rgba(data))
    assert picture.profile == profile
    assert picture.notes == ("12 bytes after the picture were ignored",)


@pytest.mark.parametrize("size", [(8, 8), (16, 24), (30, 40), (9, 16), (3, 600), (8200, 1)])
def test_each_form_of_jpeg_xl_size_is_understood(size):
    data = bytes(imagecodecs.jpegxl_encode(np.zeros(size, np.uint8), effort=1, usecontainer=True))
    with pytest.raises(CodecError, match=f"is {size[1]}×{size[0]},"):
        load(data, max_pixels=1)


def test_a_jpeg_xl_in_linear_light_gets_its_profile_or_a_note():
    data = bytes(imagecodecs.jpegxl_encode(np.full((8, 8, 3), 32896, np.uint16), lossless=True))
    picture = load(data)
    if sys.platform == "linux" or picture.profile:
        assert abs(int(Levels.of(picture).apply(picture.pixels)[0, 0, 0]) - 188) <= 1
    else:
        assert picture.notes == ("metadata dropped: colour profile",)


def test_a_deep_avif_sequence_keeps_its_depth_within_the_limit():
    frames = np.stack([noise(9, 13, 3, 10, seed).pixels for seed in range(3)])
    data = bytes(imagecodecs.avif_encode(frames, level=100, speed=10, bitspersample=10))
    assert_same(load(data, frame=1), Picture(frames[1], 10))
    assert "10 bits reduced to 8" in load(data, frame=1, max_pixels=200).notes[1]


def test_an_avif_is_cropped_as_it_asks():
    exif = Image.Exif()
    exif[274] = 3
    data = by_pillow(photo_like(24, 40, 3).pixels, "AVIF", exif=exif, speed=10)
    whole = load(data).pixels[::-1, ::-1]
    # Put a crop in the place of the turn, and move the lengths and the offset that it shifts.
    crop = struct.pack(">I4s4IiIiI", 40, b"clap", 20, 1, 10, 1, -8, 1, 3, 1)
    turn = data.index(b"irot") - 4
    edited = bytearray(data[:turn] + crop + data[turn + 9 :])
    places = [data.index(name) - 4 for name in (b"meta", b"iprp", b"ipco")]
    places.append(data.index(struct.pack(">I", data.index(b"mdat") + 4), data.index(b"iloc")))
    for place in places:
        struct.pack_into(">I", edited, place, int.from_bytes(data[place : place + 4]) + 31)
    picture = load(bytes(edited))
    assert_same(picture, Picture(whole[10:20, 2:22]))
    assert picture.notes == ("cropped from 40×24, as the file asks",)


@pytest.mark.parametrize("lossless", [True, False])
def test_webp_keeps_colours_under_transparent_pixels(lossless):
    pixels = photo_like(24, 40, 4).pixels.copy()
    pixels[:12, :, 3] = 0
    data = by_pillow(pixels, "WEBP", lossless=lossless, exact=True)
    assert_same(load(data), Picture(pixels if lossless else np.array(Image.open(io.BytesIO(data)))))

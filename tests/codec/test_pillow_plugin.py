import io

import numpy as np
import pytest
from PIL import Image, ImageFile

import codec
from tests.foreign import by_pillow, linear_profile, rgba
from tests.pictures import photo_like

RGB = photo_like(24, 40, 3)


@pytest.fixture(autouse=True)
def registered():
    codec.register_pillow()


@pytest.mark.parametrize(("channels", "depth"), [(1, 1), (1, 8), (2, 8), (3, 8), (4, 8), (1, 16)])
def test_each_of_pillows_modes_comes_back_exactly(channels, depth, tmp_path):
    image = Image.fromarray(photo_like(9, 13, channels, depth).pixels)
    image.save(tmp_path / "a.fhz", optimize=True)
    with Image.open(tmp_path / "a.fhz") as read:
        assert (read.format, read.mode, read.tobytes()) == ("FHZ", image.mode, image.tobytes())


def test_a_target_a_codec_and_its_options_are_passed_on():
    options = {"codec": "ufers", "nbytes": 600, "block": 8}
    data = by_pillow(RGB.pixels, "UFERS", **options)
    assert data == codec.encode(RGB, **options)
    np.testing.assert_array_equal(Image.open(io.BytesIO(data)), codec.decode(data).pixels)


def test_the_profile_and_a_palettes_transparency_are_kept():
    image, profile = Image.fromarray(RGB.pixels).quantize(8), linear_profile()
    image.info |= {"transparency": 2, "icc_profile": profile}
    read = Image.open(io.BytesIO(by_pillow(image, "FHZ")))
    assert read.info["icc_profile"] == profile
    np.testing.assert_array_equal(read, image.convert("RGBA"))


def test_deep_colour_is_scaled_to_8_bits_and_deep_grey_keeps_its_values():
    colour, grey = photo_like(9, 13, 3, 12), photo_like(9, 13, 1, 12)
    opened = [Image.open(io.BytesIO(codec.encode(p, "fh-adapt"))) for p in (colour, grey)]
    np.testing.assert_array_equal(opened[0], rgba(colour)[..., :3])
    np.testing.assert_array_equal(opened[1], grey.pixels)
    assert codec.decode(by_pillow(opened[1], "FHZ")).depth == 12


@pytest.mark.parametrize(
    ("mode", "options", "cause"),
    [("CMYK", {}, "mode CMYK"), ("L", {"codec": "png"}, "does not write"), ("L", {"bpp": 1}, "")],
)
def test_a_refusal_is_an_oserror_and_leaves_no_file(mode, options, cause, tmp_path):
    with pytest.raises(OSError, match=cause or None):
        Image.new(mode, (4, 4)).save(tmp_path / "a.fhz", **options)
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_loads_only_if_the_program_allows_it(monkeypatch):
    data = codec.encode(RGB, "fh-adapt")[:-20]
    with pytest.raises(OSError, match="cut or damaged"):
        Image.open(io.BytesIO(data)).load()
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    np.testing.assert_array_equal(Image.open(io.BytesIO(data)), codec.decode(data).pixels)


def test_pillows_own_pixel_limit_holds(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(io.BytesIO(codec.encode(RGB, "fh-adapt")))

import io
import itertools

import numpy as np
import png
import pytest
import tifffile
from PIL import Image

import codec
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats import libjxl, reading
from codec.formats.reading import load
from codec.formats.writing import SUFFIXES, to_bytes
from tests.foreign import assert_same, linear_profile, pillow_rgba, rgba
from tests.pictures import noise, photo_like

RGB = photo_like(9, 13, 3)
KEEP_PROFILES = (".png", ".tif", ".tiff", ".webp", ".jp2", ".jpg", ".jpeg", ".bmp", ".gif", ".avif")
KEEP_PROFILES += (".jxl",) * libjxl.is_reachable()


def round_trip(picture, suffix):
    data, notes = to_bytes(picture, suffix)
    return load(data), notes


def indexed(colours, channels):
    table = noise(1, colours, channels).pixels[0].reshape(colours, channels)
    indices = np.random.default_rng(0).integers(colours, size=(9, 13))
    return Picture(table[indices], palette=table)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".pam", ".jxl", ".jp2", ".j2k"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_these_formats_bring_back_every_depth(suffix, channels):
    for depth in range(1, 17):
        picture = noise(5, 11, channels, depth)
        read, notes = round_trip(picture, suffix)
        assert_same(read, picture)
        assert read.profile is None and read.notes == ()
        assert notes == () or suffix == ".png" or (suffix, channels > 2) == (".tif", True)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("size", [(1, 1), (3, 3), (7, 10)])
def test_a_picture_is_exact_or_noted_or_refused(suffix, size, capfd):
    for channels in (1, 2, 3, 4):
        for depth in (1, 4, 8, 12, 16):
            picture = noise(*size, channels, depth)
            try:
                data, notes = to_bytes(picture, suffix)
            except CodecError as error:
                assert "cannot hold" in str(error) and "encoder" not in str(error)
                continue
            if not notes:
                assert_same(load(data), picture)
            elif not any(word in " ".join(notes) for word in ("lossy", "unscaled", "became one")):
                np.testing.assert_array_equal(rgba(load(data)), rgba(picture))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp", ".avif", ".jp2", ".bmp"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_pillow_sees_the_same_pixels_even_under_transparency(suffix, channels):
    picture = photo_like(9, 13, channels)
    if picture.has_alpha:
        picture.pixels[:4, :, -1] = 0
    np.testing.assert_array_equal(pillow_rgba(to_bytes(picture, suffix)[0]), rgba(picture))


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".gif", ".pcx", ".pnm"])
def test_pillow_sees_the_same_bilevel_grey_and_colour(suffix):
    for picture in (noise(9, 14, depth=1), noise(9, 14), noise(9, 14, 3)):
        read, notes = round_trip(picture, suffix)
        assert_same(read, picture)
        assert notes == ()
        np.testing.assert_array_equal(pillow_rgba(to_bytes(picture, suffix)[0]), rgba(picture))


@pytest.mark.parametrize("suffix", [".jp2", ".j2k", ".jxl", ".avif", ".webp", ".jls"])
def test_saturated_patterns_come_back_exactly(suffix):
    colours = np.array([[0, 255, 0], [255, 0, 0], [255, 255, 0], [0, 0, 255]], np.uint8)
    y, x = np.mgrid[:32, :32]
    for side in (1, 2, 4, 8):
        for order in itertools.permutations(range(4)):
            if order[0] == 0:
                picture = Picture(colours[list(order)][(x // side + y // side) % 4])
                assert_same(round_trip(picture, suffix)[0], picture)


def test_other_decoders_see_deep_greys_as_they_are():
    picture = noise(9, 13, 1, 12)
    data, notes = to_bytes(picture, ".png")
    rows = np.array(list(png.Reader(bytes=data).asDirect()[2]))
    np.testing.assert_array_equal(rows, picture.pixels)
    assert "stored unscaled in 16 bits" in notes[0]
    page = tifffile.TiffFile(io.BytesIO(to_bytes(picture, ".tif")[0])).pages[0]
    assert page.bitspersample == 12
    np.testing.assert_array_equal(page.asarray(), picture.pixels)


@pytest.mark.parametrize("depth", [5, 12])
def test_a_png_that_must_be_scaled_states_its_significant_bits(depth):
    picture = noise(9, 13, 4, depth)
    _, _, rows, info = png.Reader(bytes=to_bytes(picture, ".png")[0]).asDirect()
    assert info["bitdepth"] == depth
    np.testing.assert_array_equal(np.array(list(rows)).reshape(9, 13, 4), picture.pixels)


def test_a_low_depth_colour_key_is_written_as_one():
    picture = Picture(np.array([[[3, 0], [9, 15], [3, 0]]], np.uint8), 4)
    data, notes = to_bytes(picture, ".png")
    info = png.Reader(bytes=data).read()[3]
    assert (info["bitdepth"], info["transparent"], notes) == (4, (3,), ())


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".gif", ".pcx"])
@pytest.mark.parametrize("colours", [2, 3, 16, 256])
def test_an_indexed_picture_is_written_as_indexed_again(suffix, colours):
    picture = indexed(colours, 3)
    data, notes = to_bytes(picture, suffix)
    assert Image.open(io.BytesIO(data)).mode == "P" and notes == ()
    np.testing.assert_array_equal(pillow_rgba(data), rgba(picture))
    np.testing.assert_array_equal(load(data).palette[:colours], picture.palette)


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_a_png_palette_may_be_grey_or_translucent(channels):
    picture = indexed(7, channels)
    read, _ = round_trip(picture, ".png")
    assert_same(read, picture)
    np.testing.assert_array_equal(read.palette, picture.palette)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".gif", ".pcx"])
def test_a_palette_that_lacks_a_colour_is_not_used(suffix):
    picture = Picture(RGB.pixels, palette=RGB.pixels[0])
    assert_same(round_trip(picture, suffix)[0], picture)


@pytest.mark.parametrize("suffix", [s for s in SUFFIXES if s not in (".pbm", ".pgm")])
def test_the_profile_is_written_back_or_its_loss_is_noted(suffix):
    profile = linear_profile()
    read, notes = round_trip(Picture(RGB.pixels, profile=profile), suffix)
    assert read.profile == (profile if suffix in KEEP_PROFILES else None)
    assert any("profile" in note for note in notes) == (suffix not in KEEP_PROFILES)
    assert suffix in (".jpg", ".jpeg") or np.array_equal(read.pixels, RGB.pixels)


def test_a_grey_profile_does_not_follow_grey_into_rgb():
    read, notes = round_trip(Picture(noise(4, 4).pixels, profile=linear_profile(True)), ".webp")
    assert read.profile is None
    assert notes == ("grey stored as RGB", "colour profile left out of the WebP file")


@pytest.mark.parametrize(
    ("picture", "suffix", "cause"),
    [
        (noise(20, 20, 3), ".gif", "400 colours"),
        (noise(4, 4, 4), ".gif", "partial transparency"),
        (noise(4, 4, 4), ".ppm", "transparency"),
        (noise(4, 4, 3), ".pgm", "colour"),
        (noise(4, 4), ".pbm", "black and white"),
        (noise(4, 4, 3, 16), ".webp", "16 bits"),
        (noise(4, 4, 3, 16), ".avif", "16 bits"),
        (noise(4, 4, 1, 12), ".bmp", "12 bits"),
        (noise(1, 16384), ".webp", "16,383"),
        (RGB, ".doc", "use one of .png"),
        (RGB, "", "no suffix"),
    ],
)
def test_a_refusal_names_the_cause_and_leaves_the_old_file(picture, suffix, cause, tmp_path):
    path = tmp_path / f"out{suffix}"
    path.write_bytes(b"old")
    with pytest.raises(CodecError, match=f"out{suffix}: .*{cause}"):
        codec.write(path, picture)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_jpeg_says_all_that_it_loses():
    pixels = np.full((16, 16, 2), [2000, 65535], np.uint16)
    pixels[:8, :, 0], pixels[:8, :8, 1] = 0, 0
    read, notes = round_trip(pixels, ".jpg")
    assert read.pixels[::8, ::8].tolist() == [[255, 0], [255, 255]]
    assert ["lossy" in notes[0], "0 to 2,000" in notes[1], "white" in notes[2]] == [True] * 3


def test_write_takes_an_array_any_letter_case_and_spares_other_files(tmp_path):
    path = tmp_path / "OUT.PNG"
    assert codec.write(path, RGB.pixels[:, ::-1]) == ()
    with pytest.raises(CodecError, match="exists already"):
        codec.write(path, RGB, overwrite=False)
    with pytest.raises(CodecError, match="is the input"):
        codec.write(path, RGB, inputs=iter([path]))
    np.testing.assert_array_equal(codec.read(path).pixels, RGB.pixels[:, ::-1])


def test_whatever_is_written_is_offered_for_reading():
    assert set(SUFFIXES) <= set(reading.SUFFIXES)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jxl"])
@pytest.mark.parametrize("shape", [(400, 2, 1, 8), (3000, 1, 3, 8), (3000, 1, 4, 16)])
def test_narrow_noise_that_grows_when_compressed_is_written(suffix, shape):
    picture = noise(*shape)
    assert_same(load(to_bytes(picture, suffix)[0]), picture)

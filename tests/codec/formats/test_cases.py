"""The files of tests/cases/, and three that are too large to keep there."""

import io
import shutil
import subprocess

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

import codec
from codec.colour.display import Levels
from codec.formats import libjxl
from codec.formats.reading import frame_count, load
from codec.formats.writing import to_bytes
from tests.foreign import CASES, assert_same, by_pillow
from tests.pictures import noise, photo_like


def read(name, **options):
    return codec.read(CASES / name, **options)


def right(name):
    return codec.read(CASES / "right" / f"{name}.png")


def shown(picture):
    return Levels.of(picture).apply(picture.pixels)


def distance(pixels, expected):
    return np.abs(np.asarray(pixels, int) - expected).max()


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("gamma_1.png", 6), ("cicp_p3.png", 6), ("dcf_adobe_rgb.jpg", 12), ("hdr_pq.avif", 25)],
)
def test_each_description_of_colour_drives_the_display_and_survives(name, tolerance):
    picture = read(name)
    copies = [load(to_bytes(picture, suffix)[0]) for suffix in (".png", ".tif", ".jpg")]
    for copy in (picture, codec.decode(codec.encode(picture, "fh-adapt")), *copies):
        assert distance(shown(copy)[32, 48], (210, 70, 50)) <= tolerance
    assert any("tone-mapped" in note for note in picture.notes) == (name == "hdr_pq.avif")


@pytest.mark.parametrize(
    ("name", "tolerance", "note"),
    [
        ("lab.tif", 2, "Lab"),
        ("planar_ycbcr.tif", 12, "YCbCr"),
        ("no_eoi.jpg", 0, "cut short"),
        ("bad_text_crc.png", 0, "checksum"),
        ("later_frame_cut.gif", 0, "cut short"),
        ("old_jpeg_grey.tif", 2, None),
        ("code_size_11.gif", 0, None),
        ("index_past_palette.png", 0, "palette"),
        ("phone.heic", 4, "orientation"),
        ("icon.ico", 0, None),
        ("picture.qoi", 0, None),
        ("flat.psd", 0, None),
        ("int16.tif", 0, "signed"),
        ("extra_channels.jxl", 0, "4 of 5 channels"),
        ("text_exif.png", 0, "turned"),
    ],
)
def test_a_whole_picture_gives_its_pixels(name, tolerance, note):
    picture, expected = read(name), right(name)
    assert (picture.pixels.shape, picture.depth) == (expected.pixels.shape, expected.depth)
    assert distance(picture.pixels, expected.pixels) <= tolerance
    assert note in "".join(picture.notes) if note else not picture.notes
    assert not picture.damaged


@pytest.mark.parametrize(("name", "tolerance"), [("float.tif", 1), ("dark16.png", 4)])
def test_deep_colour_is_shown_and_written_at_its_own_brightness(name, tolerance):
    assert distance(shown(read(name)), right(name).pixels) <= tolerance
    written = Image.open(io.BytesIO(to_bytes(read("dark16.png"), ".jpg")[0]))
    assert distance(written, right("dark16.png").pixels) <= 4


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_other_programs_show_ten_bits_at_full_brightness(suffix):
    data, _ = to_bytes(read("ten_bits.avif"), suffix)
    assert distance(Image.open(io.BytesIO(data)), right("ten_bits.avif").pixels) <= 2
    assert_same(load(data), read("ten_bits.avif"))


@pytest.mark.skipif(not libjxl.is_reachable(), reason="libjxl is linked statically")
@pytest.mark.parametrize("name", ["p3_for_jxl.png", "deep_for_jxl.png"])
@pytest.mark.parametrize(("target", "tolerance"), [({}, 6), ({"bpp": 3}, 20)])
def test_jpeg_xl_looks_the_same_here_and_in_djxl(name, target, tolerance, tmp_path):
    paths = [tmp_path / "a.jxl"]
    paths[0].write_bytes(codec.encode(read(name), "jpegxl", **target))
    if shutil.which("djxl"):
        paths.append(tmp_path / "a.png")
        subprocess.run(["djxl", *paths], capture_output=True, check=True)
    for path in paths:
        assert distance(shown(codec.read(path)), right(name).pixels) <= tolerance


def test_a_noisy_fax_line_spares_the_others():
    picture = read("fax_bad_line.tif")
    wrong = (shown(picture) != shown(right("fax_bad_line.tif"))).any(axis=1)
    assert picture.damaged and wrong.sum() <= 1


def test_a_short_strip_is_marked():
    picture = read("short_strip.tif")
    assert picture.damaged and "32 of 64 rows" in picture.notes[0]


def test_the_slices_under_one_directory_are_frames():
    name = "imagej_one_ifd.tif"
    assert frame_count((CASES / name).read_bytes()) == 5
    assert_same(read(name, frame=3), right(name))


def raw_file():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(photo_like(12, 16, 3).pixels, subfiletype=1, subifds=1, metadata=None)
        writer.write(noise(48, 64, 1, 16).pixels, photometric="cfa", metadata=None)
    return file.getvalue()


def motion_photo():
    video = b"MotionPhoto_Data\0\0\0\x18ftypmp42" + noise(400, 500).pixels.tobytes()
    return by_pillow(photo_like(64, 96, 3).pixels, "JPEG") + video


@pytest.mark.parametrize(
    ("make", "word"),
    [
        ((CASES / "cgbi.png").read_bytes, "Apple"),
        ((CASES / "ultra_hdr.jpg").read_bytes, "gain map"),
        (raw_file, "raw"),
        (motion_photo, "video"),
    ],
)
def test_what_is_left_out_is_named(make, word):
    picture = load(make())
    assert any(word in note for note in picture.notes) and not picture.damaged


@pytest.mark.skipif(not libjxl.is_reachable(), reason="libjxl is linked statically")
def test_the_first_frame_of_a_jpeg_xl_is_the_only_one_decoded(monkeypatch):
    frames = np.stack([noise(8, 8, 3, seed=seed).pixels for seed in range(60)])
    data, decoded, decode = (
        bytes(imagecodecs.jpegxl_encode(frames, lossless=True)),
        [],
        libjxl.decode,
    )
    monkeypatch.setattr(libjxl, "decode", lambda *given: decoded.append(given[1]) or decode(*given))
    monkeypatch.setattr(imagecodecs, "jpegxl_decode", None)
    picture = load(data)
    assert (picture.pixels == frames[0]).all() and "0 of 60" in picture.notes[0]
    assert decoded == [0]

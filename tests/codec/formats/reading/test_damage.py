"""Cuts, trailers and mutations of every format."""

import logging
import re
import subprocess
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import ImageFile

from codec.formats.reading import load
from tests.foreign import assert_same, by_pillow, by_tifffile, one_of_each, rarer_files
from tests.fuzz.pictures import attempt
from tests.pictures import photo_like

FILES = one_of_each() | rarer_files()
#: Pillow does not tell where these end.
PILLOWS = {"QOI", "TGA", "SGI", "DDS", "DIB", "BLP", "Sun raster", "MSP", "XBM", "ICO", "SPIDER"}
PHOTO = photo_like(96, 64, 3).pixels

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def no_logging():
    logging.disable()
    yield
    logging.disable(logging.NOTSET)


@pytest.mark.parametrize("label", FILES)
def test_a_cut_file_is_refused_or_marked_unless_every_pixel_is_there(label, capfd, caplog):
    name, data = FILES[label]
    whole = load(data)
    lengths = np.random.default_rng(0).integers(1, len(data), 16)
    for length in [*lengths, *range(1, 40, 5), *range(len(data) - 12, len(data))]:
        result = attempt(data[:length])
        if isinstance(result, str):
            assert length < 32 or name in PILLOWS or f"this {name} file is damaged" in result
        elif result.damaged:
            assert any("damaged" in note for note in result.notes)
        elif label != "text" or not any("cut" in note for note in result.notes):
            assert_same(result, whole)
            assert name in PILLOWS or label == "text" or set(result.notes) - set(whole.notes), (
                length
            )
    assert capfd.readouterr() == ("", "") and not caplog.records


@pytest.mark.parametrize("label", FILES)
def test_a_trailer_changes_no_pixel(label):
    name, data = FILES[label]
    whole, result = load(data), load(data + b"a trailer, as some programs add" * 3)
    assert_same(result, whole)
    assert not result.damaged
    if name not in {*PILLOWS, "TIFF", "ZIP"} and not data.startswith(b"\xff\x0a"):
        assert any("ignored" in note for note in result.notes)


@pytest.mark.parametrize("label", ["jpeg", "png", "vp8", "avif", "phone.heic"])
@pytest.mark.parametrize("start", [b"", b"\0\0\1\x08mpvd", b"MotionPhoto_Data"])
def test_a_video_after_the_picture_is_named(label, start):
    video = b"\0\0\0\x10ftypmp42\0\0\0\0" + b"\0\0\0\xf0mdat".ljust(240, b"v")
    result = load(FILES[label][1] + start + video)
    assert "video" in result.notes[-1] and not result.damaged


@pytest.mark.parametrize(
    ("name", "options", "row"),
    [(name, {}, 0) for name in ("PNG", "JPEG", "PPM", "PCX", "QOI", "DDS", "TIFF", "WEBP")]
    + [("GIF", {"interlace": False}, 0), ("WEBP", {"lossless": True}, 0)]
    + [("BMP", {}, -1), ("TGA", {}, -1)],
)
@pytest.mark.parametrize("forgiving", [False, True])
def test_the_rows_before_a_cut_are_kept(name, options, row, forgiving, no_logging, monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", forgiving)
    data = by_pillow(PHOTO, name, quality=95, **options) if name != "TIFF" else by_tifffile(PHOTO)
    result = load(data[: len(data) * 3 // 4])
    assert result.damaged and "cut short" in result.notes[0]
    rows = slice(0, 24) if row == 0 else slice(-24, None)
    np.testing.assert_array_equal(result.pixels[rows], load(data).pixels[rows])
    assert (result.pixels[-1 - row] == 128).all()


@pytest.mark.parametrize("label", ["progressive", "adam7", "jp2", "jxl"])
def test_a_progressive_file_that_is_cut_gives_a_coarser_picture(label):
    data = FILES[label][1]
    if label == "jxl":
        data = bytes(imagecodecs.jpegxl_encode(photo_like(300, 300, 3).pixels, 90, effort=3))
    result, whole = load(data[: len(data) * 3 // 4]), load(data)
    assert result.damaged
    assert np.abs(result.pixels.astype(int) - whole.pixels).mean() < 8


@pytest.mark.parametrize("label", ["apng", "gif", "webp", "moving avif", "moving jxl"])
def test_a_cut_in_a_later_frame_spares_the_first(label):
    data = FILES[label][1]
    result = load(data[:-40])
    assert_same(result, load(data))
    assert not result.damaged and any("cut" in note for note in result.notes)


def test_mutated_files_give_a_picture_or_one_line_in_bounded_memory_and_time():
    command = [sys.executable, "-m", "tests.fuzz.pictures", "50"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, ""), run.stdout
    assert re.findall(r"(?m)^(.*): [1-9]\d* of 50 refused$", run.stdout) == list(FILES)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(
    "options", [{}, {"progressive": True}, {"subsampling": 0}, {"restart_marker_rows": 1}]
)
def test_a_jpeg_with_a_piece_missing_is_never_painted_over(channels, options, no_logging):
    data = by_pillow(photo_like(64, 96, channels).pixels, "JPEG", quality=90, **options)
    assert load(data).notes == ()
    for end in range(data.index(b"\xff\xda") + 20, len(data) - 8, 47):
        result = load(data[:end] + b"\xff\xd9")
        assert "missing" in result.notes[0]
        assert result.damaged or "last scan" in result.notes[0]


@pytest.mark.parametrize("lossless", [False, True])
def test_a_deep_jpeg_with_a_piece_missing_is_marked(lossless):
    pixels = photo_like(40, 56, 3, 12).pixels
    data = bytes(imagecodecs.jpeg_encode(pixels, lossless=lossless, bitspersample=12))
    result = load(data[:-70] + b"\xff\xd9")
    assert result.damaged and "ends before the picture" in result.notes[0]


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_with_a_wiped_sector_is_reported(options, no_logging):
    data = bytearray(by_pillow(photo_like(256, 256, 3).pixels, "JPEG", quality=90, **options))
    data[3000:3512] = bytes(512)
    assert "damaged" in load(bytes(data)).notes[0]


def test_stray_bytes_after_a_jpegs_codes_are_reported_unless_few():
    data = FILES["jpeg"][1]
    assert load(data[:-2] + bytes(8) + data[-2:]).notes == ()
    result = load(data[:-2] + bytes(30) + data[-2:])
    assert_same(result, load(data))
    assert "stray bytes" in result.notes[0]


@pytest.mark.parametrize("options", [{}, {"progressive": True}])
def test_a_jpeg_opens_as_far_as_a_false_marker(options):
    data = by_pillow(PHOTO, "JPEG", quality=90, **options)
    place = len(data) - 200
    result = load(data[:place] + b"\xff\x42" + data[place:])
    assert result.damaged and "invalid from byte" in result.notes[0]
    assert np.abs(result.pixels.astype(int) - load(data).pixels)[:32].mean() < 3


def test_a_progressive_jpeg_opens_as_far_as_a_bad_table():
    data = bytearray(by_pillow(PHOTO, "JPEG", quality=90, progressive=True))
    data[data.rindex(b"\xff\xc4") + 12] = 250
    result = load(bytes(data))
    assert result.damaged and np.abs(result.pixels.astype(int) - PHOTO).mean() < 8


def test_a_jpeg_may_be_cut_within_a_stuffed_byte():
    data = by_pillow(PHOTO, "JPEG", quality=100, progressive=True)
    assert load(data[: data.rindex(b"\xff\0") + 1]).damaged
    assert_same(load(data[:-1]), load(data))


@pytest.mark.parametrize("progressive", [False, True])
def test_a_short_restart_interval_is_found_among_a_thousand(progressive):
    options = {"quality": 95, "subsampling": 0, "progressive": progressive}
    data = by_pillow(photo_like(256, 256, 3).pixels, "JPEG", restart_marker_blocks=1, **options)
    assert load(data).notes == load(data.replace(b"\xff\xd3", b"\xff\xff\xd3")).notes == ()
    marks = [found.start() for found in re.finditer(rb"\xff[\xd0-\xd7]", data)]
    for number in (1, 502, 1003):
        assert load(data[: marks[number] + 2] + data[marks[number + 1] :]).damaged

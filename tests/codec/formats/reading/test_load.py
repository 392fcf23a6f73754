"""What holds for every format: recognition, frames, orientation, profiles and limits."""

import io
import struct
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

import codec
from codec.base.errors import CodecError
from codec.formats.reading import frame_count, load
from tests.foreign import (
    assert_same,
    by_pillow,
    linear_profile,
    one_of_each,
    pillow_rgba,
    png_chunk,
    rgba,
    zipped,
)
from tests.pictures import photo_like

FILES = one_of_each()
RGB = photo_like(24, 40, 3)


@pytest.mark.parametrize("label", FILES)
def test_a_format_is_recognised_under_any_name_and_reads_without_a_word(label, tmp_path, capfd):
    data = FILES[label][1]
    path = tmp_path / "снимок 写真.TxT"
    path.write_bytes(data)
    picture = codec.read(path)
    if label in ("jls", "jxl", "zip"):
        assert_same(picture, RGB)
    else:
        assert np.abs(rgba(picture).astype(int) - pillow_rgba(data)).max() <= (label == "avif")
    assert len(picture.notes) == (frame_count(data) > 1)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear diary", "not a picture in a known format"),
        (b"\0\0\0\x18ftypcrx \0\0\0\0crx isom", "camera's raw"),
        (b"%PDF-1.7", "PDF"),
        (zipped(b"Dear diary"), "unpack it"),
        (zipped(FILES["ppm"][1], FILES["ppm"][1]), "unpack it"),
        (zipped(FILES["ppm"][1] * 2), "unpack it"),
        (zipped(FILES["ppm"][1] + bytes(10**6)), "unpack it"),
    ],
    ids=range(8),
)
def test_a_foreign_file_is_refused_by_name(data, cause):
    with pytest.raises(CodecError, match=cause):
        load(data)


@pytest.mark.parametrize("name", ["PNG", "JPEG", "WEBP", "TIFF", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied_and_noted(name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = by_pillow(RGB.pixels, name, exif=exif, speed=10)
    upright = np.array(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    picture = load(data)
    assert picture.pixels.shape == ((40, 24, 3) if orientation >= 5 else (24, 40, 3))
    assert np.abs(picture.pixels.astype(int) - upright).max() <= (name == "AVIF")
    assert ["orientation" in note for note in picture.notes] == [True] * (orientation > 1)


@pytest.mark.parametrize("name", ["PNG", "JPEG", "WEBP", "TIFF", "AVIF"])
def test_the_profile_is_kept_and_other_metadata_is_reported(name):
    exif, profile = Image.Exif(), linear_profile()
    exif[271] = "Maker"
    picture = load(by_pillow(RGB.pixels, name, exif=exif, icc_profile=profile, speed=10))
    assert picture.profile == profile
    assert picture.notes == ("metadata dropped: EXIF",)


@pytest.mark.parametrize("name", ["PNG", "JPEG", "TIFF", "BMP"])
def test_the_resolution_is_read(name):
    picture = load(by_pillow(RGB.pixels, name, dpi=(300, 150)))
    assert picture.resolution.per("inch") == pytest.approx((300, 150), abs=0.02)
    assert picture.notes == ()


def several_frames(name):
    frames = [photo_like(24, 40, 3, seed=seed).pixels for seed in range(3)]
    if name == "JXL":
        return bytes(imagecodecs.jpegxl_encode(np.stack(frames), lossless=True)), frames
    if name == "PPM":
        return b"".join(by_pillow(frame, name) for frame in frames), frames
    rest = [Image.fromarray(frame) for frame in frames[1:]]
    data = by_pillow(frames[0], name, save_all=True, append_images=rest, speed=10)
    return data, [pillow_rgba(data, number)[..., :3] for number in range(3)]


@pytest.mark.parametrize("name", ["PNG", "GIF", "WEBP", "TIFF", "AVIF", "MPO", "JXL", "PPM"])
def test_any_frame_can_be_chosen(name):
    data, frames = several_frames(name)
    assert frame_count(data) == 3
    for number, frame in enumerate(frames):
        picture = load(data, frame=number)
        assert np.abs(picture.pixels[..., :3].astype(int) - frame).max() <= (name == "AVIF")
        assert f"{number} of 3" in picture.notes[0]
    for number in (-1, 3, 1.5):
        with pytest.raises(CodecError, match="0 to 2"):
            load(data, frame=number)


@pytest.mark.parametrize("count", [2, 4, 5, 11])
def test_the_frames_of_a_jpeg_xl_are_counted_even_if_blank(count):
    frames = np.zeros((count, 8, 8, 3), np.uint8)
    assert frame_count(bytes(imagecodecs.jpegxl_encode(frames, lossless=True))) == count


@pytest.mark.parametrize("label", FILES)
def test_the_pixel_limit_is_exact(label):
    data = FILES[label][1]
    assert load(data, max_pixels=24 * 40).width == 40
    with pytest.raises(
        CodecError, match=f"40×{48 if label == 'old ico' else 24}, over the limit of 959"
    ):
        load(data, max_pixels=24 * 40 - 1)


def forged(label):
    """The file with 60000×60000 in its header."""
    data = bytearray(FILES[label][1])
    if label == "png":
        return (
            data[:8]
            + png_chunk(b"IHDR", struct.pack(">II", 60000, 60000) + data[24:29])
            + data[33:]
        )
    if label == "ppm":
        return data.replace(b"40 24", b"60000 60000")
    if label == "zip":
        return zipped(bytes(forged("ppm")))
    if label == "jxl":
        side = 59999 << 2 | 2
        return b"\xff\x0a" + (side << 1 | 1 << 21 | 1 << 24).to_bytes(8, "little")
    if label == "tiff":
        struct.pack_into("<I8xI", data, 18, 60000, 60000)
        data[22:30] = FILES[label][1][22:30]
        return data
    if label == "webp":
        data[24:30] = (59999).to_bytes(3, "little") * 2
        return data
    mark, offset, layout = {
        "jpeg": (b"\xff\xc0", 5, ">HH"),
        "jls": (b"\xff\xf7", 5, ">HH"),
        "bmp": (b"BM", 18, "<ii"),
        "gif": (b"GIF", 6, "<HH"),
        "avif": (b"ispe", 8, ">II"),
        "jp2": (b"\xffO\xffQ", 8, ">II"),
    }[label]
    struct.pack_into(layout, data, data.index(mark) + offset, 60000, 60000)
    return data


@pytest.mark.parametrize(
    "label",
    ["png", "ppm", "zip", "jxl", "tiff", "webp", "jpeg", "jls", "bmp", "gif", "avif", "jp2"],
)
def test_a_forged_size_is_refused_before_anything_is_allocated(label):
    load(FILES[label][1])
    data = bytes(forged(label))
    tracemalloc.start()
    try:
        with pytest.raises(CodecError, match=r"60000×60000, over the limit.*--max-pixels"):
            load(data)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("label", FILES)
def test_pillows_own_limit_plays_no_part(label, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert load(FILES[label][1]).width == 40


def test_running_out_of_memory_is_a_message(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(imagecodecs, "png_decode", exhausted)
    with pytest.raises(CodecError, match="not enough memory to read this PNG"):
        load(FILES["png"][1])


def test_threads_do_not_hear_each_others_damage():
    sound = [data for _, data in FILES.values()]
    holed = FILES["jpeg"][1][:-60] + b"\xff\xd9"

    def outcome(data):
        try:
            picture = load(data)
        except CodecError as error:
            return str(error)
        return picture.pixels.tobytes(), picture.notes

    files = [file for data in sound for file in (data, holed)] * 4
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(outcome, files)) == list(map(outcome, files))


def test_no_image_library_is_imported_until_it_is_needed():
    script = (
        "import sys, codec.formats.reading, codec.formats.writing, codec.colour.display;"
        "print(*{'PIL', 'imagecodecs', 'tifffile', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""

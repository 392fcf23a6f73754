"""Resolution, EXIF, XMP and text, through every format that has a place for them."""

import io
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps, PngImagePlugin

import codec
from codec import CodecError, Picture
from codec.base.job import Job
from codec.formats.writing import frames_to_bytes, to_bytes
from codec.sequences import decode_frames
from tests.foreign import CASES, by_pillow
from tests.fuzz.pictures import mutations
from tests.pictures import animation, photo_like

RGB = photo_like(16, 24, 3, 2).pixels * np.uint8(85)
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><d tiff:Orientation="6" by="Ann"/></x:xmpmeta>'
CAMERA, LOCATION, ORIENTATION = 34665, 34853, 274


def camera_file(name="JPEG"):
    exif = Image.Exif()
    exif.update({271: "Maker", ORIENTATION: 6, CAMERA: {34855: 400}, LOCATION: {1: "N"}})
    more = {"tiffinfo": {**exif, 700: XMP}} if name == "TIFF" else {"exif": exif, "xmp": XMP}
    if name == "PNG":
        more["pnginfo"] = PngImagePlugin.PngInfo()
        more["pnginfo"].add_itxt("XML:com.adobe.xmp", XMP.decode(), zip=True)
    return by_pillow(RGB, name, dpi=(204, 98), speed=10, **more)


def assert_tagged_and_upright(data):
    with Image.open(io.BytesIO(data)) as image:
        exif = image.getexif()
        assert (exif[271], exif.get_ifd(CAMERA)[34855]) == ("Maker", 400)
        assert exif.get_ifd(LOCATION)[1] == "N"
        assert b'Orientation="1" by="Ann"' in image.info["xmp"]
        assert ImageOps.exif_transpose(image).size == (16, 24)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_tags_are_dropped_unless_they_are_asked_for(name):
    data = camera_file(name)
    plain = codec.decode(data)
    assert plain.metadata is None
    assert {"EXIF", "XMP"} == set(plain.notes[-1].removeprefix("metadata dropped: ").split(", "))
    kept = codec.decode(data, keep_metadata=True)
    assert not any("dropped" in note for note in kept.notes)
    assert_tagged_and_upright(to_bytes(codec.decode(codec.encode(kept, "fh3")), ".png")[0])


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".tif", ".avif", ".jxl", ".jp2"])
def test_tags_and_resolution_go_into_every_format_that_holds_them(suffix):
    picture = codec.decode(camera_file(), keep_metadata=True)
    assert picture.resolution == (98, 204, "inch")  # turned with the pixels
    data, notes = to_bytes(picture, suffix)
    assert not any("left out" in note for note in notes)
    if suffix not in (".jxl", ".jp2"):  # whose tags Pillow does not read
        assert_tagged_and_upright(data)
    back = codec.decode(data, keep_metadata=True)
    assert back.resolution.per("inch") == pytest.approx((98, 204), abs=0.02)
    assert suffix == ".jpg" or np.array_equal(back.pixels, picture.pixels)
    assert_tagged_and_upright(to_bytes(back, ".png")[0])


@pytest.mark.parametrize("suffix", [".png", ".webp", ".tif"])
def test_an_animation_takes_them_too(suffix):
    picture = codec.decode(camera_file(), keep_metadata=True)
    data, _ = frames_to_bytes([picture, picture], suffix)
    assert_tagged_and_upright(data)
    assert Image.open(io.BytesIO(data)).n_frames == 2


@pytest.mark.parametrize("name", ["jpeg", "webp", "avif"])
def test_a_size_target_counts_the_tags(name):
    picture = codec.decode(camera_file(), keep_metadata=True)
    data = codec.encode(picture, name, nbytes=900)
    assert len(data) <= 900
    assert_tagged_and_upright(data)
    assert codec.decode(codec.encode(replace(picture, metadata=None), name, quality=50)).notes == ()


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".png", [("Author", "Žofie"), ("Comment", "two\nlines"), ("Long", "a" * 2000)]),
        (".tif", [("Description", "Žofie"), ("Author", "Ann")]),
        (".jpg", [("Comment", "Žofie"), ("Comment", "more")]),
        (".gif", [("Comment", "Žofie" * 80)]),
        (".ppm", [("Comment", "two\nlines")]),
    ],
)
def test_text_comes_back(suffix, text):
    picture = Picture(RGB, metadata=(b"", XMP * (suffix == ".gif"), text))
    assert (
        codec.decode(to_bytes(picture, suffix)[0], keep_metadata=True).metadata == picture.metadata
    )


def test_what_a_format_has_no_place_for_is_named():
    picture = replace(codec.decode(camera_file(), keep_metadata=True), pixels=RGB)
    assert to_bytes(picture, ".jls")[1] == ("left out of the .jls file: resolution, EXIF, XMP",)
    too_long = replace(picture, metadata=(b"", b" " * 2**16, [("Title", "a")]))
    assert to_bytes(too_long, ".jpg")[1][-1] == "left out of the .jpg file: XMP"
    assert to_bytes(too_long, ".webp")[1] == ("left out of the .webp file: text",)


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
@pytest.mark.parametrize("suffix", [".png", ".tif", ".jpg", ".webp"])
def test_exif_that_cannot_be_parsed_does_not_stop_a_write(suffix):
    picture = Picture(RGB, resolution=(204, 98), metadata=(b"II*\0nonsense", b"", ()))
    assert codec.decode(to_bytes(picture, suffix)[0]).pixels.shape == RGB.shape


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".pcx", ".jpg"])
def test_the_fax_keeps_its_resolution_through_a_lossless_file(suffix):
    fax = codec.decode(codec.encode(codec.read(CASES / "fax_204x98.tif"), "fh3"))
    dpi = Image.open(io.BytesIO(to_bytes(fax, suffix)[0])).info["dpi"]
    assert dpi == pytest.approx((204, 98), abs=0.02)


@pytest.mark.parametrize("name", ["png", "g4", "pcx", "webp", "jpegxl"])
def test_the_lossless_standard_codecs_keep_it_too(name):
    fax = replace(animation(1, depth=1)[0], resolution=(204, 98))
    found = codec.decode(codec.encode(fax, name)).resolution
    assert found.per("inch") == pytest.approx((204, 98), abs=0.02)


@pytest.mark.parametrize("resolution", [(72, 72, "inch"), (11.811, 5.5, "cm"), (3, 2, None)])
def test_a_tiff_keeps_the_very_numbers_and_their_unit(resolution):
    picture = codec.decode(codec.encode(Picture(RGB, resolution=resolution), "fh3"))
    data = to_bytes(picture, ".tif")[0]
    assert tifffile.TiffFile(io.BytesIO(data)).pages[0].resolution == resolution[:2]
    assert codec.decode(data).resolution == resolution


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".jpg", ".webp"])
def test_no_resolution_is_made_up(suffix):
    assert codec.decode(to_bytes(RGB, suffix)[0]).resolution is None


@pytest.mark.parametrize(
    "given",
    [
        {"resolution": (0, 1)},
        {"resolution": (1, 1, "ell")},
        {"resolution": 300},
        {"metadata": {"exif": b""}},
        {"duration": -1},
        {"loops": 1.5},
    ],
)
def test_a_picture_refuses_impossible_values(given):
    with pytest.raises(CodecError, match=next(iter(given))):
        Picture(RGB, **given)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "suffix", [".png", ".jpg", ".webp", ".tif", ".gif", ".jxl", ".jp2", ".avif"]
)
def test_mutated_tags_and_frames_pass_through_or_are_refused(suffix):
    picture = replace(codec.decode(camera_file(), keep_metadata=True), pixels=RGB, duration=40)
    data, passed = frames_to_bytes([picture, replace(picture, pixels=RGB[::-1])], suffix)[0], 0
    for number, mutated in enumerate(mutations(data, 30)):
        with suppress(CodecError):
            frames = list(decode_frames(bytes(mutated), Job(), 10**4, keep_metadata=True))
            frames_to_bytes(frames, (".tif", ".webp", ".png", ".jpg")[number % 4])
            passed += 1
    assert passed

import io

import numpy as np
import pytest
import tifffile
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats.reading import frame_count, load
from tests.foreign import assert_same, by_pillow, by_tifffile, pillow_rgba, rgba
from tests.pictures import noise, photo_like


def kind_of(picture):
    photometric = "rgb" if picture.channels >= 3 else "minisblack"
    return {"photometric": photometric, "extrasamples": ["unassalpha"] * picture.has_alpha}


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"byteorder": ">"},
        {"bigtiff": True, "rowsperstrip": 5},
        {"tile": (16, 16), "compression": "zlib", "predictor": True, "byteorder": ">"},
        {"compression": "lzw", "predictor": True},
        {"compression": "packbits"},
        {"compression": "zstd"},
    ],
    ids=str,
)
@pytest.mark.parametrize("planes", ["contig", "separate"])
def test_every_layout_keeps_its_values(layout, planes):
    for channels in (1, 2, 3, 4):
        for depth in (8, 16):
            picture = noise(21, 35, channels, depth)
            apart = planes == "separate" and channels > 1
            stored = np.moveaxis(picture.pixels, 2, 0) if apart else picture.pixels
            config = planes if channels > 1 else None
            read = load(by_tifffile(stored, planarconfig=config, **kind_of(picture), **layout))
            assert_same(read, picture)
            assert read.notes == ()


@pytest.mark.parametrize("depth", [1, 2, 4, 8, 10, 12, 14, 16])
def test_white_is_zero_becomes_black_is_zero_at_any_depth(depth):
    stored = noise(5, 11, depth=depth).pixels
    data = by_tifffile(stored, photometric="miniswhite", bitspersample=depth)
    assert_same(load(data), Picture((2**depth - 1 - stored).astype(np.uint16), depth))


def test_white_is_zero_leaves_alpha_alone():
    stored = np.array([[[10, 20]]], np.uint8)
    data = by_tifffile(stored, photometric="miniswhite", extrasamples=["unassalpha"])
    assert load(data).pixels.tolist() == [[[245, 20]]]


@pytest.mark.parametrize(("scale", "depth"), [(257, 8), (256, 8), (1, 8), (255, 16)])
def test_a_palette_keeps_the_depth_that_it_uses(scale, depth):
    table, indices = noise(1, 256, 3).pixels[0].astype(np.uint16), noise(5, 7).pixels
    picture = load(by_tifffile(indices, photometric="palette", colormap=table.T * scale))
    assert_same(picture, Picture(table[indices] * (scale if depth == 16 else 1), depth))


@pytest.mark.parametrize("mode", ["L", "RGB", "YCbCr", "CMYK"])
@pytest.mark.parametrize("compression", ["jpeg", "tiff_lzw"])
def test_other_colour_spaces_show_as_in_pillow(mode, compression):
    image = Image.fromarray(photo_like(24, 40, 3).pixels).convert(mode)
    data = by_pillow(image, "TIFF", compression=compression)
    picture = load(data)
    assert np.abs(rgba(picture).astype(int) - pillow_rgba(data)).max() <= 1
    assert any("CMYK converted" in note for note in picture.notes) == (mode == "CMYK")


@pytest.mark.parametrize(
    ("extras", "expected", "note"),
    [
        (["assocalpha"], [50, 100, 150, 51], "premultiplied"),
        (["unspecified"], [10, 20, 30, 51], "taken as alpha"),
        (["unspecified", "unassalpha"], [10, 20, 30, 7], "1 of 5 channels dropped"),
        (["unspecified", "unspecified"], [10, 20, 30], "2 of 5 channels dropped"),
    ],
)
def test_extra_channels_are_accounted_for(extras, expected, note):
    stored = np.array([[[10, 20, 30, 51, 7][: 3 + len(extras)]]], np.uint8)
    picture = load(
        by_tifffile(stored, photometric="rgb", planarconfig="contig", extrasamples=extras)
    )
    assert picture.pixels.tolist() == [[expected]]
    assert note in picture.notes[0]


@pytest.mark.parametrize(
    ("dtype", "cause"),
    [("f4", "floating-point"), ("f2", "floating-point"), ("i2", "signed"), ("u4", "32-bit")],
)
def test_other_samples_get_the_cause_and_a_way_forward(dtype, cause):
    with pytest.raises(CodecError, match=f"{cause} samples.*scale them to 16 bits"):
        load(by_tifffile(np.ones((4, 4), dtype)))


def pages(*pictures, previews=()):
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for number, picture in enumerate(pictures):
            kind = int(number in previews)
            writer.write(picture.pixels, subfiletype=kind, metadata=None, **kind_of(picture))
    return file.getvalue()


def test_pages_may_differ_and_previews_are_not_pages():
    first, second = noise(20, 30, 3, 16), noise(9, 8)
    data = pages(noise(2, 3), first, second, previews=[0])
    assert frame_count(data) == 2
    assert_same(load(data), first)
    assert_same(load(data, frame=1), second)


def test_pages_lost_to_a_cut_are_reported():
    data = pages(noise(20, 30), noise(20, 30))
    second = tifffile.TiffFile(io.BytesIO(data)).pages[1].offset
    for end in (second, second + 1, second + 30):
        picture = load(data[:end])
        assert_same(picture, noise(20, 30))
        assert picture.notes == ("the file is cut or damaged after page 0",)


def test_a_chain_of_pages_that_loops_is_followed_once():
    data = bytearray(pages(*[noise(1, 1)] * 120))
    chain = tifffile.TiffFile(io.BytesIO(data)).pages
    link = chain.next_page_offset
    data[link : link + 4] = chain[0].offset.to_bytes(4, "little")
    assert frame_count(bytes(data)) == 120


@pytest.mark.parametrize("compression", ["png", "jpeg2000", "jpegxl", "webp"])
def test_strips_may_be_files_of_another_format(compression):
    picture = noise(20, 30, 3)
    assert_same(load(by_tifffile(picture.pixels, compression=compression)), picture)


def test_a_jpeg_strip_is_checked_like_a_jpeg_file():
    data = by_pillow(photo_like(64, 64, 3).pixels, "TIFF", compression="jpeg")
    size, scan = data.index(b"\xff\xc0") + 5, data.index(b"\xff\xda") + 100
    with pytest.raises(CodecError, match="over the limit"):
        load(data[:size] + b"\xf0" * 4 + data[size + 4 :])
    with pytest.raises(CodecError, match="ends before the picture does"):
        load(data[:scan] + b"\xff\xd9" + data[scan + 2 :])


def test_a_cameras_raw_file_is_not_mistaken_for_its_preview():
    data = by_tifffile(noise(4, 4).pixels, extratags=[(50706, "B", 4, b"\1\4\0\0")])
    with pytest.raises(CodecError, match="raw data"):
        load(data)

import io

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats.reading import fax, frame_count, load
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
    picture = load(data[:scan] + b"\xff\xd9" + data[scan + 2 :])
    assert picture.damaged and any("ends before the picture" in note for note in picture.notes)


def test_a_cameras_raw_file_is_not_mistaken_for_its_preview():
    data = by_tifffile(noise(4, 4).pixels, extratags=[(50706, "B", 4, b"\1\4\0\0")])
    with pytest.raises(CodecError, match="raw data"):
        load(data)


def with_strip(data, number, change):
    """The file with one strip changed. What is cut from the strip is taken from its length."""
    page = tifffile.TiffFile(io.BytesIO(data)).pages[0]
    start, lengths = page.dataoffsets[number], list(page.databytecounts)
    strip = change(data[start : start + lengths[number]])
    lengths[number] = len(strip)
    file = io.BytesIO(data[:start] + strip + data[start + len(strip) :])
    name = "TileByteCounts" if page.is_tiled else "StripByteCounts"
    tifffile.TiffFile(file).pages[0].tags[name].overwrite(lengths)
    return file.getvalue()


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd", "png"])
@pytest.mark.parametrize("layout", [{"rowsperstrip": 16}, {"tile": (16, 32)}])
def test_a_short_strip_loses_only_its_own_rows(compression, layout):
    picture = noise(48, 32)
    data = by_tifffile(picture.pixels, compression=compression, **layout)
    read = load(with_strip(data, 1, lambda strip: strip[: len(strip) // 2]))
    assert read.damaged and (read.pixels[31] == 128).all()
    for rows in (slice(0, 16), slice(32, 48)):
        np.testing.assert_array_equal(read.pixels[rows], picture.pixels[rows])


FAX_KINDS = [("tiff_ccitt", {}), ("group3", {}), ("group3", {292: 1}), ("group3", {292: 5})]
FAX_KINDS += [("group4", {}), ("group4", {266: 2}), ("group4", {278: 7})]


@pytest.mark.parametrize(("compression", "tags"), FAX_KINDS)
def test_every_fax_code_is_decoded_without_the_library(compression, tags, monkeypatch):
    monkeypatch.setattr(fax, "_by_library", lambda *_: None)
    lengths = np.array([*range(64), *range(64, 2700, 64)])[:, None]
    runs = np.arange(2700) < lengths
    for pixels in (np.vstack([runs, ~runs]), noise(30, 50, depth=1).pixels):
        picture = load(by_pillow(pixels, "TIFF", compression=compression, tiffinfo=tags))
        assert_same(picture, Picture(pixels))
        assert picture.notes == ()


@pytest.mark.parametrize(("compression", "tags"), FAX_KINDS)
@pytest.mark.parametrize("noise", [b"\x00\x03", b"\xa5" * 8], ids=["forges a mark", "hides one"])
def test_noise_in_a_fax_is_marked_and_spares_other_lines(compression, tags, noise):
    picture = photo_like(60, 300, depth=1)
    data = by_pillow(picture.pixels, "TIFF", compression=compression, tiffinfo=tags)

    def garble(strip):
        return strip[: len(strip) // 2] + noise + strip[len(strip) // 2 + len(noise) :]

    read = load(with_strip(data, 0, garble))
    wrong = (read.pixels != picture.pixels).any(axis=1)
    assert read.damaged and not wrong[0]
    assert compression != "group3" or wrong.sum() <= 4


def test_subsampled_ycbcr_is_converted_as_libtiff_does():
    data = by_tifffile(photo_like(16, 24, 3).pixels, photometric="ycbcr", subsampling=(1, 1))
    file = io.BytesIO(data)
    tifffile.TiffFile(file).pages[0].tags["YCbCrSubSampling"].overwrite((2, 2))
    expected = imagecodecs.tiff_decode(file.getvalue(), asrgb=True)[..., :3]
    assert np.abs(load(file.getvalue()).pixels.astype(int) - expected).max() <= 1


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("photometric", ["cielab", "icclab"])
def test_lab_gives_its_colours_at_either_depth(photometric, depth):
    orange = np.array([56 / 100 * (2**depth - 1), 52 * 2**depth / 256, 45 * 2**depth / 256])
    orange[1:] += 2 ** (depth - 1) * (photometric == "icclab")
    stored = np.tile(orange.round().astype(f"u{depth // 8}"), (2, 2, 1))
    picture = load(by_tifffile(stored, photometric=photometric))
    lab = Image.merge("LAB", [Image.new("L", (1, 1), value) for value in (143, 180, 173)])
    assert (
        np.abs(rgba(picture)[0, 0, :3].astype(int) - lab.convert("RGB").getpixel((0, 0))).max() <= 2
    )


def test_a_side_tag_that_is_cut_off_is_skipped():
    data = bytearray(by_tifffile(noise(4, 4).pixels, description="a few words of text"))
    entry = tifffile.TiffFile(io.BytesIO(data)).pages[0].tags["ImageDescription"].offset
    data[entry + 8 : entry + 12] = b"\xff" * 4
    picture = load(bytes(data))
    assert_same(picture, noise(4, 4))
    assert "tag 270 is damaged" in picture.notes[0]


@pytest.mark.parametrize("imagej", [True, False])
def test_a_stack_under_one_directory_gives_frames_as_far_as_it_goes(imagej):
    stack, file = np.stack([noise(5, 7, 1, 16, seed).pixels for seed in range(6)]), io.BytesIO()
    tifffile.imwrite(file, stack, imagej=imagej, truncate=True)
    assert frame_count(file.getvalue()) == 6
    assert_same(load(file.getvalue(), frame=5), Picture(stack[5]))
    assert any("6 slices" in note for note in load(file.getvalue()[:-200]).notes)


@pytest.mark.parametrize("compression", ["lzw", "zlib", "packbits"])
@pytest.mark.parametrize("ending", [b"", b"\xf0" * 900], ids=["cut", "invalid"])
def test_a_lone_strip_opens_as_far_as_it_is_sound(compression, ending):
    picture = photo_like(64, 64)
    data = by_tifffile(picture.pixels, compression=compression)
    read = load(with_strip(data, 0, lambda strip: strip[: len(strip) // 2] + ending))
    assert read.damaged and (read.pixels[:16] == picture.pixels[:16]).all()


def test_a_lost_plane_of_alpha_spares_the_colours():
    picture = noise(8, 8, 4)
    planes = np.moveaxis(picture.pixels, 2, 0)
    data = by_tifffile(planes, planarconfig="separate", **kind_of(picture))
    read = load(with_strip(data, 3, lambda strip: b""))
    assert read.damaged and (read.pixels == picture.pixels[..., :3]).all()

"""PNM, BMP and PCX, whose samples we unpack ourselves."""

import struct

import numpy as np
import pytest
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats.reading import load
from tests.foreign import assert_same, by_pillow, pillow_rgba, rgba, zipped
from tests.pictures import noise


@pytest.mark.parametrize("depth", [1, 3, 8, 10, 16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_pnm_keeps_its_values_as_binary_as_text_and_in_a_zip(channels, depth):
    picture = noise(3, 5, channels, depth)
    binary = picture.pixels.astype(">u2" if depth > 8 else "u1").tobytes()
    text = " ".join(map(str, picture.pixels.astype(int).ravel())).encode()
    pam = b"P7\nWIDTH 5\nHEIGHT 3\nDEPTH %d\nMAXVAL %d\nENDHDR\n" % (channels, picture.peak)
    files = [pam + binary, zipped(pam + binary)]
    if not picture.has_alpha:
        files.append(b"P%d 5\t3\r\n%d\n" % (5 + channels // 3, picture.peak) + binary)
        files.append(b"P%d\n5 3\n%d\n" % (2 + channels // 3, picture.peak) + text + b"\n")
    for data in files:
        assert_same(load(data), picture)
        assert load(data).notes == ()


@pytest.mark.parametrize("data", [b"P1 3 2 101\n0 1 # no\n0", b"P4 # size:\n3 2\n\xa0\x40"])
def test_in_a_pbm_one_is_black(data):
    assert load(data).pixels.tolist() == [[False, True, False], [True, False, True]]


def test_samples_that_look_like_white_space_are_samples():
    assert load(b"P5 3 1 255\n\n #").pixels.tolist() == [[10, 32, 35]]


def test_text_that_may_stop_inside_its_last_number_says_so():
    assert "may be cut" in load(b"P2 2 1 255 17 2").notes[0]
    assert load(b"P2 2 1 255 17 200").notes == ()


@pytest.mark.parametrize("rest", [b"1\n", b"and so on"])
def test_text_after_the_last_sample_is_ignored_with_a_note(rest):
    picture = load(b"P2 1 1 15 7 " + rest)
    assert picture.pixels.tolist() == [[7]] and "ignored" in picture.notes[0]


def test_an_odd_maximum_keeps_its_values_and_says_so():
    picture = load(b"P2 2 1 1000 7 1000\n")
    assert (picture.pixels.tolist(), picture.depth) == ([[7, 1000]], 10)
    assert "white is now 1023, not 1000" in picture.notes[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"P2 2 1 9 1 -1\n", "whole numbers"),
        (b"P2 2 1 255 17 ", "cut short"),
        (b"P5 1 1 65536\n\0\0", "maximum value"),
        (b"P5 0 1 255\n", "empty"),
    ],
)
def test_a_faulty_pnm_is_refused(data, cause):
    with pytest.raises(CodecError, match=cause):
        load(data)


@pytest.mark.parametrize("name", ["BMP", "PCX"])
@pytest.mark.parametrize("width", [1, 2, 3, 9, 200])
def test_grey_bilevel_and_indexed_pictures_come_back_as_what_they_were(name, width):
    for picture in (noise(5, width, depth=1), noise(5, width), noise(5, width, 3)):
        assert_same(load(by_pillow(picture.pixels, name)), picture)
    image = Image.fromarray(noise(5, width, 3).pixels).quantize(12)
    assert_same(load(by_pillow(image, name)), Picture(np.array(image.convert("RGB"))))


def bmp(width, height, bits, compression, table, body):
    header = struct.pack("<IiiHHI20x", 40, width, height, 1, bits, compression)
    return struct.pack("<2s8xI", b"BM", 54 + len(table)) + header + table + body


@pytest.mark.parametrize(
    ("bits", "compression", "codes"),
    [
        (8, 1, "0305 0003 010203 00 0000 0002 0200 0404 0001"),
        (4, 2, "0212 0004 3456 0000 0678 0001"),
    ],
)
def test_run_length_coded_bmp_reads_as_in_pillow(bits, compression, codes):
    table = noise(1, 2**bits, 4).pixels.tobytes()
    data = bmp(6, 2, bits, compression, table, bytes.fromhex(codes))
    np.testing.assert_array_equal(rgba(load(data)), pillow_rgba(data))
    cut = load(data[:-4])
    assert cut.damaged and (cut.pixels[1] == load(data).pixels[1]).all()


def test_bmp_channel_masks_keep_their_depth_where_the_channels_agree():
    picture = load(bmp(1, -2, 16, 0, b"", struct.pack("<H2xH2x", 0x7C01, 0x0060)))
    assert (picture.pixels.tolist(), picture.depth) == ([[[31, 0, 1]], [[0, 3, 0]]], 5)
    masks = struct.pack("<3I", 0xF800, 0x7E0, 0x1F)
    picture = load(bmp(1, 1, 16, 3, masks, struct.pack("<H2x", 0xFC00)))
    assert picture.pixels.tolist() == [[[255, 130, 0]]]
    assert picture.notes == ("channels of 5, 6, 5 bits scaled to 8",)


@pytest.mark.parametrize(
    ("spare", "expected"), [(0, [3, 2, 1]), (255, [3, 2, 1]), (9, [3, 2, 1, 9])]
)
def test_the_spare_byte_of_a_bmp_is_alpha_only_if_it_says_something(spare, expected):
    assert load(bmp(1, 1, 32, 0, b"", bytes([1, 2, 3, spare]))).pixels.tolist() == [[expected]]


def test_a_pcx_of_four_planes_reads_as_in_pillow():
    header = struct.pack("<4B4H4x48sxBH60x", 10, 5, 1, 1, 0, 0, 15, 0, bytes(range(48)), 4, 2)
    data = header + bytes.fromhex("c255 c233 0f0f 00c1ff")
    np.testing.assert_array_equal(rgba(load(data)), pillow_rgba(data))


def test_a_long_pcx_is_expanded_across_steps():
    picture = Picture(noise(500, 600, 3).pixels | 0x80)
    assert_same(load(by_pillow(picture.pixels, "PCX")), picture)


PCX_HEADER = struct.pack("<4B4H53xBH60x", 10, 5, 1, 1, 0, 0, 15, 0, 1, 2)


@pytest.mark.parametrize(
    ("data", "pixels", "cause"),
    [
        (b"P5 2 1 15\n\3\x10", [3, 15], "above its stated maximum"),
        (b"P2 2 1 15 3 99999999999999999999\n", [3, 15], "above its stated maximum"),
        (bmp(2, 1, 8, 1, b"\0\0\0\0\7\7\7\0", b"\1\0\x20\1\0\1"), [0, 7], "end of its row"),
        (PCX_HEADER + b"\xc9\xff", [True] * 16, "end of the picture"),
    ],
    ids=range(4),
)
def test_a_value_or_a_run_that_goes_too_far_is_clipped_and_marked(data, pixels, cause):
    picture = load(data)
    assert picture.pixels.tolist() == [pixels] and picture.damaged and cause in picture.notes[0]

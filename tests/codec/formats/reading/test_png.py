import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.formats.reading import frame_count, load
from tests.foreign import assert_same, by_pillow, by_pypng, png_chunk, with_png_chunk
from tests.pictures import noise

KINDS = [(1, 1), (1, 2), (1, 4)] + [(c, depth) for c in (1, 2, 3, 4) for depth in (8, 16)]
PLAIN = by_pillow(noise(4, 5).pixels, "PNG")


def by_hand(kind, bits, width, rows, *extras):
    header = png_chunk(b"IHDR", struct.pack(">IIBB3x", width, 1, bits, kind))
    return PLAIN[:8] + header + b"".join(extras) + png_chunk(b"IDAT", rows) + PLAIN[-12:]


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(("channels", "depth"), KINDS)
def test_every_kind_keeps_its_values(channels, depth, interlace, capfd, caplog):
    picture = noise(9, 13, channels, depth)
    kind = {"greyscale": channels < 3, "alpha": picture.has_alpha, "bitdepth": depth}
    assert_same(load(by_pypng(picture.pixels, interlace=interlace, **kind)), picture)
    assert capfd.readouterr().err == "" and not caplog.records


@pytest.mark.parametrize(("channels", "depth"), [kind for kind in KINDS if kind[0] in (1, 3)])
def test_a_colour_key_becomes_alpha_over_its_colour(channels, depth):
    colours = np.atleast_3d(noise(9, 13, channels, depth).pixels).astype(np.uint16)
    key = tuple(map(int, colours[2, 3]))
    data = by_pypng(colours, greyscale=channels == 1, bitdepth=depth, transparent=key)
    alpha = np.where((colours == key).all(axis=2), 0, 2**depth - 1).astype(np.uint16)
    assert_same(load(data), Picture(np.dstack([colours, alpha]), depth))


@pytest.mark.parametrize("bits", [1, 2, 4, 8])
def test_a_palette_gives_colours_and_is_remembered(bits):
    table, indices = noise(1, 2**bits, 4).pixels[0], noise(9, 13, depth=bits).pixels.astype(int)
    picture = load(by_pypng(indices, bitdepth=bits, palette=list(map(tuple, table.tolist()))))
    assert_same(picture, Picture(table[indices]))
    np.testing.assert_array_equal(picture.palette, table)


def test_a_palette_of_greys_reads_as_grey_and_of_black_and_white_as_bilevel():
    indices = np.array([[0, 1, 1]])
    greys = load(by_pypng(indices, bitdepth=1, palette=[(9, 9, 9), (70, 70, 70)]))
    assert greys.pixels.tolist() == [[9, 70, 70]]
    bilevel = load(by_pypng(indices, bitdepth=1, palette=[(255, 255, 255), (0, 0, 0)]))
    assert_same(bilevel, Picture(indices == 0))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (by_hand(3, 8, 1, zlib.compress(b"\0\0")), "palette is missing"),
        (by_hand(0, 8, 9, zlib.compress(b"\0\0")), "damaged"),
        (by_hand(0, 8, 1, zlib.compress(b"\5\0")), "unknown filter"),
        (with_png_chunk(PLAIN, b"CgBI", b""), "CgBI"),
        (PLAIN.replace(b"\r\n", b"\n", 1), "transfer as text"),
    ],
    ids=range(5),
)
def test_faults_under_good_checksums_are_named(data, cause):
    with pytest.raises(CodecError, match=cause):
        load(data)


@pytest.mark.parametrize(
    ("name", "body", "dropped"),
    [
        (b"gAMA", struct.pack(">I", 45455), None),
        (b"tIME", bytes(7), None),
        (b"gmAP", b"", "gain map"),
        (b"tEXt", b"Title\0Boats", "text"),
        (b"eXIf", b"??", "unreadable EXIF"),
        (b"iCCP", b"name\0\0not deflated", "an unreadable colour profile"),
    ],
)
def test_only_metadata_that_matters_is_reported(name, body, dropped):
    notes = load(with_png_chunk(PLAIN, name, body)).notes
    assert notes == ((f"metadata dropped: {dropped}",) if dropped else ())


def with_wrong_checksum(data, name):
    end = data.index(name) + 4 + int.from_bytes(data[data.index(name) - 4 :][:4])
    return data[:end] + bytes([data[end] ^ 1]) + data[end + 1 :]


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (with_wrong_checksum(PLAIN, b"IDAT"), "checksum of its IDAT"),
        (with_wrong_checksum(PLAIN, b"IEND"), "checksum of its IEND"),
        (with_wrong_checksum(with_png_chunk(PLAIN, b"gAMA", bytes(4)), b"gAMA"), "skipped"),
        (with_png_chunk(PLAIN, b"tRNS", b"?"), "invalid transparent colour"),
        (PLAIN[:-12], "cut short"),
        (PLAIN[:-12] + bytes(12), "no chunk at byte"),
    ],
    ids=range(6),
)
def test_whole_pixels_open_with_a_note_on_the_fault(data, note):
    picture = load(data)
    assert_same(picture, noise(4, 5))
    assert note in picture.notes[0] and not picture.damaged


def test_rows_past_the_last_are_ignored_with_a_note():
    picture = load(by_hand(0, 8, 1, zlib.compress(b"\0\7" * 5)))
    assert picture.pixels.tolist() == [[7]] and "past the last row" in picture.notes[0]


def test_image_data_that_fails_its_own_checksum_is_marked():
    assert load(by_hand(0, 8, 1, zlib.compress(b"\0\0")[:-1] + b"?")).damaged


def test_lost_transparency_is_damage():
    assert load(with_wrong_checksum(with_png_chunk(PLAIN, b"tRNS", bytes(2)), b"tRNS")).damaged


def test_apples_variant_gives_the_colours_that_were_meant():
    rows = zlib.compress(bytes([0, 10, 20, 30, 51]), wbits=-15)
    data = by_hand(6, 8, 1, rows)
    picture = load(data[:8] + png_chunk(b"CgBI", bytes(4)) + data[8:])
    assert picture.pixels.tolist() == [[[150, 100, 50, 51]]]


@pytest.mark.parametrize(("name", "flags"), [(b"tEXt", b""), (b"iTXt", b"\0\0\0\0")])
def test_exif_may_be_hexadecimal_text(name, flags):
    exif = Image.Exif()
    exif[274] = 6
    text = b"\nexif\n  26\n" + exif.tobytes().hex("\n", 9).encode()
    picture = load(with_png_chunk(PLAIN, name, b"Raw profile type APP1\0" + flags + text))
    np.testing.assert_array_equal(picture.pixels, np.rot90(noise(4, 5).pixels, -1))


def test_significant_bits_of_other_programs_change_nothing():
    assert_same(load(with_png_chunk(PLAIN, b"sBIT", b"\5")), noise(4, 5))


def test_the_still_picture_before_an_animation_is_frame_0_and_is_not_painted_on():
    still, *frames = (Image.new("RGBA", (4, 4), (n, 0, 0, 128)) for n in (10, 20, 30))
    data = by_pillow(still, "PNG", save_all=True, append_images=frames, default_image=True, blend=1)
    assert frame_count(data) == 3
    corners = [load(data, frame=n).pixels[0, 0].tolist() for n in range(3)]
    assert corners == [[10, 0, 0, 128], [20, 0, 0, 128], [27, 0, 0, 192]]


def test_a_colour_key_has_only_the_bits_of_its_samples():
    picture = load(by_hand(0, 1, 2, zlib.compress(b"\0\x80"), png_chunk(b"tRNS", b"\0\xff")))
    assert picture.pixels[0, :, 1].tolist() == [False, True]


def test_a_frame_with_no_data_is_skipped_with_a_note():
    still, second = (Image.fromarray(noise(4, 5, seed=seed).pixels) for seed in (0, 1))
    data = by_pillow(still, "PNG", save_all=True, append_images=[second])
    start = data.rindex(b"fcTL") - 4
    picture = load(data[: start + 38] + data[start:], frame=1)
    assert (picture.pixels == second).all() and "no data" in picture.notes[-1]

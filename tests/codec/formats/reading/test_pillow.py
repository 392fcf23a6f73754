"""The formats that Pillow decodes for us."""

import struct
import subprocess

import numpy as np
import pytest
from PIL import Image

from codec.base.errors import CodecError
from codec.formats.reading import format_name, frame_count, load
from tests.foreign import by_pillow, pillow_rgba, png_chunk, rgba
from tests.pictures import photo_like

RGB = photo_like(16, 16, 3).pixels
XPM = b"""/* XPM */
static char *x[] = {
"2 1 2 1",
"a c #FF0000",
"b c #0000FF",
"ab"
};
"""


def iptc(compression, payload):
    fields = {(3, 60): b"\1\0", (3, 20): b"\1", (3, 30): b"\1", (3, 120): bytes([compression])}
    fields[8, 10] = payload
    return b"".join(struct.pack(">3BH", 28, *tag, len(body)) + body for tag, body in fields.items())


def dcx(*pages):
    offsets = 4 * (len(pages) + 2) + np.cumsum([0, *map(len, pages[:-1])])
    return struct.pack(f"<{len(pages) + 2}I", 0x3ADE68B1, *offsets, 0) + b"".join(pages)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_each_mode_reads_as_in_pillow(mode):
    data = by_pillow(Image.fromarray(photo_like(16, 16, 4).pixels).convert(mode), "TGA")
    np.testing.assert_array_equal(rgba(load(data)), pillow_rgba(data))


@pytest.mark.parametrize(
    ("data", "name", "pixels"),
    [
        (XPM, "XPM", [[[255, 0, 0], [0, 0, 255]]]),
        (
            struct.pack(">8I4B", 0x59A66A95, 1, 1, 32, 4, 1, 0, 0, 0, 3, 2, 1),
            "Sun raster",
            [[[1, 2, 3]]],
        ),
        (iptc(1, b"\7"), "IPTC", [[7]]),
        (b"P7 332\n#END\n1 1 255\n\xe0", "XV thumbnail", [[[255, 0, 0]]]),
    ],
    ids=range(4),
)
def test_rare_formats_give_their_colours(data, name, pixels):
    assert (format_name(data), load(data).pixels.tolist()) == (name, pixels)


def test_fits_is_signed_and_may_be_a_cube():
    cards = {"SIMPLE": "T", "BITPIX": 16, "NAXIS": 3, "NAXIS1": 2, "NAXIS2": 1, "NAXIS3": 3}
    header = "".join(f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items()) + "END"
    picture = load(header.ljust(2880).encode() + struct.pack(">2h", -5, 300).ljust(2880, b"\0"))
    assert picture.pixels.tolist() == [[32763, 33068]]
    assert "first of its 3 planes" in picture.notes[0]


def test_an_icon_gives_its_largest_size_and_says_so():
    picture = load(by_pillow(RGB, "ICO", sizes=[(8, 8), (16, 16)]))
    assert picture.width == 16 and "largest of its 2 sizes" in picture.notes[0]


def test_pages_may_differ_in_size_and_each_is_held_to_the_limit():
    data = dcx(by_pillow(RGB[:4], "PCX"), by_pillow(RGB, "PCX"))
    assert frame_count(data) == 2
    np.testing.assert_array_equal(load(data, frame=1).pixels, RGB)
    with pytest.raises(CodecError, match="16×16, over the limit"):
        load(data, frame=1, max_pixels=200)


@pytest.mark.parametrize("name", ["ICO", "ICNS"])
def test_a_forged_size_within_an_icon_is_refused(name):
    png = by_pillow(RGB, "PNG")
    png = png[:8] + png_chunk(b"IHDR", struct.pack(">II", 9000, 9000) + png[24:29]) + png[33:]
    if name == "ICO":
        data = struct.pack("<3H4B2H2I", 0, 1, 1, 16, 16, 0, 0, 1, 32, len(png), 22) + png
    else:
        data = struct.pack(">4sI4sI", b"icns", 16 + len(png), b"icp4", 8 + len(png)) + png
    with pytest.raises(CodecError, match="9000×9000, over the limit of 1,000,000"):
        load(data, max_pixels=10**6)


def test_no_outside_program_is_started(monkeypatch):
    started, drawing = [], by_pillow(RGB, "EPS")
    monkeypatch.setattr(subprocess, "Popen", lambda *command, **_: started.append(command))
    for data, cause in ((drawing, "PostScript"), (iptc(5, drawing), "wrapped")):
        with pytest.raises(CodecError, match=cause):
            load(data)
    assert not started

"""All the frames of other programs' files, read and written, with Pillow as the judge."""

import io
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence

from codec import CodecError, Picture
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS
from codec.formats import libjxl
from codec.formats.reading import gif, load, load_all
from codec.formats.writing import frames_to_bytes
from tests.foreign import by_pillow, linear_profile, rgba
from tests.pictures import animation, noise, photo_like
from tests.sequences import assert_same

ANIMATED = pytest.mark.parametrize("suffix", [".png", ".gif", ".webp"])
DURATIONS = [30, 50, 70, 20, 40]


def read_all(data):
    return list(load_all(data, Job(), MAX_PIXELS, False))


def as_pillow_shows(data):
    with Image.open(io.BytesIO(data)) as image:
        frames = ImageSequence.Iterator(image)
        return [(visible(np.array(f.convert("RGBA"))), f.info.get("duration")) for f in frames]


def visible(pixels):
    return (pixels * (pixels[..., 3:] > 0)).tolist()


def sprite(alpha):
    """It moves, leaves its background behind, and once stands still."""
    frames = []
    for left, duration in zip((1, 4, 4, 9, 16), DURATIONS, strict=True):
        pixels = np.full((15, 23, 4), (9, 90, 9, alpha), np.uint8) * np.uint8(alpha > 0)
        pixels[3:8, left : left + 5] = (200, 10 * left, 0, 255)
        frames.append(
            Picture(pixels if alpha < 255 else pixels[..., :3], duration=duration, loops=3)
        )
    return frames


@ANIMATED
@pytest.mark.parametrize("alpha", [0, 255])
def test_an_animation_keeps_every_frame_its_timing_and_its_loops(suffix, alpha):
    frames = sprite(alpha)
    data, notes = frames_to_bytes(frames, suffix)
    assert notes == ()
    assert as_pillow_shows(data) == [(visible(rgba(f)), f.duration) for f in frames]
    assert Image.open(io.BytesIO(data)).info["loop"] == (2 if suffix == ".gif" else 3)
    assert_same(read_all(data), frames)
    assert {frame.loops for frame in read_all(data)} == {3}


@pytest.mark.parametrize("loop", [{}, {"loop": 0}, {"loop": 1}])
def test_a_gif_comes_back_looping_as_it_did(loop):
    first, *rest = (Image.fromarray(frame.pixels) for frame in animation(3))
    data = by_pillow(
        first, "GIF", save_all=True, append_images=rest, duration=DURATIONS[:3], **loop
    )
    again, _ = frames_to_bytes(read_all(data), ".gif")
    assert as_pillow_shows(again) == as_pillow_shows(data)
    assert Image.open(io.BytesIO(again)).info.get("loop") == loop.get("loop")


def test_a_gif_may_show_more_than_256_colours_but_not_paint_them_at_once():
    colours = noise(16, 32, 3).pixels
    first = np.hstack([colours[:, :16]] * 2)
    frames = [Picture(first, duration=10), Picture(colours, duration=10)]
    assert_same(read_all(frames_to_bytes(frames, ".gif")[0]), frames)
    with pytest.raises(CodecError, match="paints 512 colours"):
        frames_to_bytes(frames[::-1], ".gif")


@ANIMATED
def test_frames_of_different_kinds_share_one_animation(suffix):
    grey, colour, bilevel = photo_like(9, 11), photo_like(9, 11, 3), photo_like(9, 11, depth=1)
    data, notes = frames_to_bytes([grey, colour, bilevel], suffix)
    assert as_pillow_shows(data) == [(visible(rgba(f)), 100) for f in (grey, colour, bilevel)]
    assert "pages have no timing, so each is shown for 100 ms" in notes


@pytest.mark.parametrize(("channels", "depth"), [(1, 1), (1, 16), (4, 16)])
def test_an_animated_png_keeps_its_depth_its_profile_and_any_frame_rate(channels, depth):
    frames = animation(3, 9, 12, channels, depth, duration=1000 / 30)
    profile = linear_profile() if channels > 2 else None
    found = read_all(frames_to_bytes([replace(f, profile=profile) for f in frames], ".png")[0])
    assert [(f.duration, f.profile) for f in found] == [(1000 / 30, profile)] * 3
    for ours, given in zip(found, frames, strict=True):
        assert np.array_equal(ours.pixels > 0 if depth == 1 else ours.pixels, given.pixels)


def test_the_still_that_stands_in_for_an_animated_png_stays_outside_it():
    first, *rest = (Image.fromarray(frame.pixels) for frame in animation(3))
    data = by_pillow(
        first, "PNG", save_all=True, append_images=rest, default_image=True, duration=20
    )
    again, notes = frames_to_bytes(read_all(data), ".png")
    assert as_pillow_shows(again) == as_pillow_shows(data)
    assert Image.open(io.BytesIO(again)).default_image and notes == ()


def test_tiff_pages_keep_their_own_size_depth_resolution_and_timing():
    pages = [
        replace(photo_like(9, 7, 1, 1), resolution=(204, 98)),
        replace(photo_like(5, 12, 3), profile=linear_profile(), duration=40.5, loops=0),
        replace(photo_like(6, 6, 1, 16), resolution=(40, 40, "cm")),
    ]
    data, notes = frames_to_bytes(pages, ".tif")
    found = read_all(data)
    assert_same(found, pages)
    facts = [[(p.resolution, p.profile, p.loops) for p in each] for each in (found, pages)]
    assert facts[0] == facts[1] and notes == ()
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        assert all(
            np.array_equal(a.asarray(), b.pixels) for a, b in zip(file.pages, pages, strict=True)
        )
        assert (file.pages[0].resolution, file.pages[2].resolutionunit) == ((204, 98), 3)


@ANIMATED
def test_an_animation_refuses_frames_of_different_sizes(suffix):
    with pytest.raises(CodecError, match=r"different sizes; write \.tif"):
        frames_to_bytes([photo_like(9, 7), photo_like(7, 9)], suffix)


def test_a_format_for_one_picture_gets_the_first_with_a_note():
    frames = animation(3)
    data, notes = frames_to_bytes(frames, ".pgm")
    assert_same([load(data)], frames[:1])
    assert notes[0].startswith("only the first frame was written")


def test_a_duration_that_a_format_cannot_hold_is_noted():
    _, notes = frames_to_bytes(animation(2, duration=33), ".gif")
    assert notes == ("durations changed to the nearest that GIF can hold",)


def test_reading_all_frames_decodes_each_once(monkeypatch):
    data, calls, indices = frames_to_bytes(animation(12), ".gif")[0], [], gif._indices
    monkeypatch.setattr(gif, "_indices", lambda *given: calls.append(1) or indices(*given))
    assert len(read_all(data)) == 12
    assert len(calls) == 13  # the first frame needs no canvas until the second is wanted


def test_a_page_that_cannot_be_read_is_named_and_the_others_come():
    pages = animation(4)
    data = bytearray(frames_to_bytes(pages, ".tif")[0])
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        start = file.pages[2].dataoffsets[0]
    data[start : start + 8] = bytes(8)
    found = read_all(bytes(data))
    assert_same(found, [*pages[:2], pages[3]])
    assert found[-1].damaged and found[-1].notes[-1].endswith("lacks 1 of its 4 pages: 2")


def test_the_durations_of_avif_are_read():
    first, *rest = (Image.fromarray(frame.pixels) for frame in animation(3))
    data = by_pillow(
        first, "AVIF", save_all=True, append_images=rest, duration=[30, 50, 70], speed=10
    )
    assert [frame.duration for frame in read_all(data)] == [30, 50, 70]


@pytest.mark.skipif(not libjxl.is_reachable(), reason="imagecodecs gives no durations")
def test_the_durations_of_jpeg_xl_are_read():
    data = imagecodecs.jpegxl_encode(
        np.stack([f.pixels for f in animation(3, channels=3)]), effort=1
    )
    assert [(frame.duration, frame.loops) for frame in read_all(bytes(data))] == [(100, 0)] * 3

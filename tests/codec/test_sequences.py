"""Many frames in one .fhz file."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence

import codec
from codec import CodecError, Picture, catalog
from codec.base.frames import MAX_FRAMES
from codec.base.job import Job
from codec.contract import container
from codec.contract.cell import is_past
from codec.contract.past import Past
from codec.our_files.lossless import KEY_INTERVAL, LosslessFile
from tests.pictures import animation, noise, photo_like
from tests.sequences import assert_same, decoded, following, put_together, taken_apart

FOLLOWERS = pytest.mark.parametrize("name", ["fh-adapt", "fh-x"])
LONG = animation(KEY_INTERVAL + 8, 8, 12, duration=40)


@pytest.fixture(scope="module")
def long_file():
    return codec.encode_frames(LONG)


def start_of(data, number):
    return len(put_together(taken_apart(data)[:number]))


@FOLLOWERS
@pytest.mark.parametrize(("channels", "depth"), [(1, 1), (1, 8), (2, 12), (3, 8), (4, 16)])
def test_frames_come_back_and_cost_less_together(name, channels, depth):
    frames = animation(4, 40, 56, channels, depth, duration=100 / 3)
    data = codec.encode_frames(iter(frames), name)
    assert_same(decoded(data), frames)
    assert following(data) == [False, True, True, True]
    assert depth == 1 or len(data) < 0.7 * sum(len(codec.encode(frame, name)) for frame in frames)


@pytest.mark.parametrize("name", ["schl2", "fh3", "fh-adapt", "fh-x"])
def test_unrelated_pages_of_any_size_and_depth_are_coded_alone(name):
    pages = [noise(30, 40), noise(30, 40, seed=1), photo_like(9, 7, 3, 12), photo_like(9, 7, 1, 1)]
    data = codec.encode_frames(pages, name)
    assert_same(decoded(data), pages)
    for page, (header, sections) in zip(pages, taken_apart(data), strict=True):
        assert not header.place.follows
        assert sections == taken_apart(codec.encode(page, name))[0][1]


@FOLLOWERS
def test_frames_may_change_their_colours_and_their_kind(name):
    """Palettes that grow, a frame that is too noisy to be coded, and one that is constant."""
    base = photo_like(24, 32, 3, 2).pixels * np.uint8(85)
    frames = [base.copy() for _ in range(7)]
    frames[1][:4], frames[2][:6] = (1, 2, 3), (250, 0, 9)
    frames[3] = base // 2 + noise(24, 32, 3, 7).pixels
    frames[4][:12] = frames[3][:12]
    frames[6][:] = 7
    assert_same(decoded(codec.encode_frames(frames, name)), map(Picture, frames))


def test_what_fh_x_has_learnt_is_dropped_on_both_sides_after_a_raw_tile():
    first, other = (noise(10, 12, seed=seed).pixels for seed in (0, 1))
    frames = [first, first, first // 3 + other // 3 * 2, *[first // 3 + other // 3 * 2] * 2]
    data = codec.encode_frames(frames, "fh-x")
    assert following(data)[2] and len(taken_apart(data)[2][1][1]) == first.size
    assert_same(decoded(data), map(Picture, frames))


@FOLLOWERS
def test_frames_of_several_tiles_have_the_same_bytes_on_any_threads(name):
    frames = animation(3, 32, 1100)
    data = codec.encode_frames(frames, name, threads=1)
    assert codec.encode_frames(frames, name, threads=2) == data
    assert following(data) == [False, True, True]
    assert_same(decoded(data), frames)


def test_one_frame_with_nothing_new_is_an_ordinary_file():
    picture = replace(photo_like(9, 7), duration=40, loops=0)
    assert codec.encode_frames([picture]) == codec.encode(picture, "fh-adapt")
    assert codec.encode_frames([picture])[4] == 1


def test_a_caller_may_reuse_its_array_and_draw_on_the_frames(tmp_path):
    frames = animation(4)

    def reused():
        pixels = frames[0].pixels.copy()
        for frame in frames:
            pixels[:] = frame.pixels
            yield pixels

    (tmp_path / "a.fhz").write_bytes(codec.encode_frames(reused()))
    codec.write_frames(tmp_path / "a.png", reused())
    for path in tmp_path.iterdir():
        for found, frame in zip(codec.read_frames(path), frames, strict=True):
            assert np.array_equal(found.pixels, frame.pixels)
            found.pixels[:] = 0


def test_what_a_frame_shares_with_the_one_before_is_stored_once():
    profile = np.random.default_rng(0).bytes(3000)
    frames = [replace(frame, profile=profile, resolution=(204, 98)) for frame in animation(5)]
    data = codec.encode_frames(frames)
    assert len(data) - len(codec.encode_frames(animation(5))) < 3200
    assert {(f.profile, f.resolution) for f in decoded(data)} == {(profile, (204, 98, "inch"))}


def test_one_frame_is_reached_from_its_key_frame_with_a_note(long_file, monkeypatch):
    assert [n for n, follows in enumerate(following(long_file)) if not follows] == [0, KEY_INTERVAL]
    backend, calls = catalog.find("fh-adapt").backend(), []
    decode = backend.decode
    monkeypatch.setattr(backend, "decode", lambda *given: calls.append(1) or decode(*given))
    picture = codec.decode(long_file, frame=KEY_INTERVAL + 2)
    assert_same([picture], [LONG[KEY_INTERVAL + 2]])
    assert len(calls) == 3
    assert picture.notes == ("only frame 34 of 40 was read (they count from 0)",)
    with pytest.raises(CodecError, match="no frame 40: the file has frames 0 to 39"):
        codec.decode(long_file, frame=40)


def test_frames_can_be_asked_for_in_any_order():
    frames = animation(5)
    file, order = LosslessFile(codec.encode_frames(frames, "fh-x")), [2, 3, 3, 1, 4, 0]
    assert_same([file.picture(number, Job()) for number in order], [frames[n] for n in order])


@pytest.mark.parametrize("into_frame", [0, 10, 30, 60])
def test_a_cut_file_gives_its_whole_frames_with_a_note(long_file, into_frame):
    data = long_file[: start_of(long_file, 5) + into_frame]
    frames = decoded(data)
    assert_same(frames, LONG[:5])
    assert frames[-1].notes == (
        "the file is cut or damaged, and lacks 35 of its 40 frames: 5 to 39",
    )
    assert [frame.damaged for frame in frames] == [False] * 4 + [True]
    assert "cut short" in codec.decode(data, frame=2).notes[1]
    with pytest.raises(CodecError, match="lacks frame 6"):
        codec.decode(data, frame=6)


@pytest.mark.parametrize("into_frame", [2, 26, 50])
def test_damage_reaches_only_to_the_next_key_frame(long_file, into_frame):
    data = bytearray(long_file)
    data[start_of(long_file, 3) + into_frame] ^= 4
    frames = decoded(bytes(data))
    assert_same(frames, LONG[:3] + LONG[KEY_INTERVAL:])
    assert frames[-1].notes[0].endswith("29 of its 40 frames: 3 to 31")
    assert_same([codec.decode(data, frame=35)], [LONG[35]])
    with pytest.raises(CodecError, match="cut or damaged"):
        codec.decode(data, frame=4)


@pytest.mark.parametrize(
    ("totals", "cause"),
    [
        ({"frames": MAX_FRAMES + 1}, "65,537 frames, over the limit"),
        ({"pixels": 2**34 + 1}, "pixels in all, over the limit"),
        ({"frames": 0}, "does not define"),
    ],
)
def test_a_header_past_the_limits_is_refused_at_once(long_file, totals, cause, tmp_path):
    (header, sections), *rest = taken_apart(long_file)
    place = header.place._replace(totals=header.place.totals._replace(**totals))
    (tmp_path / "a").write_bytes(put_together([(replace(header, place=place), sections), *rest]))
    for read in (codec.read, codec.read_frames):
        with pytest.raises(CodecError, match=cause):
            read(tmp_path / "a")


def test_frames_cannot_outgrow_the_total_that_the_header_states(long_file):
    (header, sections), *rest = taken_apart(long_file)
    place = header.place._replace(totals=header.place.totals._replace(pixels=3 * 8 * 12))
    assert len(decoded(put_together([(replace(header, place=place), sections), *rest]))) == 3


@pytest.mark.parametrize(
    ("frames", "options", "cause"),
    [
        ([], {}, "no frames"),
        ("a.gif", {}, "takes a path"),
        (LONG[0], {}, "not one Picture"),
        (LONG, {"codec": "ufers"}, "codes one picture"),
        (LONG, {"max_pixels": 10}, "over the limit"),
    ],
)
def test_a_bad_request_is_refused(frames, options, cause):
    with pytest.raises(CodecError, match=cause):
        codec.encode_frames(frames, **options)


def test_progress_rises_to_one_and_can_cancel():
    for frames in (LONG[:4], iter(LONG[:4])):
        seen = []
        codec.encode_frames(frames, progress=seen.append)
        assert seen == sorted(seen) and seen[-1] == 1

    def stop(_):
        raise codec.Cancelled

    with pytest.raises(codec.Cancelled):
        codec.encode_frames(LONG, progress=stop)


def test_memory_does_not_grow_with_the_number_of_frames(tmp_path):
    still = np.kron(photo_like(8, 8, depth=1).pixels, np.ones((40, 40), bool))

    def peak(count):
        tracemalloc.start()
        try:
            data = codec.encode_frames((np.roll(still, n, 1) for n in range(count)), "fh2")
            (tmp_path / "a.fhz").write_bytes(data)
            codec.write_frames(tmp_path / "a.tif", codec.read_frames(tmp_path / "a.fhz"))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(3)
    assert peak(40) < 1.3 * peak(4)


@FOLLOWERS
def test_the_analysis_has_the_cells_of_the_previous_frame(name):
    before, picture = animation(2, 40, 56)
    analysis = catalog.find(name).backend().analyse(picture, name, Job(), Past(before.pixels))
    reports = [
        analysis.report(component, bit, Job())
        for component, depth in enumerate(analysis.depths)
        for bit in range(depth)
    ]
    kept = [cell for r in reports for cell, on in zip(r.cells, r.kept, strict=True) if on]
    mixed = [cell for r in reports for probe in r.contributions for cell in probe.cells]
    assert any(map(is_past, kept + mixed))
    sections = taken_apart(codec.encode_frames([before, picture], name))[1][1]
    assert sum(r.nbytes for r in reports) == pytest.approx(sum(map(len, sections)), abs=16)


def test_a_lossy_file_takes_the_resolution_only_with_the_metadata():
    picture = replace(photo_like(16, 16), resolution=(300, 300))
    assert codec.encode(picture)[4] == 1
    tagged = replace(picture, metadata=(b"", b"<xmp/>", [("Title", "Čaj")]))
    found = codec.decode(codec.encode(tagged, nbytes=200))
    assert (found.resolution, found.metadata) == (tagged.resolution, tagged.metadata)
    assert len(container.pack_header(container.read_header(codec.encode(tagged))[0])) < 200


def test_the_corpus_sequences_come_back_exactly_and_small(corpus, tmp_path):
    cradle, volume = corpus / "sequences/cradle.webp", corpus / "sequences/mr_volume.tif"
    for source, most in ((cradle, 0.45 * cradle.stat().st_size), (volume, 106_000)):
        path = tmp_path / f"{source.stem}.fhz"
        assert path.write_bytes(codec.encode_frames(codec.read_frames(source), "fh-x")) < most
        assert codec.write_frames(tmp_path / source.name, codec.read_frames(path)) == ()
    assert np.array_equal(tifffile.imread(tmp_path / volume.name), tifffile.imread(volume))
    with Image.open(cradle) as given, Image.open(tmp_path / cradle.name) as back:
        for a, b in zip(ImageSequence.Iterator(given), ImageSequence.Iterator(back), strict=True):
            assert np.array_equal(a.convert("RGBA"), b.convert("RGBA"))
            assert [a.info[key] == b.info[key] for key in ("duration", "loop")] == [True] * 2

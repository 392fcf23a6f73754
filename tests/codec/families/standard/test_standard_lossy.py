import io
import math
import pickle

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFile

import codec
from codec import catalog
from codec.base.job import Job
from codec.contract.standard import OutOfReach
from codec.contract.target import Target
from codec.families.standard import backend, trials
from codec.measures.registry import TUNINGS
from tests.codec.families.standard import asking
from tests.codec.families.standard.asking import LOSSY, ask, photograph
from tests.pictures import noise, photo_like

PHOTO = photo_like(96, 121, 3)
WITH_ALPHA = [name for name in LOSSY if name not in ("jpeg", "jpegli")]
ANY_DEPTH = ["jpeg2000", "jpegxl", "htj2k"]


def psnr_of(data, picture=PHOTO):
    return asking.psnr_of(data, picture)


def chart():
    image = Image.new("RGB", (200, 150), "white")
    for line in range(12):
        colour = (20 * line, 0, 255 - 20 * line)
        ImageDraw.Draw(image).text((4, 12 * line), f"{line} quick brown foxes jump", colour)
    return codec.Picture(np.array(image) // 64 * 85)


@pytest.mark.parametrize("name", LOSSY)
def test_a_byte_target_is_never_passed_and_a_higher_quality_would_pass_it(name):
    psnrs = []
    for nbytes in (1000, 2500):
        trial = ask(PHOTO, name, "bytes", nbytes)
        assert len(trial.data) <= nbytes
        psnrs.append(psnr_of(trial.data))
        options = {"subsampling": trial.settings[:5]} if catalog.find(name).suffix == ".jpg" else {}
        options = options if catalog.find(name).options else {}
        higher = ask(PHOTO, name, "quality", trial.quality + 2, **options)
        assert len(trial.data) >= 0.99 * nbytes or len(higher.data) > nbytes
    assert 30 < psnrs[0] < psnrs[1]


@pytest.mark.parametrize("tune", TUNINGS)
@pytest.mark.parametrize("name", LOSSY)
def test_the_quality_that_a_search_reached_gives_the_same_file_in_one_encode(name, tune):
    options = {"subsampling": "4:4:4"} if "subsampling" in catalog.find(name).settings({}) else {}
    found, tried = ask(PHOTO, name, "bytes", 1800, tune, **options), []
    typed = float(f"{found.quality:g}")
    again = ask(PHOTO, name, "quality", typed, tune, threads=3, tried=tried.append, **options)
    assert (again.data, again.quality, again.settings) == (found.data, typed, found.settings)
    assert tried == [again]


def test_a_bare_jpeg_quality_is_the_file_that_pillow_writes():
    file = io.BytesIO()
    Image.fromarray(PHOTO.pixels).save(file, "JPEG", quality=80, progressive=True)
    assert ask(PHOTO, "jpeg", "quality", 80).data == file.getvalue()


@pytest.mark.parametrize("tune", TUNINGS)
@pytest.mark.parametrize("name", LOSSY)
def test_both_ends_of_the_quality_range_work(name, tune):
    low, high, _ = catalog.find(name).quality
    picture = photo_like(32, 40, 3)
    worst, best = (ask(picture, name, "quality", end, tune).data for end in (low, high))
    assert psnr_of(worst, picture) + 5 < psnr_of(best, picture)


@pytest.mark.parametrize(
    ("name", "quality", "cause"),
    [
        ("jpeg", 0, "JPEG takes a quality from 1 to 100, not 0"),
        ("webp", 100.5, "from 0 to 100"),
        ("jpegxl", math.nan, "from 0 to 100"),
        ("jpegxl", "80", "from 0 to 100"),
        ("avif", 60.5, "whole number"),
        ("png", 80, "PNG has no quality number"),
    ],
)
def test_a_quality_that_the_library_does_not_take_is_refused(name, quality, cause):
    with pytest.raises(codec.CodecError, match=cause):
        ask(PHOTO, name, "quality", quality)


def test_an_unknown_tuning_is_refused():
    with pytest.raises(codec.CodecError, match="psnr or perceptual, not 'ssim'"):
        ask(PHOTO, "avif", tune="ssim")


@pytest.mark.parametrize("name", LOSSY)
def test_too_small_a_target_is_refused_with_a_size_that_works(name):
    with pytest.raises(OutOfReach) as caught:
        ask(PHOTO, name, "bytes", 10)
    error = pickle.loads(pickle.dumps(caught.value))
    smallest = len(error.nearest.data)
    assert f"smallest file takes {smallest:,}" in str(error)
    assert len(ask(PHOTO, name, "bytes", smallest).data) <= smallest


@pytest.mark.parametrize("name", LOSSY)
def test_a_psnr_target_is_just_reached(name):
    assert 37 <= psnr_of(ask(PHOTO, name, "psnr", 37).data) < 37.8


def test_a_score_out_of_reach_is_refused_with_the_best_file():
    with pytest.raises(OutOfReach, match=r"JPEG reaches at most 5\d\.\d\d dB.*not 70") as caught:
        ask(PHOTO, "jpeg", "psnr", 70)
    assert f"{psnr_of(caught.value.nearest.data):.2f}" in str(caught.value)


def test_a_score_that_only_the_exact_file_reaches_gives_that():
    assert ask(PHOTO, "webp", "psnr", 70).data == ask(PHOTO, "webp").data


@pytest.mark.parametrize("name", ["webp", "jpegxl"])
def test_an_exact_file_that_fits_or_is_smaller_wins(name):
    exact = ask(chart(), name)
    for target in (("bytes", len(exact.data)), ("psnr", 45)):
        trial = ask(chart(), name, *target)
        assert (trial.data, trial.quality) == (exact.data, None)
    assert len(ask(chart(), name, "bytes", 2 * len(exact.data)).data) == len(exact.data)


def test_a_photograph_costs_few_encodes_and_no_exact_one():
    tried = []
    trial = ask(photograph(), "jpegxl", "bytes", 4000, tried=tried.append)
    assert trial in tried and len(tried) <= 6
    assert None not in [each.quality for each in tried]


@pytest.mark.parametrize("name", ["jpeg", "jpeg2000", "webp"])
def test_earlier_targets_save_work_and_change_no_answer(name, monkeypatch):
    monkeypatch.setattr(trials, "_BYTES_KEPT", 3000)
    encoder, tried = backend.encoder(PHOTO, name, "psnr", 1), []
    targets = [("bytes", 1500), ("psnr", 38), ("bytes", 1510), ("bytes", 1490), ("psnr", 38.02)]
    for target in targets:
        assert encoder.encode(Target(*target), Job()).data == ask(PHOTO, name, *target).data
    encoder.encode(Target(*targets[0]), Job(), tried.append)
    assert tried == []
    assert sum(len(trial.data) for trial in list(encoder._trials._files.values())[:-1]) <= 3000


@pytest.mark.parametrize(
    ("name", "channels", "depth"),
    [(name, 1, 8) for name in LOSSY]
    + [(name, channels, 8) for name in WITH_ALPHA for channels in (2, 4)]
    + [(name, *kind) for name in ANY_DEPTH for kind in ((1, 12), (1, 16), (3, 16))]
    + [("avif", 3, 10), ("jpeg2000", 1, 1), ("jpeg2000", 1, 2)],
)
def test_grey_alpha_and_deep_pictures_meet_a_target(name, channels, depth):
    picture = photo_like(48, 61, channels, depth)
    target = 3500 if picture.has_alpha else 900
    data = codec.encode(picture, name, nbytes=target, threads=1)
    assert len(data) <= target
    assert psnr_of(data, picture) > 33


@pytest.mark.parametrize("name", LOSSY)
@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 3, 3), (70, 1, 3)])
def test_tiny_pictures_work(name, shape):
    picture = photo_like(*shape)
    assert psnr_of(codec.encode(picture, name, nbytes=10**6), picture) > 30


def test_jpeg_with_no_target_is_its_best_even_on_noise():
    before, picture = ImageFile.MAXBLOCK, noise(300, 300, 3)
    assert psnr_of(codec.encode(picture, "jpeg"), picture) > 48
    assert before == ImageFile.MAXBLOCK


def test_jpeg_takes_the_better_chroma_and_is_progressive():
    picture = noise(64, 64, 3)
    best, half, full = (
        codec.encode(picture, "jpeg", bpp=12, subsampling=chroma)
        for chroma in ("best", "4:2:0", "4:4:4")
    )
    assert best == full != half
    assert "progressive" in Image.open(io.BytesIO(best)).info
    baseline = codec.encode(picture, "jpeg", bpp=12, scan="baseline")
    assert "progressive" not in Image.open(io.BytesIO(baseline)).info


def test_avif_keeps_full_chroma_and_jpeg2000_transforms_colour():
    picture = noise(32, 32, 3)
    assert psnr_of(codec.encode(picture, "avif", bpp=40), picture) > 35  # 4:2:0 gives about 13
    data = codec.encode(PHOTO, "jpeg2000", bpp=1)
    coding_style = data.index(b"\xff\x52")
    assert (data[coding_style + 8], data[coding_style + 13]) == (1, 0)  # transform on, 9/7


def test_a_search_can_be_cancelled():
    def stop(fraction):
        if fraction > 0:
            raise codec.Cancelled

    with pytest.raises(codec.Cancelled):
        codec.encode(PHOTO, "jpeg", nbytes=900, progress=stop)

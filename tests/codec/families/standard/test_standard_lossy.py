import io
import math
import pickle

import pytest
from PIL import Image, ImageFile

import codec
from codec import catalog
from codec.base.job import Job
from codec.comparison.measuring import decode_like
from codec.families.standard.backend import Encoder
from codec.families.standard.lossy import DIALS
from codec.families.standard.search import Dial, Search, TargetTooSmall
from tests.pictures import noise, photo_like

LOSSY = ["jpeg", "jpeg2000", "webp", "avif", "jpegxl"]
PHOTO = photo_like(96, 121, 3)


def psnr_of(data, picture=PHOTO):
    return codec.psnr(picture, decode_like(data, picture))


@pytest.mark.parametrize("name", LOSSY)
def test_a_byte_target_is_never_passed_and_the_next_setting_would_pass_it(name):
    encoder = Encoder(PHOTO, name, threads=1)
    dials = DIALS[name](PHOTO, 1, **catalog.find(name).settings({}))
    psnrs = []
    for nbytes in (900, 2500):
        data = encoder.encode(nbytes).data
        assert len(data) <= nbytes
        psnrs.append(psnr_of(data))
        for dial in dials:
            search = Search(name, dial, 96 * 121, psnr_of)
            step = search.step_within(nbytes, Job())
            size, next_size = len(dial.encode(step)), len(dial.encode(step + 1))
            assert size >= 0.99 * nbytes or next_size > nbytes
            assert psnrs[-1] >= search.psnr(step) - 0.1
    assert 30 < psnrs[0] < psnrs[1]


@pytest.mark.parametrize("name", LOSSY)
def test_too_small_a_target_is_refused_with_a_size_that_works(name):
    with pytest.raises(TargetTooSmall) as caught:
        codec.encode(PHOTO, name, nbytes=10)
    smallest = caught.value.smallest
    assert f"smallest file takes {smallest:,}" in str(pickle.loads(pickle.dumps(caught.value)))
    assert len(codec.encode(PHOTO, name, nbytes=smallest)) <= smallest


@pytest.mark.parametrize("name", LOSSY)
def test_a_psnr_target_is_just_reached(name):
    assert 37 <= psnr_of(codec.encode(PHOTO, name, psnr=37)) < 37.8


def test_a_psnr_out_of_reach_is_refused_with_the_best():
    with pytest.raises(codec.CodecError, match=r"at most 4\d\.\d\d dB.*no target it is exact"):
        codec.encode(PHOTO, "webp", psnr=70)


@pytest.mark.parametrize(
    ("name", "channels", "depth"),
    [(name, 1, 8) for name in LOSSY]
    + [(name, channels, 8) for name in LOSSY[1:] for channels in (2, 4)]
    + [(name, *kind) for name in ("jpeg2000", "jpegxl") for kind in ((1, 12), (1, 16), (3, 16))]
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


def counting_search(size_at):
    tried = []

    def encode(step):
        tried.append(step)
        return bytes(size_at(step))

    return Search("test", Dial(encode, {0: 0.1, 1000: 8}), 100_000, len), tried


def test_a_smooth_dial_needs_few_tries_and_a_repeated_target_none():
    search, tried = counting_search(lambda step: int(300 * math.exp(step / 250 + step**2 / 2e6)))
    step = search.step_within(9000, Job())
    assert 8900 < len(search.trial(step).data) <= 9000
    assert len(tried) <= 4
    tried.clear()
    assert (search.step_within(9000, Job()), tried) == (step, [])


@pytest.mark.parametrize("edge", [1, 137, 999, 1000])
def test_a_dial_with_one_leap_is_still_searched_in_bounded_tries(edge):
    search, tried = counting_search(lambda step: 100 if step < edge else 50_000)
    assert search.step_within(49_000, Job()) == edge - 1
    assert len(tried) <= 26

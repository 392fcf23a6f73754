import math
import tracemalloc

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import codec
from codec.base.errors import Cancelled, CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.measures import efficiency, psnr
from tests.pictures import noise, photo_like

KINDS = [(7, 7, 1, 8), (246, 438, 3, 8), (130, 400, 1, 12), (40, 200, 4, 16), (90, 50, 1, 1)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("make", [photo_like, noise])
def test_psnr_and_ssim_agree_with_scikit_image(kind, make):
    a, b = make(*kind, seed=1), make(*kind, seed=2)
    x, y = a.pixels.astype(float), b.pixels.astype(float)
    axis = -1 if a.channels > 1 else None
    expected = structural_similarity(x, y, data_range=a.peak, channel_axis=axis)
    assert codec.ssim(a, b) == pytest.approx(expected, abs=1e-6)
    assert codec.psnr(a, b) == pytest.approx(peak_signal_noise_ratio(x, y, data_range=a.peak))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_the_largest_differences_do_not_overflow(dtype):
    peak = np.iinfo(dtype).max
    black, white = np.zeros((300, 300), dtype), np.full((300, 300), peak, dtype)
    assert codec.psnr(black, white) == 0
    assert codec.ssim(black, white) == pytest.approx(1e-4 / (1 + 1e-4), abs=1e-6)
    assert codec.ssim(white, white - 1) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 500, 1), (500, 2, 2), (300, 391, 3)])
@pytest.mark.parametrize("depth", [1, 8, 16])
def test_the_lowest_bit_of_the_last_sample_is_not_identical(shape, depth):
    a = noise(*shape, depth)
    changed = a.pixels.copy()
    assert (codec.psnr(a, changed), codec.ssim(a, changed)) == (math.inf, 1)
    changed.reshape(-1)[-1] ^= True
    assert codec.psnr(a, changed) == pytest.approx(10 * math.log10(a.peak**2 * changed.size))
    assert codec.ssim(a, changed) < 1


@pytest.mark.parametrize("metric", [codec.psnr, codec.ssim])
@pytest.mark.parametrize("other", [(9, 8, 1, 8), (8, 9, 3, 8), (8, 9, 1, 16), (8, 9, 1, 4)])
def test_unlike_pictures_are_refused(metric, other):
    with pytest.raises(CodecError, match="9×8 grey against"):
        metric(noise(8, 9), noise(*other))


def test_a_bare_array_takes_the_depth_of_the_picture():
    a = Picture(np.zeros((4, 4), np.uint16), 12)
    assert codec.psnr(a.pixels + 1, a) == pytest.approx(20 * math.log10(4095))
    with pytest.raises(CodecError, match="unlike"):
        codec.psnr(a, np.zeros((4, 4), np.uint8))


def test_memory_does_not_follow_the_picture():
    a = np.zeros((1500, 1500, 3), np.uint8)
    b = a + 1
    tracemalloc.start()
    codec.psnr(a, b), codec.ssim(a, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < a.size / 2


def test_ssim_can_be_cancelled():
    def stop(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        codec.ssim(noise(9, 9), noise(9, 9), stop)


def test_ratio_ce_and_pcxr_follow_the_papers():
    assert efficiency.ratio(262144, 32768) == 8
    assert efficiency.compression_efficiency(106940, 7297) == pytest.approx(93.18, abs=0.005)
    assert efficiency.compression_efficiency(100, 104) == -4
    assert efficiency.pcxr(38.45, 1.25) == pytest.approx(30.76)


def test_bd_rate_matches_a_case_worked_by_hand():
    # The anchor's log2 rate is (q - 30) / 3 and the test's (q - 33) / 6. Over the shared 33 to
    # 39 dB they average 2 and 0.5, so the test needs 2^-1.5 of the bytes.
    anchor = [(1, 30), (2, 33), (4, 36), (8, 39)]
    test = [(1, 33), (2, 39), (4, 45)]
    assert codec.bd_rate(anchor, test) == pytest.approx(100 * (2**-1.5 - 1))
    assert codec.bd_rate(test, anchor) == pytest.approx(100 * (2**1.5 - 1))


@pytest.mark.parametrize("seed", range(12))
def test_bd_rate_interpolates_as_scipy_does(seed):
    rng = np.random.default_rng(seed)
    curves = [rng.uniform(0.1, 3, (count, 2)).cumsum(0) for count in (6, 3 + seed % 4)]
    low, high = max(c[0, 1] for c in curves), min(c[-1, 1] for c in curves)
    areas = [PchipInterpolator(c[:, 1], np.log(c[:, 0])).integrate(low, high) for c in curves]
    expected = 100 * math.expm1((areas[1] - areas[0]) / (high - low))
    assert codec.bd_rate(*curves) == pytest.approx(expected)


def test_bd_rate_ignores_order_repeats_exact_and_beaten_points():
    messy = [(1.8, 33), (0.9, 30), (0.9, 30), (2.5, 32), (9, math.inf)]
    assert codec.bd_rate([(1, 30), (2, 33)], messy) == pytest.approx(-10)


@pytest.mark.parametrize(
    ("points", "cause"),
    [([(1, 30)], "two or more"), ([(1, 40), (2, 43)], "share"), ([(0, 30), (1, 33)], "positive")],
)
def test_bd_rate_refuses_curves_that_cannot_be_compared(points, cause):
    with pytest.raises(CodecError, match=cause):
        codec.bd_rate([(1, 30), (2, 33)], points)


def test_psnr_reports_its_progress_on_a_large_picture():
    seen, black = [], np.zeros((2048, 4096), np.uint8)
    assert psnr.score(black, black + 1, Job(seen.append)) == pytest.approx(20 * math.log10(255))
    assert seen == [0.25, 0.5, 0.75, 1]

import itertools
import math

import numba
import pytest

import codec
import codec.kernels.jit
from codec.catalog import CODECS
from codec.comparison import timing
from codec.comparison.columns import COLUMN, COLUMNS, csv_bytes
from codec.comparison.measuring import BrokenFile, Measurement, bd_rate_of, curve, measure
from codec.contract.entry import Family
from codec.families.standard import lossless
from tests.pictures import noise, photo_like

PHOTO = photo_like(64, 80, 3)


@pytest.mark.parametrize("name", ["ufers", "jpeg"])
def test_a_measurement_describes_the_file_that_encode_makes(name):
    data = codec.encode(PHOTO, name, nbytes=1000)
    decoded, point = codec.decode(data), measure(PHOTO, name, 1000)
    assert (point.nbytes, point.target, point.exact) == (len(data), 1000, False)
    assert (point.psnr, point.ssim) == (codec.psnr(PHOTO, decoded), codec.ssim(PHOTO, decoded))
    assert (point.bpp, point.ratio) == (len(data) / 640, 15360 / len(data))
    assert point.ce == pytest.approx(100 - len(data) / 153.6)
    assert point.encode_pcxr == point.psnr / point.encode_seconds
    assert point.decode_pcxr == point.psnr / point.decode_seconds


def test_a_lossless_file_is_exact_and_has_no_pcxr():
    point = measure(PHOTO, "png")
    assert (point.psnr, point.ssim, point.encode_pcxr) == (math.inf, 1, None)
    assert [column.text(point) for column in COLUMNS[4:6]] == ["exact", "1.0000"]


@pytest.mark.parametrize(
    "name", [n for n, entry in CODECS.items() if entry.family is Family.STANDARD and entry.lossless]
)
def test_every_standard_lossless_codec_can_be_measured(name):
    point = measure(noise(9, 9, 1, 1 if name == "g4" else 8), name)
    assert point.exact and point.decode_seconds > 0


def test_a_lossless_codec_that_changes_one_bit_is_caught(monkeypatch):
    changed = PHOTO.pixels.copy()
    changed[-1, -1, -1] ^= 1
    wrong = codec.encode(changed, "png")
    monkeypatch.setitem(lossless.WRITERS, "png", lambda *_: wrong)
    with pytest.raises(BrokenFile, match="did not give the exact pixels"):
        measure(PHOTO, "png")


def test_a_curve_skips_sizes_out_of_reach_and_repeats():
    points = list(curve(PHOTO, "jpeg", [10, 800, 1500, 10**6, 10**7]))
    assert [point.target for point in points] == [800, 1500, 10**6]


def test_a_curve_yields_a_point_before_it_works_on_the_next():
    seen = []
    next(curve(PHOTO, "jpeg", [800, 1500], progress=seen.append))
    assert max(seen) == 0.5


def test_a_curve_with_no_point_says_why():
    with pytest.raises(codec.CodecError, match="smallest file"):
        list(curve(PHOTO, "jpeg", [10, 20]))
    with pytest.raises(codec.CodecError, match="alpha"):
        list(curve(noise(9, 9, 4), "jpeg", [1000]))


def test_bd_rates_come_from_the_chosen_metric():
    def points(sizes, ssims):
        rows = zip(sizes, (30, 36), ssims, strict=True)
        return [Measurement("c", None, size, 8, 8, db, ssim, 1, 1) for size, db, ssim in rows]

    anchor, test = points((100, 400), (0.9, 0.999)), points((100, 400), (0.99, 0.9999))
    assert bd_rate_of(anchor, test) == 0
    assert bd_rate_of(anchor, test, "ssim") == pytest.approx(-50)
    assert bd_rate_of(anchor, test[:1]) is None


def test_a_run_that_compiles_is_not_the_one_that_is_timed(monkeypatch):
    timing.timed(int)
    clock = itertools.chain([0, 100], itertools.count(200))
    monkeypatch.setattr(timing, "perf_counter", lambda: next(clock))
    kernel = numba.njit(lambda: 7)
    numba.njit(lambda: 0)()  # so that the compiler's own imports are done
    assert timing.timed(kernel) == (7, 1)


def test_a_long_run_that_compiles_nothing_is_done_once(monkeypatch):
    timing.timed(int)
    monkeypatch.setattr(timing, "perf_counter", itertools.count().__next__)
    assert timing.timed(itertools.count().__next__) == (0, 1)


def test_only_identical_pictures_read_as_an_ssim_of_one():
    assert COLUMN["ssim"].format(0.999999) == "0.9999"


def test_csv_defuses_formulas_and_leaves_numbers_alone():
    row = ["=1+1", " @x", "-a.png", "+b", "-4.5", -4.5, 'a,"b"', None]
    assert csv_bytes("h", [row]) == b'h\r\n\'=1+1,\' @x,\'-a.png,\'+b,-4.5,-4.5,"a,""b""",\r\n'


def test_csv_is_marked_as_utf8_when_it_matters():
    assert csv_bytes(["é"], []) == "\ufeffé\r\n".encode()

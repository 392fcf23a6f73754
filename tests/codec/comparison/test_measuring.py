import itertools
import math

import numba
import pytest

import codec
import codec.kernels.jit
import resources
from codec.base.job import Job
from codec.catalog import CODECS
from codec.comparison import timing
from codec.comparison.candidates import Choice
from codec.comparison.columns import COLUMN, COLUMNS, csv_bytes
from codec.comparison.gaps import gap_between
from codec.comparison.measuring import BrokenFile, Meter, measure
from codec.comparison.result import Result
from codec.contract.entry import Family
from codec.contract.standard import Trial
from codec.contract.target import BYTES, Target
from codec.families.standard.rivals import EXACT
from codec.measures.registry import PSNR, SSIM
from tests.pictures import noise, photo_like

PHOTO = photo_like(64, 80, 3)


def answer(picture, spec, *target):
    return Meter(picture, Choice.parse(spec)).measure(Target(*target), Job()).answer


@pytest.mark.parametrize("name", ["ufers", "jpeg"])
def test_a_measurement_describes_the_file_that_encode_makes(name):
    data = codec.encode(PHOTO, name, nbytes=1000)
    decoded, point = codec.decode(data), answer(PHOTO, name, BYTES, 1000).result
    assert (point.nbytes, point.exact) == (len(data), False)
    assert point.ssimulacra2 == codec.ssimulacra2(PHOTO, decoded)
    assert (point.psnr, point.ssim) == (codec.psnr(PHOTO, decoded), codec.ssim(PHOTO, decoded))
    assert (point.bpp, point.ratio) == (len(data) / 640, 15360 / len(data))
    assert point.ce == pytest.approx(100 - len(data) / 153.6)
    assert point.encode_pcxr == point.psnr / point.encode_seconds
    assert point.decode_pcxr == point.psnr / point.decode_seconds


def test_a_lossless_file_is_exact_and_has_no_pcxr():
    point = answer(PHOTO, "png").result
    assert (point.psnr, point.ssim, point.encode_pcxr) == (math.inf, 1, None)
    assert [column.text(point) for column in COLUMNS[4:7]] == ["exact", "1.0000", "100.0"]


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
    monkeypatch.setitem(EXACT, "png", lambda *_: Trial(wrong, 0))
    with pytest.raises(BrokenFile, match="did not give the exact pixels"):
        measure(PHOTO, "png")


def test_a_size_out_of_reach_gives_the_nearest_file_and_says_why():
    result, problem, _, is_fault = answer(PHOTO, "jpeg", BYTES, 10)
    assert f"its smallest file takes {result.nbytes:,}" in problem and not is_fault


def test_a_refusal_has_no_result_and_names_the_step_that_cures_it():
    result, problem, step, is_fault = answer(noise(9, 9, 4), "jpeg", BYTES, 1000)
    assert (result, problem, step, is_fault) == (None, "JPEG cannot hold alpha", "flatten", False)


def test_each_trial_of_a_search_is_told_before_the_search_ends():
    trials, progress = [], []
    made = Meter(PHOTO, Choice("jpeg")).make(
        Target(BYTES, 1000), Job(progress.append), lambda t: trials.append((t.data, progress[-1]))
    )
    files, times = zip(*trials, strict=True)
    assert made.data in files and len(set(files)) > 2 and max(times) < 1


def test_a_picture_too_small_for_a_measure_gets_a_dash_and_the_reason():
    result = answer(noise(7, 40), "jpeg", "quality", 50).result
    assert (result.ssimulacra2, COLUMN["ssimulacra2"].text(result)) == (None, "–")
    assert result.psnr > 0 and "8" in result.remarks[0]


@pytest.mark.parametrize("name", [n for n, e in CODECS.items() if e.family is Family.EMBEDDED])
def test_a_score_of_70_gives_70_to_73_with_our_codecs(name):
    cat = codec.read(resources.FOLDER / "samples/chelsea.png").pixels[60:188, 120:280]
    assert 70 <= codec.ssimulacra2(cat, codec.decode(codec.encode(cat, name, ssimulacra2=70))) < 73


def test_a_score_that_a_stream_never_reaches_is_refused_with_what_it_does_reach():
    best = codec.ssimulacra2(PHOTO, codec.decode(codec.encode(PHOTO, "ufers")))
    with pytest.raises(codec.CodecError, match=f"at most SSIMULACRA2 {best:.1f} "):
        codec.encode(PHOTO, "ufers", ssimulacra2=100)


def points(sizes, **scores):
    rows = zip(sizes, zip(*scores.values(), strict=True), strict=True)
    return [
        Result(Choice("jpeg"), size, 8, 8, scores=dict(zip(scores, row, strict=True)))
        for size, row in rows
    ]


def test_bd_rates_come_from_the_chosen_metric():
    anchor = points((100, 400), psnr=(30, 36), ssim=(0.9, 0.999))
    test = points((100, 400), psnr=(30, 36), ssim=(0.99, 0.9999))
    assert gap_between(anchor, test, PSNR) == (0, False)
    assert gap_between(anchor, test, SSIM).percent == pytest.approx(-50)
    assert gap_between(anchor, test[:1], PSNR) is None


def test_curves_that_barely_overlap_are_marked():
    low, high = points((100, 400), psnr=(30, 36)), points((400, 900), psnr=(35.95, 41))
    assert gap_between(low, high, PSNR).text().endswith(" %*")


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

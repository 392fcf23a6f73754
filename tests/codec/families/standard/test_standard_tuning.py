import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import codec
from codec.base.samples import rescaled
from codec.colour import icc
from codec.colour.conversion import same_colours
from codec.contract.standard import CannotHold
from codec.families.standard import backend
from codec.families.standard.native import libavif, libjpegli, libwebp, linking
from codec.families.standard.rivals import avif
from codec.measures.registry import TUNINGS
from codec.measures.ssimulacra2 import ssimulacra2
from tests.codec.families.standard.asking import LOSSY, ask, decode_like, photograph, psnr_of
from tests.pictures import photo_like

NATIVE = {"webp": libwebp, "avif": libavif, "jpegli": libjpegli}
P3 = icc.from_cicp(12, 13)


def reachable(name):
    return NATIVE[name].library() or pytest.skip("this build hides the library")


def at_depth(picture, depth):
    return codec.Picture(rescaled(picture.pixels, picture.peak, depth), depth)


@pytest.fixture
def hidden(monkeypatch):
    """As where the libraries are linked statically."""
    for module in NATIVE.values():
        monkeypatch.setattr(module, "library", lambda: None)
    monkeypatch.setattr(avif, "_tuning", avif._tuning.__wrapped__)


@pytest.mark.parametrize("name", LOSSY)
def test_a_score_of_70_gives_70_to_73(name):
    trial = ask(photograph(), name, "ssimulacra2", 70, "perceptual")
    assert 70 <= ssimulacra2(photograph(), codec.decode(trial.data)) <= 73


@pytest.mark.parametrize(("name", "depth"), [("avif", 8), ("avif", 10), ("webp", 8)])
def test_each_tuning_wins_by_its_own_measure(name, depth):
    reachable(name)
    picture = at_depth(photograph(), depth)

    def sizes(*target):
        return [len(ask(picture, name, *target, tune).data) for tune in TUNINGS]

    for_psnr, for_the_eye = sizes("psnr", 33)
    assert for_psnr < for_the_eye
    for_psnr, for_the_eye = sizes("ssimulacra2", 65)
    assert for_the_eye < for_psnr


@pytest.mark.parametrize("name", [name for name in LOSSY if name not in ("jpeg", "jpegli")])
def test_the_thread_count_changes_no_byte(name):
    for target in ((), ("quality", 50)):
        files = {ask(photograph(), name, *target, threads=threads).data for threads in (1, 2, 5)}
        assert len(files) == 1


def test_a_picture_too_small_for_ssimulacra2_is_still_tuned_for_the_eye():
    tiny = photo_like(4, 5, 3)
    assert len(ask(tiny, "jpeg", "bytes", 700, "perceptual").data) <= 700
    with pytest.raises(codec.CodecError, match="at least 8×8"):
        ask(tiny, "jpeg", "ssimulacra2", 70, "perceptual")


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("profile", [None, P3, P3 + b"\0"], ids=["plain", "even", "odd"])
def test_libwebp_called_directly_writes_what_pillow_does(channels, profile):
    picture, file = replace(photo_like(21, 30, channels), profile=profile), io.BytesIO()
    Image.fromarray(picture.pixels).save(file, "WEBP", quality=70, method=6, exact=True)
    assert libwebp.encode(reachable("webp"), picture, 70, method=6, exact=1) == file.getvalue()
    image = Image.open(io.BytesIO(ask(picture, "webp", "quality", 70).data))
    assert (image.info.get("icc_profile"), "A" in image.mode) == (profile, picture.has_alpha)


def test_jpegli_is_run_as_cjpegli_runs_it():
    reachable("jpegli")
    long_profile = P3 + bytes(70_000)
    trial = ask(replace(photograph(), profile=long_profile), "jpegli", "quality", 80, "perceptual")
    image = Image.open(io.BytesIO(trial.data))
    assert trial.settings == "4:4:4, progressive, adaptive quantisation"
    assert image.info["progressive"] and image.layer[0][1:3] == (1, 1)
    assert image.info["icc_profile"] == long_profile
    assert Image.open(io.BytesIO(ask(photo_like(9, 9), "jpegli").data)).mode == "L"


@pytest.mark.parametrize(("channels", "depth"), [(1, 12), (2, 10), (3, 12), (4, 10)])
def test_deep_avif_keeps_its_layout_and_colours(channels, depth):
    reachable("avif")
    profile = icc.from_cicp(1, 4, channels < 3)
    picture = replace(photo_like(24, 31, channels, depth), profile=profile)
    decoded = codec.decode(ask(picture, "avif", "quality", 80).data)
    assert (decoded.channels, decoded.depth) == (channels, depth)
    assert same_colours(decoded.profile, profile) and codec.psnr(picture, decoded) > 38


@pytest.mark.parametrize("depth", [3, 12])
def test_htj2k_states_the_pictures_own_depth(depth):
    picture = photo_like(24, 31, 3, depth)
    for target in ((), ("quality", 40)):
        decoded = codec.decode(ask(picture, "htj2k", *target).data)
        assert decoded.depth == depth and codec.psnr(picture, decoded) > 38


@pytest.mark.parametrize(("name", "depth"), [("webp", 8), ("jpegli", 8), ("avif", 10)])
def test_a_hidden_library_is_run_through_its_binding_and_says_so(name, depth, hidden):
    picture = replace(at_depth(photo_like(40, 50, 3), depth), profile=P3)
    trial = ask(picture, name, "psnr", 33)
    assert psnr_of(trial.data, picture) >= 33
    assert same_colours(codec.decode(trial.data).profile, P3)
    assert "untuned" in trial.settings and "untuned" in backend.settings(name, "psnr", False)


def test_what_a_binding_cannot_do_is_refused_or_noted(hidden):
    with pytest.raises(CannotHold, match="deep grey only losslessly"):
        ask(photo_like(9, 9, 1, 10), "avif", "quality", 50)
    with pytest.raises(codec.CodecError, match="only 4:2:0"):
        ask(photo_like(9, 9, 3), "jpegli", subsampling="4:4:4")
    grey = photo_like(9, 9)
    trial = ask(grey, "jpegli")
    assert "three equal colours" in trial.notes[0]
    assert np.abs(decode_like(trial.data, grey).pixels - grey.pixels.astype(int)).max() < 4


@pytest.mark.parametrize(("module", "function"), [("PIL._webp", "NoSuch"), ("no.such", "free")])
def test_a_missing_library_or_function_is_not_an_error(module, function):
    assert linking.linked(module, {function: (None,)}) is None

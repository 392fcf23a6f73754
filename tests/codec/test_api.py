import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import codec
from codec import catalog
from tests.pictures import photo_like

PICTURE = photo_like(70, 90, 3)
OURS = [name for name, entry in catalog.CODECS.items() if entry.codec_id]


def test_the_public_names_are_these_and_all_exist():
    names = "Cancelled Cell CodecError Picture Progressive bd_rate compare decode encode"
    more = "encode_frames psnr read read_frames register_pillow ssim ssimulacra2 write write_frames"
    assert codec.__all__ == f"{names} {more}".split()
    assert all(callable(getattr(codec, name)) for name in codec.__all__)


def test_a_rate_counts_the_whole_file():
    assert len(codec.encode(PICTURE, "ufers", bpp=1)) == 70 * 90 // 8


@pytest.mark.parametrize("target", [25, 38, 50])
def test_a_psnr_target_is_met_with_no_byte_to_spare(target):
    data = codec.encode(PICTURE, "ufers", psnr=target)
    assert codec.psnr(PICTURE, codec.decode(data)) >= target
    assert codec.psnr(PICTURE, codec.decode(data[:-1])) < target


@pytest.mark.parametrize(
    ("name", "keywords", "cause"),
    [
        ("ufer", {}, "no codec 'ufer'; choose from"),
        ("ufers", {"bpp": 1, "psnr": 30}, "one target"),
        ("ufers", {"bpp": float("nan")}, "positive number"),
        ("ufers", {"bpp": "1"}, "positive number"),
        ("ufers", {"nbytes": 0}, "positive whole number"),
        ("ufers", {"nbytes": 99.5}, "positive whole number"),
        ("ufers", {"nbytes": 23}, "the header takes 24"),
        ("ufers", {"psnr": 200}, "reaches at most"),
        ("ufers", {"block": 12}, "one of 8, 16, 32"),
        ("ufers", {"coding": "log"}, "no option 'coding'"),
        ("ufers", {"threads": 0}, "threads"),
        ("fh3", {"bpp": 1}, "lossless"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(name, keywords, cause):
    with pytest.raises(codec.CodecError, match=cause):
        codec.encode(PICTURE, name, **keywords)


@pytest.mark.parametrize("name", OURS)
def test_progress_rises_and_can_cancel(name):
    def cancel(_):
        raise codec.Cancelled

    seen = []
    data = codec.encode(PICTURE, name, progress=seen.append, threads=1)
    assert seen and seen == sorted(seen) and 0 <= seen[0] <= seen[-1] <= 1
    with pytest.raises(codec.Cancelled):
        codec.encode(PICTURE, name, progress=cancel)
    with pytest.raises(codec.Cancelled):
        codec.decode(data, progress=cancel)


@pytest.mark.parametrize("name", ["ufers", "fh-adapt"])
def test_the_profile_is_stored_and_can_be_stripped(name, tmp_path):
    path = tmp_path / "file"
    path.write_bytes(codec.encode(codec.Picture(PICTURE.pixels, profile=b"profile"), name))
    assert codec.read(path).profile == b"profile"
    stripped = codec.read(path, strip_profile=True)
    assert (stripped.profile, stripped.notes) == (None, ("colour profile stripped",))


def test_a_lossless_prefix_is_damage_only_when_it_was_not_asked_for():
    data = codec.encode(PICTURE, "fh3")
    asked, cut = codec.decode(data, nbytes=len(data) // 2), codec.decode(data[: len(data) // 2])
    assert np.array_equal(asked.pixels, cut.pixels)
    assert (asked.damaged, cut.damaged) == (False, True)
    assert "leave out" in asked.notes[0] and "cut or damaged" in cut.notes[0]


def test_the_pixel_limit_can_be_changed():
    data = codec.encode(PICTURE, "ufers", bpp=1)
    assert codec.decode(data, max_pixels=6300).width == 90
    for opener in (codec.decode, codec.Progressive):
        with pytest.raises(codec.CodecError, match="over the limit of 6,299"):
            opener(data, max_pixels=6299)


def test_running_out_of_memory_is_a_refusal(monkeypatch):
    data = codec.encode(PICTURE, "ufers", bpp=1)
    monkeypatch.setattr(catalog.find("ufers").backend(), "decode", lambda *_: np.empty(2**59))
    with pytest.raises(codec.CodecError, match="not enough memory to decode"):
        codec.decode(data)


def test_no_module_of_the_codecs_imports_qt_or_the_application():
    script = (
        "import codec, importlib, pkgutil, sys\n"
        "for module in pkgutil.walk_packages(codec.__path__, 'codec.'):\n"
        "    importlib.import_module(module.name)\n"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    root = Path(codec.__file__).parents[1]
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).split()
    assert "numba" in loaded
    assert not {"PySide6", "pyqtgraph", "app"} & set(loaded)

import os
import threading
import time
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

import codec
from app.viewer.model import layers
from app.viewer.model.curves import Line, verdict
from app.viewer.model.formatting import parse_target, sentence
from app.viewer.model.frames import render_frame
from app.viewer.model.layers import BitMap
from app.viewer.model.remote import Remote
from app.viewer.model.source import neighbour
from app.viewer.model.viewport import View
from app.viewer.model.workers import Task
from codec.base.children import stop
from codec.base.errors import Cancelled, CodecError
from codec.colour.display import Levels
from codec.comparison.candidates import Choice
from codec.contract.protocols import Region
from tests.app.viewer.driver import pixels_of
from tests.app.viewer.remote_jobs import crash, process_id, sleep_deafly, width
from tests.pictures import noise


@pytest.mark.parametrize(
    ("text", "usual", "amount", "kind"),
    [
        ("50 KB", "", 50_000, "bytes"),
        ("Fit in 1.5MiB", "bpp", 1_572_864, "bytes"),
        ("4,096 bytes", "", 4096, "bytes"),
        ("50 000 B", "", 50_000, "bytes"),
        ("５０ＫＢ", "", 50_000, "bytes"),
        ("1,024.5", "KiB", 1_049_088, "bytes"),
        ("0,250", "bpp", 0.25, "bpp"),
        (" reach 38 dB", "KiB", 38, "psnr"),
        ("Q80", "KiB", 80, "quality"),
        ("quality 0", "", 0, "quality"),
        ("score 80", "KiB", 80, "ssimulacra2"),
        ("SSIMULACRA 2 = 70,5", "", 70.5, "ssimulacra2"),
        ("80", "ssimulacra2", 80, "ssimulacra2"),
    ],
)
def test_targets_are_read_as_people_write_them(text, usual, amount, kind):
    assert parse_target(text, usual).target == (kind, pytest.approx(amount, abs=1e-3))


@pytest.mark.parametrize("text", ["50", "", "0 KB", "-3 dB", "1.2.3 KB", "5 cows", "9" * 400 + "B"])
def test_anything_else_is_no_target(text):
    with pytest.raises(CodecError, match="is not a target"):
        parse_target(text, "")


@pytest.mark.parametrize("scale", [0.51, 0.2, 0.033])
def test_a_lone_residual_outlasts_any_reduction(scale):
    bits = np.zeros((2000, 3000), bool)
    bits[777, 1234] = True
    layer = BitMap(bits, sparse=True)
    frame = render_frame(layer, View((1600, 1100), (3000, 2000), scale))
    assert pixels_of(frame.image).max() >= 76
    assert layer.thumbnail(60, 40).max() >= 76


def test_a_refusal_becomes_a_sentence_that_keeps_names_as_they_are_written():
    texts = ("jpeg holds 8 bits", "a.png: cannot read it", "the file is cut", "")
    expected = ["JPEG holds 8 bits.", "a.png: cannot read it.", "The file is cut.", ""]
    assert list(map(sentence, texts)) == expected


def test_a_crossing_is_interpolated_in_log_rate_and_worded_by_its_direction():
    rates, ufers = np.array([0.25, 1.0, 4.0]), Choice("ufers")

    def words(*gains):
        return verdict(Line(Choice("jpeg"), rates, np.array(gains)), ufers)

    assert words(-1, 1, 2) == "JPEG overtakes UFERS at 0.5 bpp"
    assert words(-1, 1, -1) == "UFERS overtakes JPEG at 2 bpp, the last of 2 crossings"
    assert words(-1, -2, -1) == "JPEG is behind UFERS throughout"


def test_neighbours_go_in_natural_order_round_the_folder(tmp_path):
    for name in ("b10.PNG", "b2.jpg", "a.ufers", "notes.txt", ".hidden.png"):
        (tmp_path / name).touch()
    steps = [neighbour(tmp_path / "a.ufers", step).name for step in (1, 2, 3, -1)]
    assert steps == ["b2.jpg", "b10.PNG", "a.ufers", "b10.PNG"]


def test_the_child_process_is_kept_but_replaced_after_a_crash_or_a_cancel_that_it_ignores():
    remote, picture, task = Remote(), noise(4, 4), Task(SimpleNamespace(must_wait=False), "")
    first, again = (remote.call(process_id, picture, task) for _ in range(2))
    assert first == again != os.getpid()
    with pytest.raises(CodecError, match="stopped unexpectedly"):
        remote.call(crash, picture, task)

    def cancel_soon(_):
        threading.Timer(0.3, setattr, (task, "cancelled", True)).start()

    began = time.monotonic()
    with pytest.raises(Cancelled):
        remote.call(sleep_deafly, picture, task, 600, news=cancel_soon)
    assert time.monotonic() - began < 300
    remote.close()


@pytest.mark.parametrize("error", [Cancelled, ZeroDivisionError])
def test_the_child_stays_in_step_when_its_news_is_met_with_an_error(error):
    def refuse(_):
        task.cancelled = True
        raise error

    remote, task = Remote(), Task(SimpleNamespace(must_wait=False), "")
    with pytest.raises(error):
        remote.call(sleep_deafly, noise(4, 4), task, 600, news=refuse)
    assert remote.call(width, noise(4, 9), Task(SimpleNamespace(must_wait=False), "")) == 9
    remote.close()


def test_a_child_that_is_ended_just_as_it_finishes_does_not_spoil_the_next_call(monkeypatch):
    def stop_late(child):
        time.sleep(0.3)
        stop(child)

    remote, picture = Remote(), noise(4, 9)
    cancelled, live = (Task(SimpleNamespace(must_wait=False), "") for _ in range(2))
    remote.call(width, picture, live)
    cancelled.cancelled = True
    monkeypatch.setattr("app.viewer.model.remote._GRACE_SECONDS", 0)
    monkeypatch.setattr("app.viewer.model.remote.stop", stop_late)
    with suppress(Cancelled):  # on a busy machine
        remote.call(width, picture, cancelled, 0.2)
    monkeypatch.undo()
    assert remote.call(width, picture, live, 0.4) == 9
    remote.close()


@pytest.mark.parametrize(("cores", "reduce", "threads"), [(4, 1, 4), (4, 2, 3), (1, 2, 1)])
def test_a_small_draft_leaves_a_core_to_the_event_loop(monkeypatch, cores, reduce, threads):
    stream, jobs = codec.Progressive(codec.encode(np.zeros((1024, 1024), np.uint8))), []
    render = stream._stream.render
    monkeypatch.setattr(layers, "available_cores", lambda: cores)
    monkeypatch.setattr(stream._stream, "render", lambda *a: jobs.append(a[-1]) or render(*a))
    draft = layers.Prefix(stream, stream.max_bytes, Levels.of(codec.Picture(stream.render(24))))
    assert draft.pixels(Region(0, 0, 1024, 1024), reduce).shape == (1024 // reduce,) * 2
    assert [job.threads for job in jobs] == [None, threads]

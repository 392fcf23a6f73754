from codec.kernels import cache
from codec.warmup.compiler import Compiler
from codec.warmup.needs import Need


def test_the_window_says_what_it_is_preparing(viewer, photo, monkeypatch):
    gate = viewer.hold_up("codec.warmup.exercises.exercise")
    monkeypatch.setattr(Need, "is_met", False)
    monkeypatch.setattr(cache, "is_writable", lambda: False)
    viewer.document.open(photo)
    viewer.wait(lambda: viewer["workLabel"].text() == "Compiling UFERS for this computer, once")
    viewer.wait(lambda: viewer.caption("leftPane").startswith("photo.png Original"))
    monkeypatch.undo()
    gate.set()
    viewer.wait(lambda: viewer["psnrReadout"].text().endswith("dB"))


def test_the_rest_is_compiled_only_once_the_window_is_idle(viewer, photo, monkeypatch):
    workers, busy = viewer.document.workers, []
    monkeypatch.setattr(Compiler, "work_ahead", lambda _: busy.append(workers.foremost()))
    workers.compiles_ahead = True
    viewer.open(photo)
    assert busy and not any(busy)

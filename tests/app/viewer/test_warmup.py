import pytest

from codec import catalog, warmup
from codec.base.errors import Cancelled
from codec.kernels import cache

FH2 = catalog.find("fh2")


@pytest.fixture
def first_run(monkeypatch):
    """Nothing is known to be compiled, and whatever is compiled in this process is noted."""
    here = []
    monkeypatch.setattr(warmup, "_met", set())
    monkeypatch.setattr(warmup, "exercise", lambda *need: here.append(need))
    return here


def test_a_child_compiles_once_and_outlives_a_cancel(first_run):
    marker = warmup._Need(FH2.module, FH2.name, warmup.Use.FILES, 8).marker
    marker.unlink(missing_ok=True)

    def give_up():
        if FH2.module in warmup._children and warmup._children[FH2.module].poll() is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        warmup.ensure(FH2, warmup.Use.FILES, 8, give_up)
    child = warmup._children[FH2.module]
    warmup.ensure(FH2, warmup.Use.FILES, 8, lambda: None)
    assert (warmup._children[FH2.module], marker.exists(), first_run) == (child, True, [])
    warmup._met.clear()
    warmup.ensure(FH2, warmup.Use.FILES, 8, pytest.fail)


def test_with_no_writable_folder_the_caller_compiles_once_and_is_told(first_run, monkeypatch):
    monkeypatch.setattr(cache, "folder_for", lambda module: None)
    told = []
    for _ in range(2):
        warmup.ensure(FH2, warmup.Use.INSIGHT, 8, lambda: told.append(True))
    assert (len(first_run), len(told)) == (1, 1)


def test_the_window_says_what_it_is_preparing(viewer, photo, monkeypatch):
    gate = viewer.hold_up("codec.warmup.exercise")
    monkeypatch.setattr(warmup, "_met", set())
    monkeypatch.setattr(cache, "folder_for", lambda module: None)
    viewer.document.open(photo)
    viewer.wait(lambda: viewer["workLabel"].text() == "Compiling UFERS for this computer, once")
    viewer.wait(lambda: viewer.caption("leftPane") == "Original 240×160 RGB")
    monkeypatch.undo()
    gate.set()
    viewer.wait(lambda: viewer["psnrReadout"].text().endswith("dB"))

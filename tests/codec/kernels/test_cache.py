import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import codec

CALLEE = "from codec.kernels.jit import inline\n@inline\ndef answer():\n    return {}\n"
CALLER = (
    "from codec.callee import answer\nfrom codec.kernels.jit import kernel\n"
    "@kernel\ndef ask():\n    return answer()\n"
)


@pytest.fixture
def run(tmp_path):
    """Runs a kernel whose callee, in another file, returns `value`; gives (result, cache hits)."""
    package = tmp_path / "codec"
    (package / "kernels").mkdir(parents=True)
    for name in ("__init__.py", "kernels/jit.py", "kernels/cache.py", "kernels/machine_code.py"):
        shutil.copy(Path(codec.__file__).parent / name, package / name)
    (package / "caller.py").write_text(CALLER)

    def run(value, cache):
        if value is not None:
            (package / "callee.py").write_text(CALLEE.format(value))
        script = "from codec.caller import ask; print(ask(), len(ask.stats.cache_hits))"
        environment = os.environ | {"PLANESCOPE_CACHE": str(cache)}
        command = [sys.executable, "-B", "-c", script]
        output = subprocess.check_output(command, cwd=tmp_path, env=environment)
        return tuple(map(int, output.split()))

    return run


def test_a_kernel_is_cached_until_its_callee_changes(run, tmp_path):
    assert [run(value, tmp_path / "cache") for value in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_kernels_run_with_no_writable_folder(run, tmp_path):
    assert run(7, tmp_path / "codec" / "caller.py" / "below a file") == (7, 0)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[:-99], lambda old: old[:999] + bytes(99) + old[1098:]],
    ids=["emptied", "cut", "zeroed"],
)
def test_damaged_machine_code_is_compiled_again(run, tmp_path, damage):
    run(3, tmp_path / "cache")
    [entry] = (tmp_path / "cache").glob("*/*")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(3, tmp_path / "cache") for _ in range(2)] == [(3, 0), (3, 1)]


def test_a_failed_write_is_ignored(run, tmp_path):
    run(3, tmp_path / "cache")
    [entry] = (tmp_path / "cache").glob("*/*")
    entry.unlink()
    entry.mkdir()
    assert run(3, tmp_path / "cache") == (3, 0)
    assert list(entry.parent.iterdir()) == [entry]


def test_two_processes_may_fill_one_folder_at_once(run, tmp_path):
    run(5, tmp_path / "other")
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: run(None, tmp_path / "cache")[0], range(2)))
    assert (results, run(None, tmp_path / "cache")) == ([5, 5], (5, 1))


def test_only_our_folders_that_have_long_been_unused_are_pruned(run, tmp_path):
    cache = tmp_path / "cache"
    run(3, cache)
    [used] = cache.iterdir()
    stale, recent = (cache / f"codec.gone-{digit * 16}" for digit in "0a")
    for folder in (stale, recent, cache / "photos"):
        (folder / "inside").mkdir(parents=True)
    for folder in (used, stale, cache / "photos"):
        os.utime(folder, (0, 0))
    assert run(3, cache) == (3, 1)
    assert set(cache.iterdir()) == {used, recent, cache / "photos"}

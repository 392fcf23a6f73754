import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import codec

DAMAGES = {
    "emptied": lambda entry: entry.write_bytes(b""),
    "cut": lambda entry: entry.write_bytes(entry.read_bytes()[:-99]),
    "zeroed": lambda entry: entry.write_bytes(bytes(entry.stat().st_size)),
    "altered": lambda entry: entry.write_bytes(entry.read_bytes().replace(b"altered", b"ALTERED")),
    "unwritable": lambda entry: (entry.unlink(), entry.mkdir()),
    "sound": lambda entry: None,
}
CALLEE = "from codec.kernels.jit import inline\n@inline\ndef answer():\n    return {}\n"
CALLER = "from codec.callee import answer\nfrom codec.kernels.jit import kernel\n" + "".join(
    f"@kernel\ndef {name}():\n    return answer()\n" for name in DAMAGES
)
SCRIPT = f"""
from codec import caller
kernels = {{name: getattr(caller, name) for name in {list(DAMAGES)}}}
print(*{{kernel() for kernel in kernels.values()}})
print(*(name for name, kernel in kernels.items() if kernel.stats.cache_hits))
"""


class Package:
    """Kernels whose callee, in another file, returns a value."""

    def __init__(self, folder):
        self.folder, self.cache, package = folder, folder / "cache", folder / "codec"
        (package / "kernels").mkdir(parents=True)
        needed = (f"kernels/{name}" for name in ("jit", "cache", "machine_code", "pipeline"))
        for name in ("__init__", *needed):
            shutil.copy(Path(codec.__file__).parent / f"{name}.py", package / f"{name}.py")
        (package / "caller.py").write_text(CALLER)
        self.let_answer(3)

    def let_answer(self, value):
        (self.folder / "codec" / "callee.py").write_text(CALLEE.format(value))

    def run(self):
        """In a new process. Gives the value, and the kernels that came from the cache."""
        environment = os.environ | {"PLANESCOPE_CACHE": str(self.cache)}
        command = [sys.executable, "-B", "-c", SCRIPT]
        value, *hits = subprocess.check_output(command, cwd=self.folder, env=environment).split()
        return int(value), {name.decode() for name in hits}


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


def test_two_processes_fill_one_folder_which_serves_until_a_callee_changes(package):
    with ThreadPoolExecutor() as pool:
        assert [value for value, _ in pool.map(Package.run, [package] * 2)] == [3, 3]
    assert package.run() == (3, set(DAMAGES))
    package.let_answer(4)
    assert package.run() == (4, set())


def test_kernels_run_with_no_writable_folder(package):
    package.cache = package.folder / "codec" / "caller.py" / "below a file"
    assert package.run() == (3, set())


def test_damaged_entries_are_compiled_again_and_only_our_stale_folders_go(package):
    package.run()
    [used] = package.cache.iterdir()
    for name, damage in DAMAGES.items():
        damage(*used.glob(f"{name}-*"))
    stale, recent = (package.cache / f"codec.gone-{digit * 16}" for digit in "0a")
    for folder in (stale, recent, foreign := package.cache / "photos"):
        (folder / "inside").mkdir(parents=True)
    for folder in (used, stale, foreign):
        os.utime(folder, (0, 0))

    assert package.run() == (3, {"sound"})
    assert package.run() == (3, set(DAMAGES) - {"unwritable"})
    assert set(package.cache.iterdir()) == {used, recent, foreign}
    assert len(list(used.iterdir())) == len(DAMAGES)

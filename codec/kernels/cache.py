"""Where compiled kernels are kept.

Numba's own cache notices an edit to a kernel's file but not to its callees in other files, so an
encoder and its decoder could go out of step. Here each module gets a folder named after a hash of
its source and of every module of ours that it imports.
"""

import hashlib
import os
import re
import shutil
import sys
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^from (codec[\w.]*) import (\([^)]*\)|.*)|^import (codec[\w.]*)", re.M)
_OUR_FOLDER = re.compile(r"codec(\.\w+)+-[0-9a-f]{16}")
_STALE = 30 * 24 * 3600  # seconds without use


@cache
def folder_for(module: str) -> Path:
    """The cache folder of the module's present source. It may not exist, or not be writable."""
    digest = hashlib.sha256(_toolchain().encode())
    for name in sorted(_with_imports(module)):
        digest.update(_source(name).encode())
    folder = root() / f"{module}-{digest.hexdigest()[:16]}"
    with suppress(OSError):
        os.utime(folder)  # it is still in use
    _prune()
    return folder


@cache
def root() -> Path:
    chosen = os.environ.get("PLANESCOPE_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("planescope", False) / "kernels"


@cache
def is_writable() -> bool:
    """By trying once: on Windows, `tempfile` goes on trying for ever."""
    probe = root() / f"{os.getpid()}.probe"
    try:
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@cache
def _prune() -> None:
    """Folders go by their age, as another release of ours may share the cache. All else stays."""
    with suppress(OSError):
        for path in root().iterdir():
            if _OUR_FOLDER.fullmatch(path.name) and time.time() - path.stat().st_mtime > _STALE:
                shutil.rmtree(path, ignore_errors=True)


@cache
def _toolchain() -> str:
    checked = os.environ.get("NUMBA_BOUNDSCHECK", "")
    return f"{sys.version} {version('numba')} {checked}"


def _with_imports(module: str) -> set[str]:
    found: set[str] = set()
    pending = [module]
    while pending:
        name = pending.pop()
        if name in found or not _source(name):
            continue
        found.add(name)
        for package, members, plain in _IMPORT.findall(_source(name)):
            pending.append(package or plain)
            pending += [f"{package}.{member}" for member in re.findall(r"\b[a-z]\w*", members)]
    return found


@cache
def _source(module: str) -> str:
    """The module's text; empty for a package, or a name that is no module."""
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""

"""Compile a codec's kernels in a child process, so that the caller stays responsive.

Compiling holds the GIL. The child runs the codec on a tiny picture, which leaves the machine code
in the cache, and a marker beside it says so to later runs. Only what one use needs is compiled.
"""

import atexit
import ctypes
import functools
import os
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from codec import api, catalog
from codec.base.job import Job
from codec.base.picture import Picture, dtype_for
from codec.contract.entry import Entry, Family
from codec.contract.protocols import REDUCTIONS
from codec.kernels import cache
from codec.measures.registry import Measure
from codec.progressive import Progressive, stream_insight

_POLL_SECONDS = 0.05


class Use(Enum):
    FILES = "files"  # encode and decode
    SCRUBBING = "scrubbing"  # encode, parse and render an embedded stream
    CURVE = "curve"  # estimate its PSNR
    INSIGHT = "insight"  # look inside a stream, or analyse bit planes
    SCORING = "scoring"  # of a measure


class _Need(NamedTuple):
    """One use of a codec or a measure. Kernels may differ by the type of sample."""

    module: str
    name: str
    use: Use
    depth: int

    @property
    def marker(self) -> Path | None:
        folder = cache.folder_for(self.module)
        return folder and folder / f"{self.name}-{self.use.value}-{dtype_for(self.depth)}.ready"

    def meet(self) -> None:
        if self.use is Use.SCORING:
            import_module(self.module).exercise()
        else:
            exercise(catalog.find(self.name), self.use, self.depth)


_met: set[_Need] = set()
_turns: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
_children: dict[str, subprocess.Popen[bytes]] = {}


def ensure(entry: Entry, use: Use, depth: int, waiting: Callable[[], object]) -> None:
    """Return once the kernels are compiled.

    Until then `waiting` is called often, and may raise `Cancelled`; the child then works on, for
    the next caller. With no folder to share, the kernels are compiled in this thread.
    """
    if entry.family is not Family.STANDARD:
        _ensure(_Need(entry.module, entry.name, use, depth), waiting)


def ensure_measure(measure: Measure, waiting: Callable[[], object]) -> None:
    if measure.has_kernels:
        _ensure(_Need(measure.module, measure.key, Use.SCORING, 8), waiting)


def _ensure(need: _Need, waiting: Callable[[], object]) -> None:
    _load_llvm()
    marker = need.marker
    if need in _met or (marker and marker.exists()):
        return
    turn = _turns[need.module]  # two children would compile the same kernels twice
    waiting()
    while not turn.acquire(timeout=_POLL_SECONDS):
        waiting()
    try:
        _wait_for_child(need.module, waiting)
        if marker and not marker.exists():
            words = (need.module, need.name, need.use.value, str(need.depth))
            _children[need.module] = start_python("codec.warmup", *words)
            _wait_for_child(need.module, waiting)
        if not (marker and marker.exists()):
            need.meet()
        _met.add(need)
    finally:
        turn.release()


def exercise(entry: Entry, use: Use, depth: int) -> None:
    """Have this process compile the kernels, or load them from the cache."""
    if entry.family is not Family.STANDARD:
        for channels in (1, 3):
            _exercise_on(_specimen(channels, depth), entry, use)


def start_python(module: str, *words: str, pipes: bool = False) -> subprocess.Popen[bytes]:
    """Run one of our modules in a quiet child that imports from exactly where we do."""
    home = Path(__file__).resolve().parent.parent
    channel = subprocess.PIPE if pipes else subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *words],
        stdin=channel,
        stdout=channel,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([*filter(None, sys.path), str(home)])},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


@functools.cache
def _load_llvm() -> None:
    """Importing Numba would keep the GIL while this large library loads; a C call lets it go."""
    spec = find_spec("llvmlite")
    if sys.platform == "linux" and spec and spec.origin:
        for library in Path(spec.origin).parent.glob("binding/libllvmlite.so"):
            ctypes.CDLL(None).dlopen(bytes(library), os.RTLD_NOW)


def _wait_for_child(module: str, waiting: Callable[[], object]) -> None:
    child = _children.get(module)
    while child is not None and child.poll() is None:
        waiting()
        time.sleep(_POLL_SECONDS)


@atexit.register
def _stop_children() -> None:
    for child in _children.values():
        child.kill()
        child.wait()


def _exercise_on(picture: Picture, entry: Entry, use: Use) -> None:
    name = entry.name
    if use is Use.FILES:
        api.decode(api.encode(picture, name))
    elif entry.family is Family.LOSSLESS:
        backend: Any = entry.backend()
        analysis = backend.analyse(picture, name, Job(), **entry.settings({}))
        for component, planes in enumerate(analysis.depths):
            for bit in range(planes):
                analysis.report(component, bit, Job())
    else:
        _exercise_stream(Progressive(api.encode(picture, name)), picture, use)


def _exercise_stream(stream: Progressive, picture: Picture, use: Use) -> None:
    half = (stream.min_bytes + stream.max_bytes) // 2
    if use is Use.CURVE:
        stream.estimate_psnr(picture, [half, stream.max_bytes])
    elif use is Use.INSIGHT:
        stream_insight(stream, half)
    else:
        stream.render(half)
        for reduce in REDUCTIONS:
            stream.render(half, region=(16, 16, 33, 21), reduce=reduce, draft=True)


def _specimen(channels: int, depth: int) -> Picture:
    """A ramp with some noise: its planes range from smooth to random."""
    y, x = np.mgrid[:56, :72]
    values = (x + y)[..., None] / 140 + np.random.default_rng(0).random((56, 72, channels)) / 16
    return Picture(np.rint(values * (2**depth - 1)).astype(dtype_for(depth)), depth)


def _main(module: str, name: str, use: str, depth: str) -> None:
    need = _Need(module, name, Use(use), int(depth))
    need.meet()
    if marker := need.marker:
        with suppress(OSError):
            marker.parent.mkdir(exist_ok=True)
            marker.touch()


if __name__ == "__main__":
    _main(*sys.argv[1:])

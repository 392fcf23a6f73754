"""Which processor kernels are compiled for, found without importing Numba."""

import ctypes
import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def key() -> str:
    _load_llvm()
    from llvmlite import binding

    parts = [os.environ.get(f"NUMBA_CPU_{part}", "") for part in ("NAME", "FEATURES")]
    parts.append(binding.get_host_cpu_name())
    with suppress(RuntimeError):  # LLVM cannot list the features of every processor
        parts.append(binding.get_host_cpu_features().flatten())
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:8]


def _load_llvm() -> None:
    """An import would keep the GIL while this large library loads; a C call lets it go."""
    spec = find_spec("llvmlite")
    if sys.platform == "linux" and spec and spec.origin:
        for library in Path(spec.origin).parent.glob("binding/libllvmlite.so"):
            ctypes.CDLL(None).dlopen(bytes(library), os.RTLD_NOW)

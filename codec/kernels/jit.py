"""The decorators that compile our hot loops with Numba.

Kernels are serial and release the GIL; `Job.map` runs them on threads. Numba's `parallel=True` is
never used, because it can abort the process when two threads call it.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba

from codec.kernels import cache

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINE = _COMMON | {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
_config_lock = threading.Lock()


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk."""
    if function is None:
        return lambda function: kernel(function, **options)
    compiled = numba.njit(**_COMMON | options)(function)
    folder = cache.folder_for(function.__module__)
    if folder is not None and not numba.config.DISABLE_JIT:
        with _config_lock:
            default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
            finally:
                numba.config.CACHE_DIR = default
    return compiled


@overload
def inline(function: Function, /) -> Function: ...
@overload
def inline(**options: Any) -> Callable[[Function], Function]: ...
def inline(function: Any = None, /, **options: Any) -> Any:
    """Compile a small function into each kernel that calls it.

    It counts no references, which would cost more than the work itself, so it cannot allocate
    or return an array. Python must not call it: leaving out that entry point saves much of the
    time spent compiling.
    """
    if function is None:
        return lambda function: inline(function, **options)
    return numba.njit(**_INLINE | options)(function)

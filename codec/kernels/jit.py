"""The decorators that compile our hot loops with Numba.

Kernels are serial and release the GIL; `Job.map` runs them on threads. Numba's `parallel=True` is
never used, because it can abort the process when two threads call it.
"""

import gc
import threading
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from codec.kernels import cache
from codec.kernels.machine_code import MachineCode
from codec.kernels.pipeline import InlineCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINE = _COMMON | {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True}


class _CompilerWatch(event.Listener):
    """Counts the turns that are taken at compiling or loading, and spares them the collector.

    Compiling makes millions of objects that live to its end, so looking through them is wasted.
    """

    turns = 0

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth, self._was_collecting = 0, False

    def on_start(self, _: object) -> None:
        with self._lock:
            if self._depth == 0:
                self._was_collecting = gc.isenabled()
                gc.disable()
            self.turns, self._depth = self.turns + 1, self._depth + 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self.turns, self._depth = self.turns + 1, max(self._depth - 1, 0)
            if self._depth == 0 and self._was_collecting:
                gc.enable()


compiler = _CompilerWatch()
event.register("numba:compiler_lock", compiler)


def finish_importing() -> None:
    """Numba leaves much of itself until the first kernel is loaded or compiled."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function that Python calls, and keep the machine code on disk."""
    if function is None:
        return lambda function: kernel(function, **options)
    compiled = numba.njit(pipeline_class=KernelCompiler, **_COMMON | options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = MachineCode(function, cache.folder_for(function.__module__))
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
    return numba.njit(pipeline_class=InlineCompiler, **_INLINE | options)(function)

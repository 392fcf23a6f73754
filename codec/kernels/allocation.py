"""Arrays laid out for the processor's caches."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.kernels.lanes import CACHE_LINE, aligned_zeros

_HUGE_PAGE = 1 << 21


def aligned(numbers: Array, dtype: Any = np.float32) -> Array:
    """A flat copy that starts on a cache line."""
    flat = aligned_zeros(numbers.size, dtype)
    flat[:] = numbers.ravel()
    return flat


def carve(*wanted: tuple[int, Any]) -> list[Array]:
    """Zeros of these counts and types, cut from one piece of memory.

    NumPy asks for huge pages for a large piece. Faulting in small ones would take a fifth of the
    time of decoding.
    """
    sizes = [count * np.dtype(kind).itemsize for count, kind in wanted]
    total = sum(sizes) + CACHE_LINE * len(sizes)
    boundary = _HUGE_PAGE if total > _HUGE_PAGE // 2 else CACHE_LINE
    memory = np.zeros(-(-total // boundary) * boundary + boundary, np.uint8)
    arrays, start = [], -memory.ctypes.data % boundary
    for size, (_, kind) in zip(sizes, wanted, strict=True):
        arrays.append(memory[start : start + size].view(kind))
        start += size + -size % CACHE_LINE
    return arrays

"""Working memory, kept from one picture for the next.

The system clears each fresh page when it is first touched. For a photograph that can add a third
to the time of decoding, and malloc may or may not hand the pages back between two calls.
"""

import weakref
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from codec.base.picture import Array

#: Smaller pieces are not worth keeping, and larger ones not worth their room.
_SMALLEST, _LARGEST, _MOST_KEPT = 2**20, 2**25, 3 * 2**25

#: The oldest first. Each use is one call, as a piece may come back on any thread at any time.
_spare: deque[Array] = deque()


def borrow(count: int, dtype: Any) -> Array:
    """Like `np.empty`. The memory is used again once the array and its views are gone."""
    size = count * np.dtype(dtype).itemsize
    if not _SMALLEST <= size <= _LARGEST:
        return np.empty(count, dtype)
    memory = _take(size)
    array = np.frombuffer(memory.data, dtype, count)
    weakref.finalize(array, _give_back, memory).atexit = False
    return array


def borrow_zeros(count: int, dtype: Any) -> Array:
    """Like `np.zeros`."""
    if count * np.dtype(dtype).itemsize > _LARGEST:
        return np.zeros(count, dtype)
    array = borrow(count, dtype)
    array.view(np.uint8).fill(0)
    return array


def release() -> None:
    """Hand all that is kept back to the system."""
    _spare.clear()


def _take(size: int) -> Array:
    with suppress(IndexError):
        for _ in range(len(_spare)):
            memory = _spare.popleft()
            if size <= len(memory) < size + size // 4:
                return memory
            _spare.append(memory)
    return np.empty(size, np.uint8)


def _give_back(memory: Array) -> None:
    _spare.append(memory)
    with suppress(IndexError):
        while sum(map(len, _spare.copy())) > _MOST_KEPT:
            _spare.popleft()

"""A setting of the C library's allocator, without which the window would hoard memory."""

import ctypes
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """glibc gives each thread a heap of its own, and what one has freed is of no use to the rest.

    The window has many threads that each, now and then, need tens of megabytes.
    """
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)

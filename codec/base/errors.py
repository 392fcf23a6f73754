"""The exceptions of the package."""

from collections.abc import Iterator
from contextlib import contextmanager


class CodecError(Exception):
    """A refusal. Its text is one line that names the cause."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""


@contextmanager
def memory_guard(task: str) -> Iterator[None]:
    """Turn running out of memory during `task` ("decode this picture") into a refusal."""
    try:
        yield
    except MemoryError:
        raise CodecError(
            f"not enough memory to {task}; close other programs or use a smaller picture"
        ) from None

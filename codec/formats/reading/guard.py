"""Whatever goes wrong in a reader or its library becomes one line, and nothing else is printed."""

import logging
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from codec.base.errors import CodecError, memory_guard


class Damaged(Exception):
    """The file breaks its format's rules. The text says how."""


class CutShort(Damaged):
    def __init__(self) -> None:
        super().__init__("it is cut short")


class Unsupported(Exception):
    """The file may be sound, but it has what the text names."""


@contextmanager
def guarded(name: str) -> Iterator[None]:
    """Refuse in the name of a format, whichever exception a library chose for bad data."""
    with memory_guard(f"read this {name} file"), _muffler.on():
        try:
            yield
        except (CodecError, MemoryError, ImportError):
            raise
        except Unsupported as error:
            raise CodecError(f"this {name} file has {error}") from error
        except Damaged as error:
            raise CodecError(f"this {name} file is damaged: {error}") from error
        except (struct.error, IndexError, KeyError) as error:
            raise CodecError(
                f"this {name} file is damaged: a header is cut short or invalid"
            ) from error
        except Exception as error:
            raise CodecError(
                f"this {name} file is damaged or of an unsupported kind: "
                f"the decoder reports {quoted(error)}"
            ) from error


def quoted(complaint: object) -> str:
    """A library's words, which may hold bytes of the file, as a short printable phrase."""
    words = "".join(c if c.isprintable() else " " for c in str(complaint)).split()
    return f'"{" ".join(words)[:140] or type(complaint).__name__}"'


class _Muffler(logging.Filter, threading.local):
    """Drops the libraries' log records, but only on a thread that is reading a file."""

    is_on = False

    def filter(self, record: logging.LogRecord) -> bool:
        return not self.is_on

    @contextmanager
    def on(self) -> Iterator[None]:
        outer, self.is_on = self.is_on, True
        try:
            yield
        finally:
            self.is_on = outer


_muffler = _Muffler()
logging.getLogger("imagecodecs").addFilter(_muffler)
logging.getLogger("tifffile").addFilter(_muffler)

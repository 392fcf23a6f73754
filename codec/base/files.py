"""Files in and out. A write either completes or leaves the old file whole."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from codec.base.errors import CodecError, memory_guard

PathLike: TypeAlias = str | os.PathLike[str]


def shown(path: PathLike) -> str:
    """The path as one printable line, whatever bytes its name has."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in os.fspath(path))


@contextmanager
def named_errors(path: PathLike) -> Iterator[None]:
    """Put the file's name before any refusal."""
    try:
        yield
    except CodecError as error:
        raise CodecError(f"{shown(path)}: {error}") from error


def read_bytes(path: PathLike) -> bytes:
    with named_errors(path), memory_guard("read this file"):
        try:
            return Path(path).read_bytes()
        except (OSError, ValueError) as error:
            raise CodecError(f"cannot read it: {_cause(error)}") from error


def check_target(path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a write that must not happen. Call it before long work, too."""
    with named_errors(path):
        try:
            mode = Path(path).stat().st_mode
        except FileNotFoundError:
            if not Path(path).parent.is_dir():
                raise CodecError("cannot write it: its folder does not exist") from None
            return
        except (OSError, ValueError) as error:
            raise CodecError(f"cannot write it: {_cause(error)}") from error
        if stat.S_ISDIR(mode):
            raise CodecError("cannot write it: it is a folder")
        if any(_same_file(path, source) for source in inputs):
            raise CodecError("it is the input, which is never overwritten; choose another name")
        if stat.S_ISREG(mode) and not overwrite:
            raise CodecError("it exists already; choose another name, or use --force")
        if not os.access(path, os.W_OK):
            raise CodecError("cannot write it: it is read-only")


def write_bytes(
    path: PathLike, data: bytes, *, overwrite: bool = True, inputs: Iterable[PathLike] = ()
) -> None:
    """Write atomically, and never over one of `inputs`."""
    check_target(path, overwrite=overwrite, inputs=inputs)
    target = Path(path)
    with named_errors(path):
        try:
            if target.exists() and not target.is_file():
                target.write_bytes(data)  # a pipe or a device is written to, not replaced
            else:
                _replace(target.resolve(), data)
        except OSError as error:
            raise CodecError(f"cannot write it: {_cause(error)}") from error


def _replace(target: Path, data: bytes) -> None:
    temporary = target.with_name(f".planescope-{secrets.token_hex(6)}.part")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no old file, or no modes on this disk
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _same_file(first: PathLike, second: PathLike) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:
        return False


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]

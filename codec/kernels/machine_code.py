"""A kernel's machine code on disk: one self-contained file for each signature and processor.

Numba's own cache numbers its files through a shared index, so two processes that compile at once
can file one signature's code under another's name. Here a name follows from the signature alone,
a write is atomic, and a file that fails its checksum is simply compiled again.
"""

import hashlib
import os
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_DIGEST_BYTES = 32


class MachineCode(NullCache):
    """Takes the place of a dispatcher's cache."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        if function.__closure__:
            raise TypeError(f"{function.__qualname__} is a closure, so its source is no key to it")
        self._folder, self._name = folder, function.__name__
        self._line = function.__code__.co_firstlineno

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._folder / self._file_name(signature, context.codegen())
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        digest, body = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if digest != _digest(path, body):
            return None
        return CompileResult._rebuild(context, *pickle.loads(body))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"{self._name} holds an address; pass its large array as an argument")
        path = self._folder / self._file_name(signature, compiled.codegen)
        body = dumps(compiled._reduce())
        part = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}.part")
        with suppress(OSError):  # a full disk only costs the next run its time
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                part.write_bytes(_digest(path, body) + body)
                part.replace(path)
            finally:
                part.unlink(missing_ok=True)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        key = f"{self._line} {[str(kind) for kind in signature]} {codegen.magic_tuple()}"
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.code"


def _digest(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + body).digest()

"""Find a library's functions through a Python extension module, and lay out their data."""

import ctypes
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

from codec.base.picture import Array, Picture

#: The type of each function's result, and then those of its arguments.
Signatures: TypeAlias = Mapping[str, Sequence[Any]]


def linked(extension: str, signatures: Signatures) -> ctypes.CDLL | None:
    """None unless every one of the functions is there."""
    try:
        spec = find_spec(extension)
        if spec is None or spec.origin is None:
            return None
        library = ctypes.CDLL(spec.origin)
        for name, (result, *arguments) in signatures.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (ImportError, OSError, AttributeError):
        return None
    return library


def fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def spare(nbytes: int) -> list[tuple[str, Any]]:
    """Ample room for the rest of a structure, which only the library reads."""
    return [("rest", ctypes.c_uint64 * (nbytes // 8))]


def as_colour(picture: Picture) -> Array:
    """RGB or RGBA, for a library that takes no grey."""
    if picture.channels >= 3:
        return picture.pixels
    return np.atleast_3d(picture.pixels).take([0, 0, 0, 1][: picture.channels + 2], axis=2)

"""How a library is run on one picture: once for an exact file, or along its quality number."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


class Written(NamedTuple):
    """What is to be said of a file, apart from its quality."""

    settings: str
    keeps_profile: bool = False
    notes: tuple[str, ...] = ()


class Dial(NamedTuple):
    """A library's quality number, with everything else fixed."""

    encode: Callable[[float], bytes]
    qualities: Sequence[float]  # those that a search may try, rising; ints if it takes no others
    usual_bpp: dict[float, float]  # of a photograph, at rising qualities; only a guide
    written: Written
    erratic: bool = False  # on drawings, a higher quality may well give a smaller file
    exact_at: float | None = None  # the quality by which the library means its exact file


class Exact(NamedTuple):
    data: bytes
    seconds: float  # of the one encode that made it
    written: Written


def ladder(low: float, high: float, step: float) -> list[float]:
    """Qualities that come back the same when they are printed and typed again."""
    return np.arange(low, high + step / 2, step).round(2).tolist()


def timed(encode: Callable[[], bytes]) -> tuple[bytes, float]:
    start = time.perf_counter()
    data = bytes(encode())
    return data, time.perf_counter() - start

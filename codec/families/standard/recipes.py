"""How a library is run on one picture: once for an exact file, or along its quality number."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from codec.base.picture import Picture
from codec.contract.standard import Trial


class Dial(NamedTuple):
    """A library's quality number, with everything else fixed."""

    encode: Callable[[float], Trial]
    qualities: Sequence[float]  # those that a search may try, rising; ints if it takes no others
    usual_bpp: dict[float, float]  # of a photograph, at rising qualities; only a guide
    seams: Sequence[float] = ()  # the qualities on each side of a change of method
    erratic: bool = False  # on drawings, a higher quality may well give a smaller file
    is_slow: bool = False  # so that a search had better try a sample of the picture first
    is_coarse: bool = False  # its steps are so far apart that any search for a size ends on one
    exact_at: float | None = None  # the quality by which the library means its exact file


def ladder(low: float, high: float, step: float) -> list[float]:
    """Qualities that come back the same when they are printed and typed again."""
    return np.arange(low, high + step / 2, step).round(2).tolist()


def timed(
    write: Callable[[], bytes | tuple[bytes, tuple[str, ...]]],
    settings: str,
    notes: Sequence[str] = (),
) -> Trial:
    """`write` gives a file, alone or with notes of its own."""
    start = time.perf_counter()
    written = write()
    seconds = time.perf_counter() - start
    data, own_notes = written if isinstance(written, tuple) else (written, ())
    return Trial(bytes(data), seconds, settings=settings, notes=(*notes, *own_notes))


def lost_profile(picture: Picture, title: str) -> tuple[str, ...]:
    """The note of a format that has no room for one."""
    return (f"colour profile left out of the {title} file",) * (picture.profile is not None)


def lost_hidden_colours(picture: Picture, title: str) -> tuple[str, ...]:
    hides = picture.has_alpha and not picture.pixels[..., -1].all()
    return (f"{title} drops the colours under transparent pixels, which lowers its PSNR",) * hides

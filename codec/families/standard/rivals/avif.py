"""AVIF, by libavif and libaom."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import imagecodecs
import numpy as np
from PIL import features

from codec.base.picture import Picture
from codec.contract.standard import CannotHold, Trial
from codec.families.standard.native import libavif
from codec.families.standard.recipes import Dial, timed
from codec.formats.writing.avif import avif_file
from codec.formats.writing.draft import stated_cicp
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE

#: One for each of AV1's 64 quantisers but the finest, which is its lossless mode.
_QUALITIES = [round(step * 100 / 63) for step in range(63)]
_USUAL_BPP = {0.0: 0.07, 10: 0.15, 35: 0.4, 51: 0.76, 76: 1.65, 89: 2.8, 95: 4.3, 98: 6.2}
#: libaom's options, best first: an older release lacks the newer tunings.
_TUNINGS: dict[str, list[dict[str, str]]] = {
    FOR_PSNR: [{"tune": "psnr", "enable-cdef": "1"}],
    FOR_THE_EYE: [{"tune": "ssimulacra2"}, {"tune": "iq"}, {"tune": "ssim"}],
}


def dials(picture: Picture, tune: str, threads: int, speed: int) -> list[Dial]:
    tuning = _tuning(tune, is_deep=picture.depth > 8)
    if not tuning and picture.depth > 8 and picture.channels < 3:
        raise CannotHold("this build of AVIF codes deep grey only losslessly", "depth")
    settings = f"{'4:4:4' if picture.channels >= 3 else '4:0:0'}, speed {speed}, {_words(tuning)}"

    def encode(quality: float) -> Trial:
        write = partial(_file, picture, tuning, quality=quality, speed=speed)
        return _timed(write, threads, settings)

    return [Dial(encode, _QUALITIES, _USUAL_BPP, is_slow=True, is_coarse=True, exact_at=100)]


def exact(picture: Picture, threads: int, speed: int) -> Trial:
    return _timed(partial(avif_file, picture, speed=speed), threads, f"lossless, speed {speed}")


def description(tune: str | None, speed: int) -> str:
    common = f"4:4:4, speed {speed}, one tile"
    if tune is None:
        return f"{imagecodecs.avif_version()}; {common}, no colour transform"
    usual, deep = (_words(_tuning(tune, is_deep)) for is_deep in (False, True))
    exception = f" (above 8 bits, {deep})" * (deep != usual)
    return f"libavif {features.version('avif')}; {common}, {usual}{exception}"


@cache
def _tuning(tune: str, is_deep: bool) -> dict[str, str]:
    """The best that the library takes, or none if its options are out of reach."""
    sample = Picture(np.zeros((8, 8, 3), np.uint8), 10 if is_deep else 8)
    for tuning in _TUNINGS[tune] if libavif.library() or not is_deep else ():
        with suppress(ValueError, RuntimeError):
            _file(sample, tuning, quality=50, speed=9, threads=1)
            return tuning
    return {}


def _words(tuning: dict[str, str]) -> str:
    return ", ".join(f"{key}={value}" for key, value in tuning.items()) or "untuned"


def _file(picture: Picture, tuning: dict[str, str], **run: Any) -> tuple[bytes, tuple[str, ...]]:
    advanced = {f"color:{key}": value for key, value in tuning.items()}  # not for the alpha
    if picture.depth > 8 and (library := libavif.library()):
        return libavif.encode(library, picture, stated_cicp(picture), advanced=advanced, **run), ()
    return avif_file(picture, advanced=advanced, **run)


def _timed(write: Callable[..., Any], threads: int, settings: str) -> Trial:
    """libaom makes one file on any number of threads from two up, and another on one.

    So it always gets two, and where one was asked for it is charged the time of both.
    """
    start = time.process_time()
    trial = timed(partial(write, threads=max(threads, 2)), settings)
    if threads > 1:
        return trial
    worked = time.process_time() - start  # may be coarse, and counts unrelated threads too
    return replace(trial, seconds=min(max(worked, trial.seconds), 2 * trial.seconds))

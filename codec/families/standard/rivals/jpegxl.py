"""JPEG XL, by libjxl."""

from functools import partial

import imagecodecs

from codec.base.picture import Picture
from codec.contract.standard import Trial
from codec.families.standard.recipes import Dial, ladder, lost_hidden_colours, timed
from codec.formats.writing.jxl import jxl_file

_QUALITIES = [*ladder(0, 89.9, 0.1), *ladder(90, 99.99, 0.01)]
_USUAL_BPP = {0.0: 0.17, 10: 0.21, 28: 0.43, 50: 0.57, 70: 0.87, 89: 1.8, 98: 4.4, 100: 7.2}
#: libjxl halves the resolution from a distance of 20 up, or of 10 in later releases.
_SEAMS = (4.6, 4.7, 18.0, 18.1)


def dials(picture: Picture, tune: str, threads: int, effort: int) -> list[Dial]:
    notes = lost_hidden_colours(picture, "JPEG XL")

    def encode(quality: float) -> Trial:
        distance = _distance(quality)
        write = partial(jxl_file, picture, distance=distance, effort=effort, threads=threads)
        return timed(write, f"distance {distance:.4g}, effort {effort}", notes)

    return [Dial(encode, _QUALITIES, _USUAL_BPP, _SEAMS, erratic=True, is_slow=True, exact_at=100)]


def exact(picture: Picture, threads: int, effort: int) -> Trial:
    write = partial(jxl_file, picture, effort=effort, threads=threads)
    return timed(write, f"lossless, effort {effort}")


def description(tune: str | None, effort: int) -> str:
    return f"{imagecodecs.jpegxl_version()}; effort {effort}" + "; always tuned for the eye" * bool(
        tune
    )


def _distance(quality: float) -> float:
    """As cjxl reads its -q."""
    if quality >= 30:
        return 0.1 + 0.09 * (100 - quality)
    return 53 / 3000 * quality**2 - 23 / 20 * quality + 25

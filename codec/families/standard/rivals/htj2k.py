"""High-throughput JPEG 2000, by OpenJPH.

Not every release of its binding can state a depth other than 8 or 16 bits. So samples are coded in
the next of those, placed so that the coefficients come out as at their own depth, and the header
is then given that depth.
"""

from functools import cache, partial

import imagecodecs
import numpy as np

from codec.base.picture import Array, Picture
from codec.contract.standard import Trial
from codec.families.standard.recipes import Dial, ladder, lost_profile, timed
from codec.formats.libraries import integers
from codec.measures.registry import FOR_THE_EYE

_QFACTOR_BPP = {1.0: 0.03, 2: 0.05, 10: 0.18, 25: 0.37, 50: 0.62, 75: 1.0, 90: 1.8, 99: 5.8}
_STEP_BPP = {1.0: 0.02, 6: 0.05, 14: 0.18, 26: 0.95, 40: 3.6, 48: 6.5, 60: 13, 99: 32}
_FIRST_PRECISION = 42  # in the SIZ segment; each channel has three bytes


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    samples = integers(picture)
    samples = samples << (8 * samples.itemsize - picture.depth)  # steps are parts of the range
    notes = lost_profile(picture, "HTJ2K")

    def by_step(quality: float) -> Trial:
        step = float(f"{10 ** (-quality / 20):.4g}")
        return timed(partial(_file, picture, samples, step), f"qstep {step:g}", notes)

    def by_qfactor(quality: float) -> Trial:
        level = max(quality, 1.01)  # the binding takes 1 for a step
        return timed(partial(_file, picture, samples, level), "by Qfactor", notes)

    if _weighs_for_the_eye(tune):
        return [Dial(by_qfactor, ladder(1, 99, 0.05), _QFACTOR_BPP)]
    return [Dial(by_step, ladder(1, min(6 * picture.depth + 12, 99), 0.02), _STEP_BPP)]


def exact(picture: Picture, threads: int) -> Trial:
    samples = integers(picture)
    centred = samples + (2 ** (8 * samples.itemsize - 1) - 2 ** (picture.depth - 1))
    write = partial(_file, picture, centred, None)
    return timed(write, "lossless, 5/3 wavelet", lost_profile(picture, "HTJ2K"))


def description(tune: str | None) -> str:
    library = imagecodecs.htj2k_version().replace("openjph", "OpenJPH")
    if tune is None:
        return f"{library}; 5/3 wavelet, reversible colour transform, bare codestream"
    steps = "weighted for the eye by Qfactor" if _weighs_for_the_eye(tune) else "tuned for PSNR"
    return f"{library}; 9/7 wavelet, colour transform, bare codestream; {steps}"


@cache
def _weighs_for_the_eye(tune: str) -> bool:
    """Releases without Qfactor take every level above 1 for the same step."""
    sample = np.eye(8, dtype=np.uint8)
    files = {bytes(imagecodecs.htj2k_encode(sample, level)) for level in (10, 90)}
    return tune == FOR_THE_EYE and len(files) > 1


def _file(picture: Picture, samples: Array, level: float | None) -> bytes:
    layout = {"planar": False, "rgb": picture.channels >= 3}
    file = bytearray(imagecodecs.htj2k_encode(samples, level, reversible=level is None, **layout))
    for channel in range(picture.channels):
        file[_FIRST_PRECISION + 3 * channel] = picture.depth - 1
    return bytes(file)

"""High-throughput JPEG 2000, by OpenJPH.

Not every release of its binding can state a depth other than 8 or 16 bits. So samples are coded in
the next of those, placed so that the coefficients come out as at their own depth, and the header
is then given that depth.
"""

from functools import partial

import imagecodecs

from codec.base.picture import Array, Picture
from codec.families.standard.recipes import Dial, Exact, Written, ladder, timed
from codec.formats.libraries import integers

_USUAL_BPP = {1.0: 0.02, 6: 0.05, 14: 0.18, 26: 0.95, 40: 3.6, 48: 6.5, 60: 13, 99: 32}
_FIRST_PRECISION = 42  # in the SIZ segment; each channel has three bytes


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    samples = integers(picture)
    samples = samples << (8 * samples.itemsize - picture.depth)  # steps are parts of the range

    def encode(quality: float) -> bytes:
        return _file(picture, samples, 10 ** (-quality / 20))

    qualities = ladder(1, min(6 * picture.depth + 12, 99), 0.02)
    return [Dial(encode, qualities, _USUAL_BPP, Written("9/7 wavelet"))]


def exact(picture: Picture, threads: int) -> Exact:
    samples = integers(picture)
    centred = samples + (2 ** (8 * samples.itemsize - 1) - 2 ** (picture.depth - 1))
    return Exact(*timed(partial(_file, picture, centred, None)), Written("lossless, 5/3 wavelet"))


def description(tune: str | None) -> str:
    library = imagecodecs.htj2k_version().replace("openjph", "OpenJPH")
    if tune is None:
        return f"{library}; 5/3 wavelet, reversible colour transform, bare codestream"
    return f"{library}; 9/7 wavelet, colour transform, bare codestream; always tuned for PSNR"


def _file(picture: Picture, samples: Array, step: float | None) -> bytes:
    layout = {"planar": False, "rgb": picture.channels >= 3}
    file = bytearray(imagecodecs.htj2k_encode(samples, step, reversible=step is None, **layout))
    for channel in range(picture.channels):
        file[_FIRST_PRECISION + 3 * channel] = picture.depth - 1
    return bytes(file)

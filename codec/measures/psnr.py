"""Peak signal to noise ratio. The sum is an integer, so one wrong bit in 16 always shows."""

import math

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.measures.pairs import comparable

_PART_SAMPLES = 1 << 16  # small enough for the cache, large enough to hide NumPy's overhead
_REPORTED_SAMPLES = 1 << 21


def psnr(a: Picture | Array, b: Picture | Array) -> float:
    """In dB, from one MSE over all channels and the depth's peak. Infinite only if identical."""
    return score(a, b, Job())


def score(original: Picture | Array, other: Picture | Array, job: Job) -> float:
    a, b = comparable(original, other)
    first, second = a.pixels.reshape(-1), b.pixels.reshape(-1)
    squared_error, wide = 0, np.int32 if a.depth <= 8 else np.int64
    for start in range(0, first.size, _PART_SAMPLES):
        part = slice(start, start + _PART_SAMPLES)
        difference = np.subtract(first[part], second[part], dtype=wide)
        squared_error += int(np.square(difference, out=difference).sum(dtype=np.int64))
        if part.stop % _REPORTED_SAMPLES == 0:
            job.report(part.stop / first.size)
    if squared_error == 0:
        return math.inf
    return 10 * math.log10(a.peak**2 * first.size / squared_error)

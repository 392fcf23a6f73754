"""An estimate of the error at every length.

The lapped transform is not orthonormal and the restoring filter works on pixels, so coefficient
errors would mislead. Instead, drafts of some patches are measured at the end of each pass, between
which the error falls in a nearly straight line. That curve is then scaled, at a few lengths, by
what the filter gains and by how the whole picture differs from the patches.
"""

from itertools import product

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.protocols import ParsedStream, Region

_PATCH, _PATCHES_EACH_WAY = 96, 4
#: A picture up to this size is its own patch.
_SMALL = 3 * (_PATCH * _PATCHES_EACH_WAY) ** 2
_CHECKS = 6
_STRIP_SAMPLES = 1 << 22


def squared_errors(
    stream: ParsedStream, original: Picture, corners: Array, lengths: Array, job: Job
) -> Array:
    """`corners` are the ascending lengths at which passes end, from 0 to the whole payload."""
    quiet = Job(threads=job.threads)

    def measure(points: Array, regions: list[Region], draft: bool, share: Job) -> Array:
        errors = np.zeros(len(points))
        for number, (i, region) in enumerate(product(range(len(points)), regions)):
            share.report(number / (len(points) * len(regions)))
            shown = stream.render(int(points[i]), region, 1, draft, quiet)
            x, y, width, height = region
            truth = original.pixels[y : y + height, x : x + width]
            difference = np.subtract(shown, truth, dtype=np.float32)
            errors[i] += np.vdot(difference, difference)
        return errors

    patches = _patches(original)
    drafts = measure(corners, patches, True, job.part(0, 0.4))
    spread = np.geomspace(corners[-1] / 200 + 0.1, corners[-1] + 0.1, _CHECKS) - 0.2
    picks = np.unique(np.searchsorted(corners, spread))
    checks, known = corners[picks], drafts[picks] + 1
    scales = (measure(checks, patches, False, job.part(0.4, 0.6)) + 1) / known
    if len(patches) > 1:
        scales *= (measure(checks, _strips(original), True, job.part(0.6, 1)) + 1) / known
    return np.interp(lengths, corners, drafts * np.interp(np.arange(len(corners)), picks, scales))


def _patches(picture: Picture) -> list[Region]:
    if picture.width * picture.height <= _SMALL:
        return [Region(0, 0, picture.width, picture.height)]
    width, height = min(picture.width, _PATCH), min(picture.height, _PATCH)
    places = (np.arange(_PATCHES_EACH_WAY) + 0.5) / _PATCHES_EACH_WAY
    return [
        Region(int(x * (picture.width - width)), int(y * (picture.height - height)), width, height)
        for y, x in product(places, repeat=2)
    ]


def _strips(picture: Picture) -> list[Region]:
    step = 1 + _STRIP_SAMPLES // (picture.width * picture.channels)
    tops = range(0, picture.height, step)
    return [Region(0, top, picture.width, min(step, picture.height - top)) for top in tops]

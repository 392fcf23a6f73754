"""SSIMULACRA2, version 2.1. docs/reference/colour.md describes the method.

The pictures pass through in slabs of rows, so memory does not grow with their height.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from codec.base.alpha import is_opaque
from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job, Progress
from codec.base.picture import Array, Picture
from codec.colour import curves
from codec.colour.conversion import Space, space_for
from codec.measures.ssimulacra2_kernels import Comparison, halve, to_xyb
from codec.measures.ssimulacra2_map import ErrorMap
from codec.measures.ssimulacra2_weights import SCALES, points_lost, weights

#: Where the colour scale of `error_map` should top out: errors that would score 0.
ERROR_MAP_TOP = 100.0

_SMALLEST_SIDE = 8
_BACKGROUNDS = (0.1, 0.9)  # as sRGB signals
#: A component whose weights at some scale are all below this moves a score by under 0.01. Leaving
#: those out spares more than half of the work.
_NEGLIGIBLE = 0.002

_BAND_ROWS = 2 ** (SCALES - 1)  # so that a band has whole rows at each scale
_BAND_PIXELS = 2**16
_SLAB_PIXELS = 2**20


def ssimulacra2(a: Picture | Array, b: Picture | Array, progress: Progress | None = None) -> float:
    """How well `b` stands for the original `a`: 100 if identical, and below 0 if very poorly.

    The two need the same width and height, of at least 8. They may differ in channels, depth and
    profile; a bare array borrows the depth and profile of a Picture on the other side.
    """
    return score(_like(a, b), _like(b, a), Job(progress))


def score(original: Picture, other: Picture, job: Job) -> float:
    return 100 - _worst(original, other, job, mapped=False).points_lost


def error_map(original: Picture, other: Picture, job: Job) -> Array:
    """At each place, the points that would be lost if the whole picture had the errors found there.

    The map is float32. That of a large picture is halved until it has about 4 million values, with
    sides rounded up.
    """
    return _worst(original, other, job, mapped=True).map.points_lost(job)


def exercise() -> None:
    """Have this process compile the kernels, or load them from the cache."""
    picture = Picture(np.zeros((_SMALLEST_SIDE, _SMALLEST_SIDE), np.uint8))
    score(picture, picture, Job())


@dataclass(frozen=True)
class _Verdict:
    points_lost: float
    map: ErrorMap


def _like(source: Picture | Array, other: Picture | Array) -> Picture:
    if isinstance(source, Picture):
        return source
    picture = Picture(source)
    if not isinstance(other, Picture):
        return picture
    depth = other.depth if other.pixels.dtype == picture.pixels.dtype else picture.depth
    return Picture(picture.pixels, depth, profile=other.profile)


def _worst(original: Picture, other: Picture, job: Job, mapped: bool) -> _Verdict:
    """Transparent pictures are judged on a dark and on a light background."""
    sizes = [f"{picture.width}×{picture.height}" for picture in (original, other)]
    if sizes[0] != sizes[1]:
        raise CodecError(f"cannot compare pictures of unlike sizes: {sizes[0]} against {sizes[1]}")
    if min(original.width, original.height) < _SMALLEST_SIDE:
        raise CodecError(f"SSIMULACRA2 needs at least 8×8 pixels, and the picture is {sizes[0]}")
    are_clear = [picture.has_alpha and not is_opaque(picture) for picture in (original, other)]
    backgrounds = _BACKGROUNDS[: 1 + any(are_clear)]
    verdicts = []
    with memory_guard("score this picture"):
        for turn, background in enumerate(backgrounds):
            pyramids = [
                _Pyramid(picture, background if is_clear else None)
                for picture, is_clear in zip((original, other), are_clear, strict=True)
            ]
            part = job.part(turn / len(backgrounds), (turn + 1) / len(backgrounds))
            verdicts.append(_judge(pyramids, part, mapped))
    return max(verdicts, key=lambda verdict: verdict.points_lost)


def _judge(pyramids: list["_Pyramid"], job: Job, mapped: bool) -> _Verdict:
    original, other = pyramids
    shapes = original.shapes
    weight = weights(len(shapes))
    comparisons = {
        (component, scale): Comparison(*shapes[scale])
        for scale, component in product(range(len(shapes)), range(3))
        if weight[component, scale].max() > _NEGLIGIBLE
    }
    error_places = ErrorMap(shapes if mapped else [])

    def compare(key: tuple[int, int]) -> None:
        errors = comparisons[key].take(original.plane(*key), other.plane(*key), mapped)
        if mapped:
            error_places.add(*key, errors, weight[key].sum(axis=0))

    threads, height = replace(job, progress=None), shapes[0][0]
    job.report(0)
    for top in range(0, height, original.slab_rows):
        bands = [(pyramid, band) for pyramid in pyramids for band in pyramid.move_to(top)]
        threads.map(lambda work: work[0].fill(work[1]), bands)
        threads.map(compare, comparisons)
        job.report((top + original.slab_rows) / height)
    total = sum((weight[key] * each.norms()).sum() for key, each in comparisons.items())
    return _Verdict(float(points_lost(np.array(total))), error_places)


class _Pyramid:
    """One slab of a picture at a time, as XYB at every scale."""

    def __init__(self, picture: Picture, background: float | None) -> None:
        self._picture, self._background = picture, background
        self.shapes = [(picture.height, picture.width)]
        while len(self.shapes) < SCALES and min(self.shapes[-1]) >= _SMALLEST_SIDE:
            self.shapes.append(_halved(*self.shapes[-1]))
        self._band_rows = _BAND_ROWS * max(_BAND_PIXELS // (_BAND_ROWS * picture.width), 1)
        bands = max(_SLAB_PIXELS // (self._band_rows * picture.width), 1)
        self.slab_rows = self._band_rows * bands
        self._slab = picture.pixels[:0]
        self._planes = [
            np.empty((3, min(self.slab_rows >> scale, height), width), np.float32)
            for scale, (height, width) in enumerate(self.shapes)
        ]

    def move_to(self, top: int) -> range:
        """Start on the slab at this row. Gives the tops of its bands, which are yet to `fill`."""
        self._slab = self._picture.pixels[top : top + self.slab_rows]
        return range(0, len(self._slab), self._band_rows)

    def fill(self, top: int) -> None:
        light = self._light(self._slab[top : top + self._band_rows])
        for scale, planes in enumerate(self._planes):
            if scale:
                finer, light = light, np.empty((*_halved(*light.shape[:2]), 3), np.float32)
                halve(finer, light)
            to_xyb(
                light.ravel(), *(plane[top >> scale :][: len(light)].ravel() for plane in planes)
            )

    def plane(self, component: int, scale: int) -> Array:
        return self._planes[scale][component, : -(-len(self._slab) >> scale)]

    def _light(self, pixels: Array) -> Array:
        picture = self._picture
        if self._background is None:
            return Space.of(picture).to_linear_srgb(pixels)
        # The reference blends signals, not light; 16 bits keep the blend's fractions.
        space = space_for(picture.profile, 16, picture.channels < 3)
        paper = space.from_linear_srgb(curves.srgb(np.full((1, 1, 3), self._background)), 16)[0, 0]
        alpha = pixels[..., -1] / np.float32(picture.peak)
        blends = [
            level + alpha * (pixels[..., c] * np.float32(65535 / picture.peak) - level)
            for c, level in enumerate(paper)
        ]
        return space.to_linear_srgb(np.stack([np.rint(b).astype(np.uint16) for b in blends], 2))


def _halved(height: int, width: int) -> tuple[int, int]:
    return (height + 1) // 2, (width + 1) // 2

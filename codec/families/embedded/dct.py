"""UFERS's transform: a block DCT whose coefficients are regrouped into subbands.

The work goes patch by patch, so that each step finds the last one's result in the cache. Blocks
are independent, so a region needs just its own, and a reduced view just their low frequencies.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.protocols import REDUCTIONS, Region
from codec.families.embedded import colour, cosine, regroup
from codec.families.embedded.transform import Arranged, Result, Transform, reduced
from codec.families.embedded.words import LANES, Cut, blank_values, dequantise, quantise, rewind

#: A patch fits a core's own cache; but threads need longer steps, or they queue for the GIL.
_PATCH_SAMPLES, _THREADED_PATCH_SAMPLES = 2**17, 2**19
#: Whole blocks, but no power of two: that would put a block's rows in one set of the cache.
_PATCH_WIDTH = 33 * 32


class _Patch(NamedTuple):
    top: int
    left: int
    shape: tuple[int, int, int]


class BlockDct(Transform):
    @property
    def block(self) -> int:
        return 1 << self.layout.levels

    def analyse(self, samples: Array, coefficients: Array, job: Job) -> None:
        def regroup_patch(values: Array, top: int, left: int) -> None:
            words = np.empty(values.shape, coefficients.dtype)
            quantise(values.ravel(), words.ravel())
            regroup.to_subbands(words, top, left, self.layout, coefficients)

        self.map_spectrum(samples, regroup_patch, job)

    def map_spectrum(
        self, samples: Array, use: Callable[[Array, int, int], Result], job: Job
    ) -> list[Result]:
        def transform(patch: _Patch) -> Result:
            values = blank_values(patch.shape)
            colour.split(samples, self.depth, patch.top, patch.left, values)
            cosine.forward(values, self.block)
            # Small blocks share a vector, so the patch may end in a block beyond the picture.
            values[:, _round_up(self.height, self.block) - patch.top :] = 0
            values[:, :, _round_up(self.width, self.block) - patch.left :] = 0
            return use(values, patch.top, patch.left)

        return self._map_patches(transform, self.whole, self.block, job)

    def synthesise(self, coefficients: Array, job: Job) -> Array:
        def fetch(top: int, left: int, values: Array) -> None:
            words = np.empty(values.shape, coefficients.dtype)
            regroup.to_blocks(coefficients, self.layout, self.block, top, left, words)
            dequantise(words.ravel(), values.ravel())

        return self._invert(fetch, self.whole, 1, job)

    def arrange(self, numbers: Array, job: Job) -> Arranged:
        """Blocks side by side; then, for each reduction, just the frequencies that it needs."""

        def gather(reduce: int) -> Array:
            side = self.block // reduce
            unit = max(side, LANES)
            height, width = (_round_up(count * side, unit) for count in self.layout.grid)
            blocks = np.zeros((self.layout.channels, height, width), numbers.dtype)
            regroup.to_blocks(numbers, self.layout, side, 0, 0, blocks)
            return blocks

        reductions = [reduce for reduce in REDUCTIONS if reduce <= self.block]
        return self.sized(job, self.whole).map(gather, reductions)

    def render(
        self, words: Arranged, ranks: Arranged, cut: Cut, region: Region, reduce: int, job: Job
    ) -> Array:
        if reduce > self.block:
            x, y, width, height = region
            width = min(_round_up(width, reduce), self.width - x)
            height = min(_round_up(height, reduce), self.height - y)
            whole_cells = Region(x, y, width, height)
            return _halved(self.render(words, ranks, cut, whole_cells, reduce // 2, job))

        def fetch(top: int, left: int, values: Array) -> None:
            level = REDUCTIONS.index(reduce)
            rewind(words[level], ranks[level], top, left, cut, values)

        return self._invert(fetch, reduced(region, reduce), reduce, job)

    def _invert(
        self, fetch: Callable[[int, int, Array], None], view: Region, reduce: int, job: Job
    ) -> Array:
        """The samples of `view`, from the coefficients that `fetch` puts in each patch."""
        samples = self.blank(view.height, view.width)
        side = self.block // reduce

        def invert(patch: _Patch) -> None:
            values = blank_values(patch.shape)
            fetch(patch.top, patch.left, values)
            cosine.inverse(values, side)
            top, left = patch.top - view.y, patch.left - view.x
            colour.merge(values, top, left, 1 / reduce, self.depth, samples)

        self._map_patches(invert, view, side, job)
        return samples

    def _map_patches(
        self, work: Callable[[_Patch], Result], view: Region, side: int, job: Job
    ) -> list[Result]:
        unit, channels = max(side, LANES), self.layout.channels
        top, bottom = view.y - view.y % unit, _round_up(view.y + view.height, unit)
        left, right = view.x - view.x % unit, _round_up(view.x + view.width, unit)
        job = self.sized(job, view)
        samples = _PATCH_SAMPLES if job.workers == 1 else _THREADED_PATCH_SAMPLES
        width = min(right - left, _PATCH_WIDTH)
        height = _round_up(samples // (channels * width), unit)
        patches = (
            _Patch(y, x, (channels, min(height, bottom - y), min(width, right - x)))
            for y in range(top, bottom, height)
            for x in range(left, right, width)
        )
        return job.map(work, patches)


def _round_up(value: int, unit: int) -> int:
    return -(-value // unit) * unit


def _halved(samples: Array) -> Array:
    """The mean of each 2×2 square."""
    odd = [(0, length % 2) for length in samples.shape[:2]]
    wide = np.pad(samples, [*odd, (0, 0)], "edge").astype(np.uint32)
    total = wide[::2, ::2] + wide[::2, 1::2] + wide[1::2, ::2] + wide[1::2, 1::2]
    return ((total + 2) >> 2).astype(samples.dtype)

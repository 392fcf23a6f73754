"""UFERS's transform: a block DCT whose coefficients are regrouped into subbands.

The work goes patch by patch, so that each step finds the last one's result in the cache. Blocks
are independent, so a region needs just its own, and a reduced view just their low frequencies.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.protocols import Region
from codec.families.embedded import colour, cosine, regroup
from codec.families.embedded.groups import Groups
from codec.families.embedded.planes import Decoded
from codec.families.embedded.spectra import Spectra
from codec.families.embedded.transform import Arranged, Result, Transform, reduced
from codec.families.embedded.words import Cut, quantise, room_for_values

#: A patch stays in the cache. Smaller ones spend their time in Python, and queue for its lock.
_PATCH_SAMPLES = 2**19
#: Whole blocks, but no power of two: that would put a block's rows in one set of the cache.
_PATCH_WIDTH = 129 * 32

_Shape: TypeAlias = tuple[int, int, int]


class _Patch(NamedTuple):
    top: int
    left: int
    shape: _Shape


class BlockDct(Transform):
    @property
    def block(self) -> int:
        return 1 << self.layout.levels

    def analyse(self, samples: Array, coefficients: Array, job: Job) -> None:
        def analyse_patch(patch: _Patch) -> None:
            spectrum = self._spectrum(samples, patch)
            words = np.empty(spectrum.shape, coefficients.dtype)
            quantise(spectrum.ravel(), words.ravel())
            regroup.to_subbands(words, patch.top, patch.left, self.layout, coefficients)

        self._clear_unfilled(coefficients)
        self._map_patches(analyse_patch, self.whole, self.block, job)

    def map_spectrum(
        self, samples: Array, use: Callable[[Array, int, int], Result], job: Job
    ) -> list[Result]:
        def use_patch(patch: _Patch) -> Result:
            corner = cosine.in_spectrum(patch.top, patch.left, self.block)
            return use(self._spectrum(samples, patch), *corner)

        return self._map_patches(use_patch, self.whole, self.block, job)

    def synthesise(self, decoded: Decoded, job: Job) -> Array:
        layout = self.layout
        blocks = layout.channels * layout.grid[0] * layout.grid[1]
        coefficients = Groups.of_decoded(decoded, layout.size, blocks)
        fetch = partial(regroup.groups_to_blocks, coefficients, layout)
        return self._invert(fetch, self.whole, 1, job)

    def arrange(self, decoded: Decoded, job: Job) -> Arranged:
        spectra = Spectra(decoded, self.layout, job)
        return Arranged(partial(self._render, spectra), spectra.last)

    def _render(self, spectra: Spectra, cut: Cut, region: Region, reduce: int, job: Job) -> Array:
        if reduce > self.block:
            x, y, width, height = region
            width = min(_round_up(width, reduce), self.width - x)
            height = min(_round_up(height, reduce), self.height - y)
            whole_cells = Region(x, y, width, height)
            return _halved(self._render(spectra, cut, whole_cells, reduce // 2, job))

        def fetch(top: int, left: int, shape: _Shape) -> Groups:
            side = self.block // reduce
            return spectra.rewound(side, cut, *cosine.in_spectrum(top, left, side), shape)

        return self._invert(fetch, reduced(region, reduce), reduce, job)

    def _clear_unfilled(self, coefficients: Array) -> None:
        """The last tiles may overhang the canvas; a padded grid leaves gaps in every subband."""
        layout = self.layout
        tiles = coefficients.view(np.uint8).reshape(layout.channels, *layout.tiles, -1)
        if max(layout.height - self.height, layout.width - self.width) >= self.block:
            tiles.fill(0)
        else:
            tiles[:, -1] = tiles[:, :, -1] = 0

    def _spectrum(self, samples: Array, patch: _Patch) -> Array:
        values = room_for_values(patch.shape)
        colour.split(samples, self.depth, patch.top, patch.left, values)
        # Small blocks share a square, so the patch may end in a block beyond the picture.
        values[:, _round_up(self.height, self.block) - patch.top :] = 0
        values[:, :, _round_up(self.width, self.block) - patch.left :] = 0
        return cosine.forward(values, self.block)

    def _invert(
        self, fetch: Callable[[int, int, _Shape], Groups], view: Region, reduce: int, job: Job
    ) -> Array:
        """The samples of `view`, from the spectrum that `fetch` gives for each patch."""
        samples = self.blank(view.height, view.width)
        side = self.block // reduce

        def invert(patch: _Patch) -> None:
            channels, height, width = patch.shape
            shape = channels, *cosine.in_spectrum(height, width, side)
            values = cosine.inverse(fetch(patch.top, patch.left, shape), patch.shape, side)
            top, left = patch.top - view.y, patch.left - view.x
            colour.merge(values, top, left, 1 / reduce, self.depth, samples)

        self._map_patches(invert, view, side, job)
        return samples

    def _map_patches(
        self, work: Callable[[_Patch], Result], view: Region, side: int, job: Job
    ) -> list[Result]:
        unit, channels = cosine.square_side(side), self.layout.channels
        top, bottom = view.y - view.y % unit, _round_up(view.y + view.height, unit)
        left, right = view.x - view.x % unit, _round_up(view.x + view.width, unit)
        job = self.sized(job, view)
        width = min(right - left, _PATCH_WIDTH)
        height = _round_up(_PATCH_SAMPLES // (channels * width), unit)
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

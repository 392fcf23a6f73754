"""The rivals' transform: five levels of the 9/7 wavelet over the whole picture.

The picture is not padded. Each subband sits in the corner of its place on the canvas, and zeros
fill the rest. A region needs only the coefficients near it, and a reduced view is a low band.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.protocols import Region
from codec.families.embedded import colour, lifting
from codec.families.embedded.planes import Decoded
from codec.families.embedded.transform import Arranged, Result, Transform, reduced
from codec.families.embedded.words import LANES, Cut, at_cut, dequantise, quantise, word_type
from codec.kernels.jit import kernel
from codec.kernels.lanes import at_least, load, mask_bits, store, unsigned
from codec.kernels.memory import prefetch

LEVELS = 5
_STRIP_SAMPLES = 2**19

#: Fills its last argument with the decoder's words from (top, left) of the canvas on.
_Fetch: TypeAlias = Callable[[int, int, Array], None]


class Wavelet(Transform):
    def analyse(self, samples: Array, coefficients: Array, job: Job) -> None:
        def place(values: Array, top: int, left: int) -> None:
            words = np.empty(values.shape, coefficients.dtype)
            quantise(values.ravel(), words.ravel())
            _move(words, top, left, self.layout.rows, self.layout.columns, coefficients, True)

        coefficients.view(np.uint8).fill(0)
        self.map_spectrum(samples, place, job)

    def map_spectrum(
        self, samples: Array, use: Callable[[Array, int, int], Result], job: Job
    ) -> list[Result]:
        low = np.empty((self.layout.channels, self.height, self.width), np.float32)
        colour.split(samples, self.depth, 0, 0, low)
        subbands: list[tuple[Array, tuple[int, int]]] = []
        for level in range(1, LEVELS + 1):
            job.report(level / LEVELS / 2)
            low, *details = lifting.forward(low)
            subbands += zip(details, self._corners(level), strict=True)
        subbands.append((low, (0, 0)))
        job = self.sized(job.part(0.5, 1), self.whole)
        return job.map(lambda subband: use(subband[0], *subband[1]), subbands)

    def synthesise(self, decoded: Decoded, job: Job) -> Array:
        coefficients = decoded.words(self.layout)

        def fetch(top: int, left: int, window: Array) -> None:
            _move(window, top, left, self.layout.rows, self.layout.columns, coefficients, False)

        return self._invert(fetch, self.whole, 0, job)

    def arrange(self, decoded: Decoded, job: Job) -> Arranged:
        ranks = self._on_canvas(decoded.ranks(self.layout))
        job.report(0.6)
        words = self._on_canvas(decoded.words(self.layout))
        job.report(1)

        def render(cut: Cut, region: Region, reduce: int, job: Job) -> Array:
            fetch = partial(_rewind, words, ranks, cut)
            return self._invert(fetch, reduced(region, reduce), reduce.bit_length() - 1, job)

        def last(channel: int, top: int, left: int, shape: tuple[int, ...]) -> tuple[Array, Array]:
            window = channel, slice(top, top + shape[0]), slice(left, left + shape[1])
            return words[window], ranks[window]

        return Arranged(render, last)

    def _on_canvas(self, numbers: Array) -> Array:
        layout = self.layout
        canvas = np.empty((layout.channels, layout.height, layout.width), numbers.dtype)
        _move(canvas, 0, 0, layout.rows, layout.columns, numbers, False)
        return canvas

    def _invert(self, fetch: _Fetch, view: Region, level: int, job: Job) -> Array:
        """The samples of `view`, a part of the low band of `level`, strip by strip."""
        samples = self.blank(view.height, view.width)
        halvings = sum(length > 1 for finer in range(level) for length in self._size(finer))
        height = max(_STRIP_SAMPLES // samples[0].size, 16 * lifting.REACH)

        def invert(y: int) -> None:
            rows = range(y, min(y + height, view.y + view.height))
            values = self._low_band(fetch, level, rows, range(view.x, view.x + view.width))
            colour.merge(values, y - view.y, 0, 0.5 ** (halvings / 2), self.depth, samples)

        self.sized(job, view).map(invert, range(view.y, view.y + view.height, height))
        return samples

    def _low_band(self, fetch: _Fetch, level: int, rows: range, columns: range) -> Array:
        """A window of a low band, rebuilt from slightly wider ones of the level below."""

        def window(corner: tuple[int, int], rows: range, columns: range) -> Array:
            left = corner[1] + columns.start
            skipped = left % LANES
            width = -(-(skipped + len(columns)) // LANES) * LANES
            words = np.empty((self.layout.channels, len(rows), width), word_type(self.depth))
            fetch(corner[0] + rows.start, left - skipped, words)
            return np.ascontiguousarray(dequantise(words)[:, :, skipped : skipped + len(columns)])

        if level == LEVELS:
            return window((0, 0), rows, columns)
        height, width = self._size(level)
        low_rows, high_rows = _sources(rows, height)
        low_columns, high_columns = _sources(columns, width)
        hl, lh, hh = self._corners(level + 1)
        values = lifting.inverse(
            (
                self._low_band(fetch, level + 1, low_rows, low_columns),
                window(hl, low_rows, high_columns),
                window(lh, high_rows, low_columns),
                window(hh, high_rows, high_columns),
            )
        )
        top, left = rows.start - 2 * low_rows.start, columns.start - 2 * low_columns.start
        return np.ascontiguousarray(values[:, top : top + len(rows), left : left + len(columns)])

    def _size(self, level: int) -> tuple[int, int]:
        """Of the low band, after so many levels."""
        return -(-self.height >> level), -(-self.width >> level)

    def _corners(self, level: int) -> list[tuple[int, int]]:
        """Where HL, LH and HH begin on the canvas."""
        down, right = self.layout.height >> level, self.layout.width >> level
        return [(0, right), (down, 0), (down, right)]


def _sources(wanted: range, length: int) -> tuple[range, range]:
    """The parts of the low and the high half that `wanted` depends on."""
    start = max(wanted.start - lifting.REACH, 0) // 2
    stop = min(wanted.stop + lifting.REACH, length)
    return range(start, (stop + 1) // 2), range(start, stop // 2)


@kernel(_nrt=False)
def _move(
    window: Array, top: int, left: int, rows: Array, columns: Array, ordered: Array, forward: bool
) -> None:
    """Copy a window of the canvas to its places in the layout's order, or back."""
    channels, height, width = window.shape
    for channel in range(channels):
        for y in range(height):
            row_start = rows[channel, top + y]
            for x in range(width):
                index = unsigned(row_start + columns[unsigned(left + x)])
                if forward:
                    ordered[index] = window[channel, y, x]
                else:
                    window[channel, y, x] = ordered[index]


@kernel(_nrt=False)
def _rewind(words: Array, ranks: Array, cut: Cut, top: int, left: int, window: Array) -> None:
    """Fill `window` with the `words` from (top, left) on, as they stood at `cut`."""
    channels, height, width = window.shape
    ahead = 2 * words.shape[2] if width <= 4096 else 1024  # two rows, unless they are long
    for channel in range(channels):
        for y in range(height):
            source = (channel * words.shape[1] + top + y) * words.shape[2] + left
            for x in range(0, width, LANES):
                prefetch(words, source + x + ahead)
                last = load(words, source + x, LANES)
                known = last * 0
                if mask_bits(at_least(last, 4 << cut.plane)):
                    prefetch(ranks, source + x + ahead)
                    known = at_cut(last, load(ranks, source + x, LANES), cut)
                store(window, (channel * height + y) * width + x, known)

"""A parsed stream's words and ranks as the block DCT reads them: a spectrum for each reduction.

The groups stay in the order in which the decoder found them, so a blank one takes no room, and the
reductions share them. A spectrum is just a table of where its groups start. Only the lowest 4×4
frequencies of each block are copied, as they are spread over seven subbands.
"""

import math
from collections.abc import Iterator

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.protocols import REDUCTIONS
from codec.families.embedded.cosine import in_spectrum, square_side
from codec.families.embedded.groups import GROUP, Groups
from codec.families.embedded.layout import Z_INDEX, Layout
from codec.families.embedded.planes import Decoded
from codec.families.embedded.regroup import block_starts
from codec.families.embedded.words import Cut, at_cut
from codec.kernels.casts import int64
from codec.kernels.jit import kernel
from codec.kernels.lanes import aligned_zeros, at_least, load, mask_bits, store, unsigned
from codec.kernels.memory import prefetch
from codec.kernels.shuffles import union

_GROUP_SIDE = 4
#: So many groups ahead are fetched.
_AHEAD = 32
#: Indices are worked out for about so many places at once.
_BAND = 2**16


class Spectra:
    """A spectrum is known by its `side`: it has the lowest `side` × `side` of each block."""

    def __init__(self, decoded: Decoded, layout: Layout, job: Job) -> None:
        self._layout, block = layout, 1 << layout.levels
        sides = [block // reduce for reduce in reversed(REDUCTIONS) if reduce <= block]
        copied = {side: math.prod(self._shape(side)) for side in sides if side <= _GROUP_SIDE}
        self._blank = GROUP * len(decoded.groups)
        count = self._blank + GROUP + sum(copied.values())
        self._words = aligned_zeros(count, decoded.magnitudes.dtype)
        self._ranks = aligned_zeros(count, np.uint32)
        decoded.hand_over(self._words, self._ranks)
        job.report(0.6)

        in_layout = np.full(layout.size // GROUP, self._blank, np.uint32)
        in_layout[decoded.groups] = np.arange(0, self._blank, GROUP, dtype=np.uint32)
        self._tables: dict[int, Array] = {}
        first = self._blank + GROUP
        for side in sides:
            if side in copied:
                table = self._copy(side, in_layout, first)
                first += copied[side]
            else:
                table = self._refer(side, in_layout)
            self._tables[side] = table.reshape(*self._shape(side)[:2], -1)
            job.report(0.6 + 0.4 * side / block)

    def rewound(self, side: int, cut: Cut, top: int, left: int, shape: tuple[int, ...]) -> Groups:
        """A window of a spectrum, from (top, left) on, as it stood at `cut`."""
        starts = self._window(side, top, left, shape).flatten()
        window = np.empty(GROUP * len(starts), self._words.dtype)
        filled = _rewind(self._words, self._ranks, cut, starts, window)
        return Groups.of_words(window[:filled], starts, len(window))

    def last(
        self, channel: int, top: int, left: int, shape: tuple[int, ...]
    ) -> tuple[Array, Array]:
        """The words and the ranks in a window of the whole spectrum."""
        slots = self._window(1 << self._layout.levels, top, left, shape)[channel] // GROUP
        words, ranks = (each.reshape(-1, GROUP) for each in (self._words, self._ranks))
        return words.take(slots, 0), ranks.take(slots, 0)

    def _window(self, side: int, top: int, left: int, shape: tuple[int, ...]) -> Array:
        height, length = shape[-2:]
        return self._tables[side][:, top : top + height, left // GROUP : (left + length) // GROUP]

    def _shape(self, side: int) -> tuple[int, int, int]:
        unit = square_side(side)
        height, width = (-(-count * side // unit) * unit for count in self._layout.grid)
        return self._layout.channels, *in_spectrum(height, width, side)

    def _copy(self, side: int, in_layout: Array, first: int) -> Array:
        """Lay the spectrum out in full from `first` on, and return its table."""
        words, ranks = self._words[first:], self._ranks[first:]
        for in_blocks, in_subbands in self._places(side, 1):
            found = in_layout[in_subbands >> 4] + (in_subbands & 15)
            words[in_blocks], ranks[in_blocks] = self._words[found], self._ranks[found]
        return np.arange(first, first + math.prod(self._shape(side)), GROUP, dtype=np.uint32)

    def _refer(self, side: int, in_layout: Array) -> Array:
        """The table of a larger spectrum, in which each block starts with its copied group."""
        table = np.full(math.prod(self._shape(side)) // GROUP, self._blank, np.uint32)
        for in_blocks, in_subbands in self._places(side, _GROUP_SIDE):
            table[in_blocks >> 4] = in_layout[in_subbands >> 4]
        here, there = (np.add.outer(*self._blocks(each)) >> 4 for each in (side, _GROUP_SIDE))
        table[here] = self._tables[_GROUP_SIDE].ravel()[there]
        return table

    def _blocks(self, side: int) -> tuple[Array, Array]:
        """As `block_starts`, without the blocks that only fill up a square."""
        (down, across), (rows, columns) = self._layout.grid, block_starts(self._shape(side), side)
        return rows[:, :down].ravel(), columns[:across]

    def _places(self, side: int, step: int) -> Iterator[tuple[Array, Array]]:
        """Of every `step`-th coefficient each way: its index in the spectrum, and in the layout."""
        layout, (rows, columns) = self._layout, self._blocks(side)
        sizes = [1 << level for level in range(layout.levels) if step <= 1 << level < side]
        details = [(size, *band) for size in sizes for band in ((0, 1), (1, 0), (1, 1))]
        for size, *band in [(1, 0, 0)] * (step == 1) + details:
            y, x = (slice(high * size, (high + 1) * size, step) for high in band)
            down = np.add.outer(rows, Z_INDEX[y, 0]).ravel()
            across = np.add.outer(columns, Z_INDEX[0, x]).ravel()
            y, x = (
                slice(part.start * count, part.stop * count, step)
                for part, count in zip((y, x), layout.grid, strict=True)
            )
            canvas, height = layout.rows[:, y].ravel(), max(_BAND // len(across), 1)
            for top in range(0, len(down), height):
                part = slice(top, top + height)
                yield (
                    np.add.outer(down[part], across),
                    np.add.outer(canvas[part], layout.columns[x]),
                )


@kernel(_nrt=False)
def _rewind(words: Array, ranks: Array, cut: Cut, starts: Array, window: Array) -> int:
    """Put the groups that are not blank at `cut` into `window`, and make `starts` theirs there.

    Returns how much of the window that fills. A blank group gets the window's end as its start.
    """
    filled, count = 0, len(starts)
    for group in range(count):
        ahead = int64(starts[unsigned(group + _AHEAD if group + _AHEAD < count else group)])
        prefetch(words, ahead)
        start, starts[group] = int64(starts[group]), len(window)
        last = load(words, start, GROUP)
        if mask_bits(at_least(last, 4 << cut.plane)):
            prefetch(ranks, ahead)
            known = at_cut(last, load(ranks, start, GROUP), cut)
            if union(known):
                store(window, filled, known)
                starts[group], filled = filled, filled + GROUP
    return filled

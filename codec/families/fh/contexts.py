"""The contexts of a row of pixels, built and looked up many at a time.

`samples` holds the components, uint16 and shaped (components, H, W). A probe arrives as `taps`, one
row (component, bit, dx, dy) a cell, and cell i gives bit i of a context.
"""

from typing import Any, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import at_least, convert, load, mask_bits, store, unsigned, where, zeros
from codec.kernels.shuffles import pick

#: Pixels worked on at once. A row of contexts has so many places to spare.
RUN = 64

#: An entry for each context; and the same packed into one vector, or empty if they do not fit.
Tables: TypeAlias = tuple[Array, Array]


@inline
def _cells(samples: Array, places: Array, first: int, last: int, x: int) -> Any:
    """Up to sixteen bits of the contexts of a run of pixels."""
    bits = zeros(RUN, np.uint16)
    while last > first:
        last -= 1
        start, mask = places[unsigned(2 * last)], places[unsigned(2 * last + 1)]
        ones, doubled = at_least(load(samples, start + x, RUN) & mask, 1), bits + bits
        bits = where(ones, doubled + 1, doubled)
    return convert(bits, np.uint32)


@inline(forceinline=False)
def build(samples: Array, taps: Array, y: int, places: Array, contexts: Array) -> None:
    """The context of every pixel in row `y`. Cells outside the picture are 0.

    `places` is room for two numbers a cell: where its samples begin, and the mask of its bit.
    """
    (_, height, width), count, margin = samples.shape, len(taps), 0
    for cell in range(count):
        component, bit, dx, dy = taps[cell, 0], taps[cell, 1], taps[cell, 2], taps[cell, 3]
        inside = int64(0 <= y + dy < height)
        places[2 * cell] = (component * height + y + dy * inside) * width + dx
        places[2 * cell + 1], margin = inside << bit, max(margin, max(dx, -dx))
    x, last_run, low = 0, width - margin - RUN, min(count, 16)
    while x < width:
        if margin <= last_run and margin <= x < width - margin:
            x = min(x, last_run)
            high = _cells(samples, places, low, count, x) << 16
            store(contexts, x, high | _cells(samples, places, int64(0), low, x))
            x += RUN
            continue
        context, cell = 0, count
        while cell > 0:
            cell -= 1
            context *= 2
            if 0 <= x + taps[unsigned(cell), 2] < width:
                start, mask = places[unsigned(2 * cell)], places[unsigned(2 * cell + 1)]
                context += mask_bits(at_least(load(samples, start + x, 1) & mask, 1))
        contexts[unsigned(x)] = context
        x += 1


def tables_for(entries: Array, bits: int) -> Tables:
    """`entries` are bytes, of which the lowest `bits`, 1 or 2, count."""
    if not 0 < len(entries) * bits <= 256:
        return entries, np.empty(0, np.uint32)
    flags = np.zeros(256, np.uint8)
    flags[: len(entries) * bits] = (entries[:, None] >> np.arange(bits) & 1).ravel()
    return entries, np.packbits(flags, bitorder="little").view("<u4")


@inline(forceinline=False)
def look_up(tables: Tables, bits: int, contexts: Array, width: int) -> None:
    """Put each context's entry in its lowest `bits`."""
    table, vector = tables
    if len(vector) == 0:
        for x in range(width):
            contexts[x] = table[contexts[x]]
        return
    words = load(vector, 0, 8)
    for x in range(0, width, 8):
        place = load(contexts, x, 8) << (bits - 1)
        store(contexts, x, pick(words, place >> 5 & 7) >> (place & 31))

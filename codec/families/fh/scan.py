"""The passes of a probe over one bit plane.

`samples` holds the components, uint16 and shaped (components, H, W). A probe arrives as `taps`, one
row (component, bit, dx, dy) a cell, and cell i gives bit i of a context. Contexts are built for a
whole row, one cell at a time, which the compiler turns into vector instructions.

A residual is known by its position, y × W + x.
"""

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel


@inline
def _add_cell(source: Array, mask: np.uint16, contexts: Array, weight: np.uint32) -> None:
    for x in range(len(contexts)):
        contexts[x] |= weight if source[x] & mask else np.uint32(0)


@inline(forceinline=False)
def _build_contexts(samples: Array, taps: Array, y: int, contexts: Array) -> None:
    """The context of every pixel in row `y`. Cells outside the picture are 0."""
    _, height, width = samples.shape
    for x in range(width):
        contexts[x] = 0
    for cell in range(len(taps)):
        component, bit, dx, dy = taps[cell, 0], taps[cell, 1], taps[cell, 2], taps[cell, 3]
        start, stop = max(0, -dx), min(width, width - dx)
        if 0 <= y + dy < height and start < stop:
            source = samples[component, y + dy, start + dx : stop + dx]
            _add_cell(source, np.uint16(1 << bit), contexts[start:stop], np.uint32(1 << cell))


@kernel
def count_votes(
    samples: Array, taps: Array, component: int, bit: int, top: int, bottom: int, votes: Array
) -> None:
    """Add to each context's entry 1 for every one that follows it, and −1 for every zero.

    Neighbours often share a context, and each would wait for the other's sum. So `votes` may be
    several tables end to end, a power of two, which the pixels of a row take in turn.
    """
    contexts = np.empty(samples.shape[2], np.uint32)
    stride, last = np.uint32(1 << len(taps)), np.uint32(len(votes) - 1)
    for y in range(top, bottom):
        _build_contexts(samples, taps, y, contexts)
        row = samples[component, y]
        for x in range(len(row)):
            contexts[x] |= np.uint32(x) * stride & last
        for x in range(len(row)):
            votes[contexts[x]] += 2 * (row[x] >> bit & 1) - 1


@kernel
def find_residuals(
    samples: Array, taps: Array, top: int, bottom: int, wrong: Array, residuals: Array
) -> int:
    """List where the prediction fails, and return how often. `residuals` needs one spare place.

    The last tap is the predicted bit itself, and `wrong` is 1 for its less likely value.
    """
    width = samples.shape[2]
    contexts = np.empty(width, np.uint32)
    found = np.uint64(0)
    for y in range(top, bottom):
        _build_contexts(samples, taps, y, contexts)
        for x in range(width):
            residuals[found] = y * width + x
            found += wrong[contexts[x]]
    return int(found)


@kernel
def restore_rows(
    samples: Array,
    taps: Array,
    component: int,
    bit: int,
    top: int,
    bottom: int,
    answers: Array,
    residuals: Array,
) -> None:
    """Decode rows of a plane from the residuals that lie in them.

    `taps` leaves out the cells to the left, which appear only as the row is decoded. Instead each
    entry of `answers` holds the bit for all 64 states of the last six pixels, so that no pixel
    waits for a memory access. The upper half of `answers` is inverted, for the residuals.
    """
    width = samples.shape[2]
    contexts = np.empty(width, np.uint32)
    used = 0
    for y in range(top, bottom):
        _build_contexts(samples, taps, y, contexts)
        while used < len(residuals) and residuals[used] < (y + 1) * width:
            contexts[residuals[used] - y * width] |= 1 << len(taps)
            used += 1
        row = samples[component, y]
        recent = 0
        for x in range(width):
            value = answers[contexts[x]] >> (recent & 63) & 1
            recent = 2 * recent + value
            row[x] |= value << bit

"""The passes of a probe over one bit plane. For `samples` and `taps`, see `contexts`.

A residual is known by its position, y × W + x.
"""

import numpy as np

from codec.base.picture import Array
from codec.families.fh.contexts import RUN, Tables, build, look_up
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, convert, load, mask_bits, store, unsigned, where, zeros
from codec.kernels.shuffles import SET_COUNT, SET_FIRST

#: How many places after the last residual `find_residuals` may write to.
SPARE_PLACES = 8

_LANES = np.arange(8, dtype=np.uint32)
_LANE_BITS = 1 << np.arange(16, dtype=np.uint16)


@kernel
def count_votes(samples: Array, taps: Array, top: int, bottom: int, votes: Array) -> None:
    """Add to each context's entry 1 for every one that follows it, and −1 for every zero.

    The last tap is the predicted bit itself. Neighbours often share a context, and each would wait
    for the other's sum. So `votes` may be eight tables end to end, which the pixels take in turn.
    """
    width, cells = samples.shape[2], len(taps) - 1
    contexts, places = np.empty(width + RUN, np.uint32), np.empty(2 * len(taps), np.int64)
    signs, tables = np.empty(width + RUN, np.uint32), load(_LANES, 0, 8) << cells & len(votes) - 1
    for y in range(top, bottom):
        build(samples, taps, y, places, contexts)
        for x in range(0, width, 8):
            eight = load(contexts, x, 8)
            store(signs, x, (eight >> cells << 1) - 1)
            store(contexts, x, eight & (1 << cells) - 1 | tables)
        for x in range(width):
            votes[contexts[x]] += signs[x]


@kernel
def find_residuals(
    samples: Array, taps: Array, top: int, bottom: int, wrong: Tables, residuals: Array
) -> int:
    """List where the prediction fails, and return how often.

    The last tap is the predicted bit itself, and `wrong` is 1 for its less likely value.
    """
    width, found = samples.shape[2], 0
    contexts, places = np.empty(width + RUN, np.uint32), np.empty(2 * len(taps), np.int64)
    for y in range(top, bottom):
        build(samples, taps, y, places, contexts)
        look_up(wrong, int64(1), contexts, width)
        store(contexts, width, zeros(8, np.uint32))
        for x in range(0, width, 8):
            failures = mask_bits(at_least(load(contexts, x, 8) & 1, 1))
            offsets = convert(load(SET_FIRST, 8 * failures, 8), np.uint32)
            store(residuals, found, offsets + (y * width + x))
            found += SET_COUNT[unsigned(failures)]
    return found


@inline
def _follow_west(pairs: Array, width: int, one: int, decoded: Array) -> None:
    """Decode a row, given each pixel's bit after a 0 and after a 1.

    Each bit is a constant, or else the last bit XOR a constant. So 64 of them follow at once, by
    doubling how far back each looks, and none waits for its neighbour.
    """
    west = 0
    for x in range(0, width, RUN):
        both = convert(load(pairs, x, RUN), np.uint8)
        values = mask_bits(at_least(both & 1, 1))
        depends = values ^ mask_bits(at_least(both & 2, 1))
        values ^= depends & west
        for doubling in range(6):
            values ^= depends & values << (1 << doubling)
            depends &= depends << (1 << doubling)
        for part in range(0, RUN, 16):
            ones = at_least(load(_LANE_BITS, 0, 16) & values >> part, 1)
            store(decoded, x + part, where(ones, zeros(16, np.uint16) + one, 0))
        west = values >> (RUN - 1) & 1


@kernel
def restore_rows(
    samples: Array,
    taps: Array,
    component: int,
    bit: int,
    top: int,
    bottom: int,
    answers: Array,
    pairs: Tables,
    residuals: Array,
) -> None:
    """Decode rows of a plane from the residuals that lie in them.

    `taps` leaves out the cells to the left, which appear only as the row is decoded. Instead each
    entry of `answers` holds the bit for all 64 states of the last six pixels, so that no pixel
    waits for a memory access. The upper half of `answers` is inverted, for the residuals.
    `pairs` is empty, unless only the last pixel counts: then it has the first two of those bits.
    """
    width, used = samples.shape[2], 0
    contexts, places = np.empty(width + RUN, np.uint32), np.empty(2 * len(taps), np.int64)
    decoded = np.empty(width + RUN, np.uint16)
    for y in range(top, bottom):
        build(samples, taps, y, places, contexts)
        while used < len(residuals) and residuals[unsigned(used)] < (y + 1) * width:
            contexts[unsigned(residuals[unsigned(used)] - y * width)] |= 1 << len(taps)
            used += 1
        if len(pairs[0]):
            look_up(pairs, int64(2), contexts, width)
            _follow_west(contexts, width, 1 << bit, decoded)
        else:
            recent = 0
            for x in range(width):
                value = answers[contexts[x]] >> (recent & 63) & 1
                recent, decoded[x] = 2 * recent + value, value << bit
        row = samples[component, y]
        for x in range(width):
            row[x] |= decoded[x]

"""The squared error of every prefix, from one look at each coefficient.

The transforms keep energy, so each sign and each refinement bit lowers the picture's error by
what it lowers its coefficient's. Those gains are summed by plane, pass and rank in the LSP; the
error at a cut is the picture's energy less the gains before it.
"""

from dataclasses import replace

import numpy as np

from codec.embedded import colour
from codec.embedded.planes import Timeline
from codec.embedded.transform import Transform
from codec.embedded.words import FIRST_INTERVAL_BIAS
from codec.jit import inline, kernel
from codec.job import Job
from codec.lanes import bit_length, trailing_zeros
from codec.picture import Array, Picture

#: Ranks are binned like floating-point numbers with this many bits: the first 128 one by one.
_PRECISION = 6
_SORTING, _REFINEMENT = 0, 1


def squared_errors(
    transform: Transform,
    timeline: Timeline,
    words: Array,
    ranks: Array,
    original: Picture,
    lengths: Array,
    job: Job,
) -> Array:
    """The estimate at each length, given the arranged `words` and `ranks` of the whole stream."""
    edges = _bin_edges(len(timeline.signed_at))
    plane_count = timeline.planes[0].number + 1 if timeline.planes else 1
    gains = np.zeros((plane_count, 2, len(edges) - 1))

    def tally(values: Array, top: int, left: int) -> float:
        return _tally(values, words, ranks, top, left, transform.error_weight(top, left), gains)

    one_thread = replace(job, threads=1)  # as they would share `gains`
    energy = sum(transform.map_spectrum(colour.samples_of(original), tally, one_thread))

    totals = np.zeros((plane_count, 2, len(edges)))
    np.cumsum(gains, axis=2, out=totals[:, :, 1:])
    cuts = np.array([timeline.cut(8 * int(length)) for length in lengths]).reshape(-1, 4)
    errors = np.full(len(cuts), energy)
    for plane in timeline.planes:
        here = cuts[:, 0] == plane.number
        sorting, refinement = totals[plane.number]
        errors[cuts[:, 0] < plane.number] -= sorting[-1] + refinement[-1]
        errors[here] -= _gained(sorting, edges.clip(plane.older, plane.significant), cuts[here, 1])
        errors[here] -= _gained(refinement, edges.clip(0, plane.older), cuts[here, 3])
    return errors / colour.gain(original.depth) ** 2


def _gained(totals: Array, edges: Array, counts: Array) -> Array:
    distinct, places = np.unique(edges, return_index=True)
    return np.interp(counts, distinct, totals[places])


def _bin_edges(count: int) -> Array:
    """The first rank of each bin, up to one that is beyond `count`."""
    octaves = range(max(count.bit_length() - _PRECISION, 1))
    steps = np.arange(1 << _PRECISION)
    starts = [steps, *((steps + len(steps)) << octave for octave in octaves)]
    return np.concatenate([*starts, [len(steps) << len(octaves)]])


@inline
def _bin(rank: int) -> int:
    octave = max(bit_length(rank) - 1 - _PRECISION, 0)
    return (octave << _PRECISION) + (rank >> octave)


@kernel(_nrt=False)
def _tally(
    values: Array, words: Array, ranks: Array, top: int, left: int, weight: float, gains: Array
) -> float:
    """Add the gains of a window's coefficients, and return its energy."""
    energy = 0.0
    channels, height, width = values.shape
    for channel in range(channels):
        for y in range(height):
            for x in range(width):
                value = np.float64(values[channel, y, x])
                word = np.int64(words[channel, top + y, left + x])
                error = weight * value**2
                energy += error
                if word == 0:
                    continue
                twice, place = word >> 1, _bin(np.int64(ranks[channel, top + y, left + x]))
                magnitude = -value if word & 1 else value
                kind, share = _SORTING, 0.5 - FIRST_INTERVAL_BIAS
                for plane in range(bit_length(twice) - 2, trailing_zeros(twice) - 1, -1):
                    start, span = twice >> (plane + 1) << plane, (1 << plane) - 1
                    left_over = weight * (magnitude - start - share * span) ** 2
                    gains[plane, kind, place] += error - left_over
                    error, kind, share = left_over, _REFINEMENT, 0.5
    return energy

"""The squared error of every prefix, from one look at each coefficient.

Each sign and each refinement bit lowers its coefficient's error. Those gains are summed by plane,
pass and rank in the LSP; the error at a cut is the picture's energy less the gains before it.

The error in the pixels differs by a factor that changes slowly with the rate: pixels are rounded
and clipped, padding is not seen, and the wavelet is only nearly orthonormal. So a few prefixes,
the anchors, are rendered to measure it.
"""

from dataclasses import replace

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.families.embedded import colour
from codec.families.embedded.timeline import Timeline
from codec.families.embedded.transform import Arranged, Transform
from codec.families.embedded.words import FIRST_INTERVAL_BIAS
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import bit_length, trailing_zeros

#: Ranks are binned like floating-point numbers with this many bits: the first 128 one by one.
_PRECISION = 6
_SORTING, _REFINEMENT = 0, 1

#: There are as many anchors as take this many samples to render, within these limits.
_ANCHOR_SAMPLES, _FEWEST_ANCHORS, _MOST_ANCHORS = 2**24, 4, 24
_WIDEST_ANCHOR_RATIO = 6.0
#: Two more, as shares of the payload: towards its end, rounding makes the factor change fast.
_LATE_ANCHORS = np.array([0.7, 0.9])


def anchor_lengths(length: int, samples: int) -> Array:
    """Lengths in even ratios, from that of the whole payload downwards."""
    count = min(max(_ANCHOR_SAMPLES // samples, _FEWEST_ANCHORS), _MOST_ANCHORS)
    shortest = max((length + 1) / _WIDEST_ANCHOR_RATIO ** (count - 1), 1)
    ends = [*np.geomspace(shortest, length + 1, count), *(length + 1) * _LATE_ANCHORS]
    return np.unique(np.rint(ends).astype(np.int64) - 1)


def coefficient_errors(
    transform: Transform,
    timeline: Timeline,
    arranged: Arranged,
    original: Picture,
    lengths: list[int],
    job: Job,
) -> Array:
    """The error at each length, given the words and ranks of the whole stream."""
    edges = _bin_edges(timeline.significant)
    plane_count = timeline.planes[0].number + 1 if timeline.planes else 1
    gains = np.zeros((plane_count, 2, len(edges) - 1))

    def tally(values: Array, top: int, left: int) -> float:
        energy = 0.0
        for channel, own in enumerate(values):
            words, ranks = arranged.last(channel, top, left, own.shape)
            energy += _tally(own.ravel(), words.ravel(), ranks.ravel(), gains)
        return energy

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
    return errors.clip(0)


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
def _tally(values: Array, words: Array, ranks: Array, gains: Array) -> float:
    """Add the gains of some coefficients, and return their energy."""
    energy = 0.0
    for at in range(len(values)):
        value, word = np.float64(values[at]), int64(words[at])
        error = value**2
        energy += error
        if word == 0:
            continue
        twice, place = word >> 1, _bin(int64(ranks[at]))
        magnitude = -value if word & 1 else value
        kind, share = _SORTING, 0.5 - FIRST_INTERVAL_BIAS
        for plane in range(bit_length(twice) - 2, trailing_zeros(twice) - 1, -1):
            start, span = twice >> (plane + 1) << plane, (1 << plane) - 1
            left_over = (magnitude - start - share * span) ** 2
            gains[plane, kind, place] += error - left_over
            error, kind, share = left_over, _REFINEMENT, 0.5
    return energy

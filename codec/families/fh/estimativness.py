"""What each cell of a probe is worth, from the frequency table alone.

The paper counts q[0][i] and q[1][i], the zeros and ones that follow context i. Only their
difference matters, so we keep votes[i] = q[1][i] − q[0][i], a table half the size:

    e_all = Σ min(q[0][i], q[1][i]) = (pixels − Σ |votes[i]|) / 2
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from codec.base.picture import Array
from codec.families.fh.section import predictor_bytes
from codec.kernels.jit import inline, kernel


@dataclass(frozen=True, eq=False)
class Stage:
    """A probe on its way down to no cells."""

    cells: tuple[int, ...]  # those left, as indices into the starting probe
    votes: Array
    residual_count: int  # e_all
    estimativness: tuple[int, ...]  # e_c of each of `cells`
    nbytes: float  # the estimated size of the plane


def stages(
    votes: Array, cells: tuple[int, ...], pixel_count: int, unwanted: Collection[int] = ()
) -> Iterator[Stage]:
    """Drop the cell of lowest estimativness again and again, the `unwanted` ones first."""
    while True:
        rises = np.empty(len(cells), np.int64)
        residual_count = (pixel_count - _measure(votes, rises)) // 2
        estimativness = tuple(rises.tolist())
        nbytes = estimated_bytes(residual_count, pixel_count, len(cells))
        yield Stage(cells, votes, residual_count, estimativness, nbytes)
        if not cells:
            return
        # Among equals the later cell goes, since probes list their nearest cells first.
        weakest = min(range(len(cells)), key=lambda i: (cells[i] not in unwanted, rises[i], -i))
        votes = _fold(votes, weakest)
        cells = cells[:weakest] + cells[weakest + 1 :]


def where_to_stop(descent: Iterator[Stage]) -> Stage:
    """The paper's rule: stop when the next drop adds more in residuals than it saves in table."""
    stage = next(descent)
    for smaller in descent:
        if smaller.nbytes > stage.nbytes:
            break
        stage = smaller
    return stage


def summed_out(votes: Array, places: Collection[int]) -> Array:
    """The table without the cells at these places in it."""
    for place in sorted(places, reverse=True):
        votes = _fold(votes, place)
    return votes


def count_residuals(votes: Array, pixel_count: int) -> int:
    return (pixel_count - _measure(votes, np.empty(0, np.int64))) // 2


def estimated_bytes(residual_count: float, pixel_count: int, cell_count: int) -> float:
    """The predictor, and the entropy of so many residuals scattered at random."""
    counts = (residual_count, pixel_count - residual_count)
    bits = sum(count * math.log2(pixel_count / count) for count in counts if count)
    return bits / 8 + predictor_bytes(cell_count)


@kernel
def _measure(votes: Array, estimativness: Array) -> int:
    """Fill in e_c for each cell, and return Σ |votes|."""
    lead = 0
    for context in range(len(votes)):
        lead += abs(votes[context])
    for cell in range(len(estimativness)):
        stride = 1 << cell
        estimativness[cell] = (lead - _merged_lead(votes, votes[stride:], np.int32(stride))) // 2
    return lead


@inline
def _merged_lead(votes: Array, partners: Array, stride: np.int32) -> np.int32:
    """Σ |votes| with one cell summed out. Masking, not skipping, keeps the loop vectorised."""
    lead = np.int32(0)
    for context in range(len(partners)):
        merged = abs(np.int32(votes[context] + partners[context]))
        lead = np.int32(lead + (np.int32(0) if np.int32(context) & stride else merged))
    return lead


@kernel
def _fold(votes: Array, cell: int) -> Array:
    """The table without one cell: contexts that differ only there are added up."""
    folded = np.empty(len(votes) // 2, np.int32)
    stride = 1 << cell
    for context in range(len(folded)):
        with_zero = context + (context & -stride)
        folded[context] = votes[np.uint64(with_zero)] + votes[np.uint64(with_zero + stride)]
    return folded

"""The mask: how well each square of the picture hides errors. It is sent before the planes."""

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.arithmetic import PROBABILITY_BITS, Coder, code
from codec.families.ufersx.tree import SQUARE_LOG, Layout
from codec.families.ufersx.weighting import LEVELS, LEVELS_PER_OCTAVE, NEUTRAL_LEVEL
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel

#: An error shows in inverse proportion to the variance around it, plus a floor. Each scale has its
#: share of that, and its floor: within 4×4 samples, among those cells, and among cells of 8×8.
_SHARES, _FLOORS = (0.08, 0.4, 0.4), (2.4e-4, 6e-4, 6e-4)
_STRENGTH = 0.38  # the power of that visibility which is the boost; 0.5 would follow it in full
_USUAL_VISIBILITY = 0.4
#: A level gives way to the one expected from its neighbours if that is within this.
_SLACK = 1.0
_CELL = 4
_QUESTIONS = 6  # after so many steps from the expected level, all share one count
#: No square takes more: LEVELS decisions, of at most 15 bits.
MOST_BYTES = 2 * LEVELS + 2


def neutral_mask(layout: Layout) -> Array:
    return np.full([-(-side >> SQUARE_LOG) for side in layout.padded], NEUTRAL_LEVEL, np.uint8)


def fit_mask(brightness: Array, white: float, layout: Layout) -> Array:
    """`brightness` fills whole roots, and spans `white` from black."""
    mask = neutral_mask(layout)
    rows, columns = (side // _CELL for side in brightness.shape)
    cells = brightness.reshape(rows, _CELL, columns, _CELL)
    means = _shrunk(brightness, _CELL) / white
    within = np.einsum("aibj,aibj->ab", cells, cells) / (_CELL * white) ** 2 - means**2
    per_square = (1 << SQUARE_LOG) // _CELL
    spare = [(0, per_square * n - side) for n, side in zip(mask.shape, means.shape, strict=True)]
    means, within = (np.pad(plane, spare, "edge") for plane in (means, within))
    variances = _blurred(within), _variance(means), _variance(_shrunk(means, 2))
    visibility = sum(
        _shrunk(share * floor / (variance.clip(0) + floor), len(variance) // len(mask))
        for variance, share, floor in zip(variances, _SHARES, _FLOORS, strict=True)
    )
    octaves = _STRENGTH * np.log2(visibility / sum(_SHARES) / _USUAL_VISIBILITY)
    wanted = (NEUTRAL_LEVEL + LEVELS_PER_OCTAVE * octaves).clip(0, LEVELS - 1)
    _round_cheaply(wanted.astype(np.float32), _SLACK, mask)
    return mask


def _shrunk(plane: Array, factor: int) -> Array:
    for _ in range(2):
        plane = plane.reshape(-1, factor, plane.shape[1]).mean(axis=1).T
    return plane


def _blurred(plane: Array) -> Array:
    for _ in range(2):
        wide = np.pad(plane, ((2, 2), (0, 0)), "edge")
        plane = (wide[:-4] + wide[4:] + 2 * (wide[1:-3] + wide[3:-1]) + 2 * plane).T / 8
    return plane


def _variance(plane: Array) -> Array:
    return _blurred(plane**2) - _blurred(plane) ** 2


@inline
def _neighbours(mask: Array, y: int, x: int) -> tuple[int, int]:
    """The levels to the left and above. Each stands in for the other at a border."""
    left = mask[y, x - 1] if x else mask[y - 1, x] if y else NEUTRAL_LEVEL
    return int64(left), int64(mask[y - 1, x] if y else left)


@kernel(_nrt=False)
def _round_cheaply(wanted: Array, slack: float, mask: Array) -> None:
    for y in range(mask.shape[0]):
        for x in range(mask.shape[1]):
            left, above = _neighbours(mask, y, x)
            expected = left + above + 1 >> 1
            is_near = abs(wanted[y, x] - expected) < slack
            mask[y, x] = expected if is_near else int(wanted[y, x] + 0.5)


def code_mask(coder: Coder, mask: Array) -> None:
    """Write it, or read as much as there is."""
    _code_levels(coder, mask, np.ones((3, _QUESTIONS, 2), np.int64))


@kernel(_nrt=False)
def _code_levels(coder: Coder, mask: Array, counts: Array) -> None:
    """Is it the expected level? One below? One above? Two below? And so on."""
    for y in range(mask.shape[0]):
        for x in range(mask.shape[1]):
            left, above = _neighbours(mask, y, x)
            for turn in range(LEVELS):
                away = -(turn + 1 >> 1) if turn & 1 else turn >> 1
                level = (left + above + 1 >> 1) + away & LEVELS - 1
                count = counts[min(abs(left - above), 2), min(turn, _QUESTIONS - 1)]
                chance = 2 + count[1] * ((1 << PROBABILITY_BITS) - 4) // (count[0] + count[1])
                is_it = turn == LEVELS - 1 or code(coder, mask[y, x] == level, chance)
                if coder.state.stopped:
                    return
                count[int64(is_it)] += 2
                if is_it:
                    mask[y, x] = level
                    break

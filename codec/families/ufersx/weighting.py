"""What each coefficient is multiplied by before it is rounded: by its frequency, and its place.

Heavier coefficients turn up in earlier planes, so every prefix spends its bits where they count.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.bases import SIDE
from codec.families.ufersx.tree import HALVE_WIDTH, LANES, MAX_LOG, MIN_LOG, SQUARE_LOG
from codec.families.ufersx.tunings import Sensitivity, Tuning
from codec.kernels.allocation import aligned
from codec.kernels.casts import float32, int64
from codec.kernels.jit import inline
from codec.kernels.lanes import load, multiply_add, unsigned

#: The mask gives each square a level. So many of them double the weight, and one leaves it alone.
LEVELS, LEVELS_PER_OCTAVE, NEUTRAL_LEVEL = 16, 4, 8
_SIDES = 1 << np.arange(MIN_LOG, MAX_LOG + 1)
_ROWS = int(_SIDES.sum())
_MASKED_KNEE = 0.25  # the frequency that is half way from `masked_low` to `masked_high`


class Weighting(NamedTuple):
    """A coefficient's weight is `fixed` + `masked` × its block's boost."""

    fixed: Array  # by the block's width, its height and row, and a column that repeats to 64
    masked: Array
    energies: Array  # the squared boost of each square


def weighting_for(tuning: Tuning, channels: int, component: int, mask: Array) -> Weighting:
    sensitivity = tuning.sensitivities[component if channels >= 3 and component < 3 else 0]
    if channels % 2 == 0 and component == channels - 1:
        sensitivity = sensitivity._replace(masked_low=0, masked_high=0)
    energies = 4 ** ((np.arange(LEVELS) - NEUTRAL_LEVEL) / LEVELS_PER_OCTAVE)
    return Weighting(*_tables(sensitivity), energies.astype(np.float32)[mask])


@lru_cache(maxsize=8)
def _tables(of: Sensitivity) -> tuple[Array, Array]:
    u = (np.arange(SIDE) % _SIDES[:, None] / _SIDES[:, None])[:, None, :]
    v = np.concatenate([np.arange(side) / side for side in _SIDES])[:, None]
    r = np.hypot(u, v)
    share = of.masked_low + (of.masked_high - of.masked_low) * r / (r + _MASKED_KNEE)
    weights = of.at(r)
    return aligned(weights * (1 - share)), aligned(weights * share)


@inline
def boost_of(weighting: Weighting, x: int, y: int, log_w: int, log_h: int) -> float:
    """A block spreads its error evenly, so its boost is the root mean square of its squares'."""
    across, down = max(log_w - SQUARE_LOG, 0), max(log_h - SQUARE_LOG, 0)
    energy = float32(0)
    for row in range(y >> SQUARE_LOG, (y >> SQUARE_LOG) + (1 << down)):
        for column in range(x >> SQUARE_LOG, (x >> SQUARE_LOG) + (1 << across)):
            energy += weighting.energies[unsigned(row), unsigned(column)]
    return np.sqrt(energy / float32(1 << across + down))


@inline
def row_start(log_w: int, log_h: int, v: int) -> int:
    return ((log_w - MIN_LOG) * _ROWS + (1 << log_h) - (1 << MIN_LOG) + v) * SIDE


@inline
def weights_at(weighting: Weighting, at: int, boost: float) -> Any:
    return multiply_add(boost, load(weighting.masked, at, LANES), load(weighting.fixed, at, LANES))


@inline
def weight_at(weighting: Weighting, at: int, boost: float) -> float:
    return weighting.fixed[unsigned(at)] + weighting.masked[unsigned(at)] * boost


@inline
def root_weight(weighting: Weighting) -> float:
    return weight_at(weighting, int64(0), float32(1))


@inline
def slot_weight(weighting: Weighting, log_w: int, log_h: int, split: int, boost: float) -> float:
    """The difference between a node's halves weighs as the node's lowest frequency that way."""
    at = row_start(log_w, log_h, int64(0)) + (1 if split == HALVE_WIDTH else SIDE)
    return weight_at(weighting, at, boost)

"""The model: a tiny neural network in integers that gives each decision its probability.

Every context of a decision picks one row of a trained table. The rows are summed and clamped, and
a weighted sum of that is the logit. Those last weights go on learning as the picture is coded.
"""

from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.arithmetic import PROBABILITY_BITS, Coder, code
from codec.families.ufersx.contexts import CONTEXT_SIZES
from codec.families.ufersx.significance_map import MOST_IN_BATCH
from codec.families.ufersx.tunings import Tuning, trained
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import (
    aligned_zeros,
    clamp,
    convert,
    load,
    store,
    total,
    unsigned,
)
from codec.kernels.logistic import SQUASH
from codec.kernels.tuples import store_bytes, sum_rows

KINDS = len(CONTEXT_SIZES)
ROWS = sum(map(sum, CONTEXT_SIZES))
MOST_CONTEXTS = max(map(len, CONTEXT_SIZES))
TRACE_WIDTH = 2 + MOST_CONTEXTS
HIDDEN = 16
# How many fraction bits each kind of number has. A logit is log2 of the odds.
ROW_BITS, WEIGHT_BITS, LOGIT_BITS = 7, 10, 6
MAX_HIDDEN = 8 << ROW_BITS
_SPARE_BITS = 12  # below those of a weight, for learning
_LEARNING_SHIFT = 10
_MAX_WEIGHT = 8 << WEIGHT_BITS + _SPARE_BITS
_MAX_LOGIT = (14 << LOGIT_BITS) - 1

_NETWORK = np.dtype(
    [
        ("rows", "i2", ROWS * HIDDEN + ROWS % 2 * HIDDEN),
        ("weights", "i4", 4 * KINDS * HIDDEN),  # for each component and kind
        ("actives", "i4", MOST_IN_BATCH * HIDDEN),
        ("forecasts", "u2", MOST_IN_BATCH),
        ("chances", "u2", 2 * _MAX_LOGIT + 2),  # by logit
        ("tracing", "?"),  # for training: write down kinds, bits and contexts, and code nothing
    ]
)


def _first_rows() -> Array:
    starts = accumulate((size for sizes in CONTEXT_SIZES for size in sizes), initial=0)
    table = np.zeros((KINDS, MOST_CONTEXTS), np.int32)
    for kind, sizes in enumerate(CONTEXT_SIZES):
        table[kind, : len(sizes)] = [next(starts) for _ in sizes]
    return table


FIRST_ROWS = _first_rows()


def blank_network() -> Any:
    return aligned_zeros(1, _NETWORK)[0]


def new_network(tuning: Tuning) -> Any:
    network = aligned_zeros(1, _NETWORK)
    network.view(np.uint8)[:] = _trained(tuning.file_name("model"), tuning.contexts).view(np.uint8)
    return network[0]


@cache
def _trained(name: str, counts: tuple[int, ...]) -> Array:
    """The contexts that an older model lacks get rows of zeros, which say nothing."""
    model, network = trained(name), np.zeros(1, _NETWORK)
    ranges = zip(FIRST_ROWS[:, 0], CONTEXT_SIZES, counts, strict=True)
    used = np.concatenate([first + np.arange(sum(sizes[:n])) for first, sizes, n in ranges])
    network["rows"].reshape(-1, HIDDEN)[used] = model["rows"]
    weights = model["weights"].astype(np.int32) << _SPARE_BITS
    network["weights"].reshape(-1, KINDS, HIDDEN)[:] = weights
    network["chances"] = SQUASH[len(SQUASH) // 2 - 4 * _MAX_LOGIT :: 4][: 2 * _MAX_LOGIT + 2]
    return network


@inline
def forecast(
    coder: Coder, network: Any, kind: int, component: int, place: int, contexts: tuple[int, ...]
) -> None:
    """Work out the logit of the decision at this place in a batch."""
    if network.tracing:
        at = coder.state.length + place * TRACE_WIDTH
        store_bytes(coder.data, at, (kind, kind) + contexts)  # noqa: RUF005
    hidden = sum_rows(network.rows, FIRST_ROWS, kind * MOST_CONTEXTS, contexts, HIDDEN)
    _weigh(network, (component * KINDS + kind) * HIDDEN, place, hidden)


@inline
def _weigh(network: Any, head: int, place: int, hidden: Any) -> None:
    active = convert(clamp(hidden, 0, MAX_HIDDEN), np.int32)
    logit = total(active * (load(network.weights, head, HIDDEN) >> _SPARE_BITS))
    logit = min(max(logit >> ROW_BITS + WEIGHT_BITS - LOGIT_BITS, -_MAX_LOGIT), _MAX_LOGIT)
    store(network.actives, place * HIDDEN, active)
    network.forecasts[unsigned(place)] = network.chances[unsigned(logit + _MAX_LOGIT)]


@inline
def settle(coder: Coder, network: Any, kind: int, component: int, place: int, bit: bool) -> bool:
    """Code the decision at this place in the batch, and learn from it. Places go in order."""
    state = coder.state
    state.kind = kind
    if network.tracing:
        coder.data[state.length + 1] = bit
        state.length += TRACE_WIDTH
        state.stopped = state.length >= state.limit
        return bit
    chance, head = int64(network.forecasts[unsigned(place)]), (component * KINDS + kind) * HIDDEN
    bit = code(coder, bit, chance)
    change = load(network.actives, place * HIDDEN, HIDDEN) * ((bit << PROBABILITY_BITS) - chance)
    weights = load(network.weights, head, HIDDEN) + (
        change + (1 << _LEARNING_SHIFT - 1) >> _LEARNING_SHIFT
    )
    store(network.weights, head, clamp(weights, -_MAX_WEIGHT, _MAX_WEIGHT))
    return bit


@inline
def decide(
    coder: Coder, network: Any, kind: int, component: int, contexts: tuple[int, ...], bit: bool
) -> bool:
    """Code a decision that is a batch by itself."""
    forecast(coder, network, kind, component, int64(0), contexts)
    return settle(coder, network, kind, component, int64(0), bit)

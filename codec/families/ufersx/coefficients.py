"""The coding of single coefficients in the present block. The same code encodes and decodes.

Decisions come in batches whose probabilities are all worked out before any is coded. A processor
can then overlap them, where it would stall on each mispredicted answer.
"""

from typing import Any

import numpy as np

from codec.families.ufersx.arithmetic import PROBABILITY_BITS, Coder
from codec.families.ufersx.contexts import (
    REFINEMENT,
    SIGN,
    SIGNIFICANCE,
    block_contexts,
    refinement_contexts,
    significance_contexts,
)
from codec.families.ufersx.network import decide, forecast, settle
from codec.families.ufersx.significance_map import (
    ENOUGH,
    HEAT,
    LEAN_SHIFT,
    LEANS,
    MAGNITUDE_SHIFT,
    NEW_WEIGHT,
    RADIUS,
    SETTLED,
    WEIGHTS,
    SignificanceMap,
    spread,
)
from codec.families.ufersx.signs import count_agreement, sign_contexts
from codec.families.ufersx.tree import LANES, TILE
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import at_least, convert, load, mask_bits, store, unsigned
from codec.kernels.memory import prefetch

#: A plane begins with a sorting pass for each of these: the least heat that earns a test.
HEATS = (34, 16, 6)
#: The occasions for `test` other than those passes. In a tile one coefficient is known to be
#: significant, and until it is found the model is also told, by `_URGENCY`, how many are left.
IN_SLOT, IN_TILE = 7, 8
_URGENCY = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7])

#: For each mask of 8 bits, the numbers of those that are set, and how many they are.
_SET_BITS = np.array(
    [np.argsort(~mask >> np.arange(8) & 1, stable=True) for mask in range(256)], "i1"
)
_BIT_COUNTS = np.bitwise_count(np.arange(256, dtype=np.uint8))


@inline
def _enlist(site: Any, count: int, at: int, chosen: int) -> int:
    """Add to the batch those of 16 coefficients whose bit is set. Returns its new size."""
    for half in range(2):
        byte = chosen >> 8 * half & 255
        places = convert(load(_SET_BITS, 8 * byte, 8), np.int16) + (at - site.start + 8 * half)
        store(site.batch, count, places)
        count += _BIT_COUNTS[unsigned(byte)]
    return count


@inline(forceinline=False)
def test(
    coder: Coder, network: Any, known: SignificanceMap, at: int, end: int, occasion: int
) -> None:
    """Test, a batch at a time, the hot coefficients of a range, a DC slot or a tile."""
    site, of_block, owing = known.site, block_contexts(known), occasion == IN_TILE
    least = HEATS[occasion] if occasion < len(HEATS) else 0
    width, stride = (TILE, 1 << site.log_w) if owing else (min(end - at, LANES), LANES)
    first = count = 0
    while at < end or first < count:
        if first == count:
            first = count = 0
            while at < end and count < ENOUGH:
                count = _enlist(site, count, at, hot_lanes(known, at, least) & (1 << width) - 1)
                at += stride
        last = first + 1 if owing else count
        question = occasion + _URGENCY[(count - first) * owing]
        owing &= _test_batch(coder, network, known, of_block, question, first, last) == 0
        first = last


@inline
def _test_batch(
    coder: Coder,
    network: Any,
    known: SignificanceMap,
    of_block: tuple[int, ...],
    question: int,
    first: int,
    last: int,
) -> int:
    """Code which coefficients are significant, and then their signs. Returns how many are."""
    state, site = coder.state, known.site
    for place in range(last - first):
        index = site.start + site.batch[unsigned(first + place)]
        prefetch(known.words, index)
        prefetch(known.weights, index + (RADIUS << site.log_w))
        contexts = significance_contexts(known, of_block, index, question)
        forecast(coder, network, SIGNIFICANCE, site.component, place, contexts)
    found, threshold, state.position = 0, 1 << site.plane + MAGNITUDE_SHIFT, site.start
    for place in range(last - first):
        index = unsigned(site.start + site.batch[unsigned(first + place)])
        known.around[index] |= SETTLED
        site.found[unsigned(found)] = place
        truth = state.encoding and known.words[index] >= threshold
        found += settle(coder, network, SIGNIFICANCE, site.component, place, truth)
    first_chance = network.forecasts[0]  # the signs' forecasts take its place
    for place in site.found[:found]:
        chance = network.forecasts[unsigned(place)] if place else first_chance
        _admit(coder, network, known, site.start + site.batch[unsigned(first + place)], chance)
    return found


@inline
def hot_lanes(known: SignificanceMap, at: int, least: int) -> int:
    """Which of 16 coefficients are not settled and have at least this much heat, as bits."""
    return mask_bits(at_least(load(known.around, at, LANES), least << HEAT))


@inline
def _admit(coder: Coder, network: Any, known: SignificanceMap, index: int, chance: int) -> None:
    """Code the sign of a coefficient just found significant. Without its sign it does not count."""
    state, site = coder.state, known.site
    contexts, previous, first = sign_contexts(known, index)
    truth = state.encoding and known.words[unsigned(index)] & 1 == 1
    negative = decide(coder, network, SIGN, site.component, contexts, truth)
    if state.stopped:
        return
    if not state.encoding:
        lean = min(int64(chance) >> PROBABILITY_BITS - 4, LEANS - 1)
        word = 1 << site.plane + MAGNITUDE_SHIFT | lean << LEAN_SHIFT | negative
        known.words[unsigned(index)], known.known_at[unsigned(index)] = word, state.length
    sign = 1 - 2 * negative
    known.weights[unsigned(index)] = sign * NEW_WEIGHT
    count_agreement(site, known.details, previous, first, sign)
    spread(site, known.blocks, known.around, index, int64(NEW_WEIGHT))


@inline
def _weighing(known: SignificanceMap, at: int, least: int) -> int:
    """Which of 16 coefficients have at least this weight, as bits."""
    weights = load(known.weights, at, LANES)
    return mask_bits(at_least(weights, least)) | mask_bits(at_least(weights * -1, least))


@inline
def refine(coder: Coder, network: Any, known: SignificanceMap, end: int) -> None:
    """Code this plane's bit of each coefficient that was significant before it."""
    site = known.site
    at, shift = site.start, site.plane + MAGNITUDE_SHIFT
    while at < end:
        count = 0
        while at < end and count < ENOUGH:
            prefetch(known.words, at)
            count = _enlist(site, count, at, _weighing(known, at, int64(NEW_WEIGHT + 1)))
            at += LANES
        for place in range(count):
            index = site.start + site.batch[unsigned(place)]
            contexts = refinement_contexts(known, index, known.words[unsigned(index)] >> shift + 1)
            forecast(coder, network, REFINEMENT, site.component, place, contexts)
        for place in range(count):
            coder.state.position = index = site.start + site.batch[unsigned(place)]
            truth = known.words[unsigned(index)] >> shift & 1 == 1
            bit = settle(coder, network, REFINEMENT, site.component, place, truth)
            known.words[unsigned(index)] |= bit << shift


@inline
def age(known: SignificanceMap, end: int) -> None:
    """Make ready for the next plane: nothing is tested yet, and known magnitudes weigh more."""
    site = known.site
    for at in range(site.start, end, LANES):
        weights = load(known.weights, at, LANES)
        # The sign bit survives where a weight or its negative has one.
        kept = convert(weights | weights * -1, np.int32) | ~SETTLED
        store(known.around, at, load(known.around, at, LANES) & kept)
    at = site.start
    while at < end:
        count = 0
        while at < end and count < ENOUGH:
            full = _weighing(known, at, int64(WEIGHTS[-1]))
            count = _enlist(site, count, at, _weighing(known, at, int64(1)) ^ full)
            at += LANES
        for place in range(count):
            index = site.start + site.batch[unsigned(place)]
            high_bits = known.words[unsigned(index)] >> site.plane + MAGNITUDE_SHIFT
            weight = WEIGHTS[unsigned(min(high_bits, len(WEIGHTS) - 1))]
            old = known.weights[unsigned(index)]
            known.weights[unsigned(index)] = weight * np.sign(old)
            spread(site, known.blocks, known.around, index, weight - abs(old))

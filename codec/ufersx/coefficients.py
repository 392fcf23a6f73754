"""The coding of single coefficients in the present block. The same code encodes and decodes."""

from typing import Any

import numpy as np

from codec.jit import inline
from codec.lanes import at_least, load, mask_bits, store, trailing_zeros, unsigned
from codec.ufersx.arithmetic import Coder
from codec.ufersx.contexts import (
    REFINEMENT,
    SIGN,
    SIGNIFICANCE,
    refinement_contexts,
    significance_contexts,
)
from codec.ufersx.field import (
    LEAN_SHIFT,
    LEANS,
    MAGNITUDE_SHIFT,
    MAX_HEAT,
    NEW_WEIGHT,
    SETTLED,
    WEIGHTS,
    Field,
    spread,
)
from codec.ufersx.network import decide
from codec.ufersx.signs import count_agreement, find_partners, sign_contexts
from codec.ufersx.tree import LANES

#: The first question of `test` about a tile: it has shown a significant coefficient already.
#: Those after it say how few are left to hold the one that it must have.
IN_TILE = 8
_URGENCY = np.array([0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7])


@inline(forceinline=False)
def test(
    coder: Coder,
    network: Any,
    field: Field,
    start: int,
    end: int,
    least: int,
    question: int,
    owing: int,
) -> int:
    """Test each coefficient of a range that has at least this much heat when its turn comes.

    `owing` counts the untested coefficients among which one is known to be significant; it is 0
    if there is no such debt. Returns what is left of it.
    """
    state, site = coder.state, field.site
    threshold = 1 << site.plane + MAGNITUDE_SHIFT
    for at in range(start, end, LANES):
        ahead = (1 << min(end - at, LANES)) - 1
        pending = mask_bits(at_least(load(field.heat, at, LANES), least)) & ahead
        while pending:
            lane = trailing_zeros(pending)
            state.position = index = at + lane
            contexts = significance_contexts(field, index, question + _URGENCY[unsigned(owing)])
            truth = state.encoding and field.words[unsigned(index)] >= threshold
            found, logit = decide(coder, network, SIGNIFICANCE, site.component, contexts, truth)
            field.heat[unsigned(index)] |= SETTLED
            owing = max(owing - 1, 0)
            if found:
                owing = 0
                _admit(coder, network, field, index, logit)
                pending = mask_bits(at_least(load(field.heat, at, LANES), least)) & ahead
            pending &= -2 << lane
    return owing


@inline
def _admit(coder: Coder, network: Any, field: Field, index: int, logit: int) -> None:
    """Code the sign of a coefficient just found significant. Without its sign it does not count."""
    state, site = coder.state, field.site
    find_partners(site, field.weights, index)
    truth = state.encoding and field.words[unsigned(index)] & 1 == 1
    negative, _ = decide(coder, network, SIGN, site.component, sign_contexts(field, index), truth)
    if state.stopped:
        return
    if not state.encoding:
        lean = min(max((logit >> 6) + 6, 0), LEANS - 1)
        word = 1 << site.plane + MAGNITUDE_SHIFT | lean << LEAN_SHIFT | negative
        field.words[unsigned(index)], field.known_at[unsigned(index)] = word, state.length
    sign = 1 - 2 * negative
    field.weights[unsigned(index)] = sign * NEW_WEIGHT
    count_agreement(site, field.blocks, sign)
    spread(site, field.blocks, field.heat, field.around, index, np.int64(NEW_WEIGHT))


@inline
def _weighing(field: Field, at: int, least: int) -> int:
    """Which of 16 coefficients have at least this weight, as bits."""
    weights = load(field.weights, at, LANES)
    return mask_bits(at_least(weights, least)) | mask_bits(at_least(weights * -1, least))


@inline
def age(field: Field, start: int, end: int) -> None:
    """Begin a plane: nothing is tested yet, and known magnitudes weigh more against it."""
    site = field.site
    for at in range(start, end, LANES):
        heat, weights = load(field.heat, at, LANES), load(field.weights, at, LANES)
        store(field.heat, at, heat & ((weights | weights * -1) | MAX_HEAT))
        pending = _weighing(field, at, np.int64(1)) ^ _weighing(field, at, np.int64(WEIGHTS[-1]))
        while pending:
            index = at + trailing_zeros(pending)
            pending &= pending - 1
            known = field.words[unsigned(index)] >> MAGNITUDE_SHIFT + site.plane + 1
            weight, old = WEIGHTS[min(known, len(WEIGHTS) - 1)], field.weights[unsigned(index)]
            field.weights[unsigned(index)] = weight if old > 0 else -weight
            spread(site, field.blocks, field.heat, field.around, index, weight - abs(old))


@inline
def refine(coder: Coder, network: Any, field: Field, start: int, end: int) -> None:
    """Code this plane's bit of each coefficient that was significant before it."""
    site = field.site
    shift = site.plane + MAGNITUDE_SHIFT
    for at in range(start, end, LANES):
        pending = _weighing(field, at, np.int64(NEW_WEIGHT + 1))
        while pending:
            coder.state.position = index = at + trailing_zeros(pending)
            pending &= pending - 1
            bits = field.words[unsigned(index)] >> shift
            contexts = refinement_contexts(field, index, bits >> 1)
            bit, _ = decide(coder, network, REFINEMENT, site.component, contexts, bits & 1 == 1)
            field.words[unsigned(index)] |= bit << shift

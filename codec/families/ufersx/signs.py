"""Contexts for a sign.

Signs are not noise. Detail that is bunched in one part of a block makes neighbouring coefficients
agree or alternate in a pattern of that block's own, so each block keeps a running count of how
signs have agreed at every offset. Colour follows brightness in the same way.
"""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.contexts import CLASS, place_context, shape_context
from codec.families.ufersx.significance_map import (
    ABOVE,
    FIRST,
    LEFT,
    PREVIOUS,
    RADIUS,
    ROW,
    SignificanceMap,
    columns_inside,
    frequency,
)
from codec.families.ufersx.tree import CELL_LOG
from codec.kernels.casts import int8, int64
from codec.kernels.jit import inline
from codec.kernels.lanes import (
    clamp,
    convert,
    first_lanes,
    load,
    reverse,
    store,
    total,
    unsigned,
    where,
    zeros,
)

# Row k of the partners holds the pairs at the offsets ±(lane − 3, k). Its last lane is spare, and
# the agreement with the earlier components is kept in two of those.
_WITH_PREVIOUS, _WITH_FIRST = ROW - 1, 2 * ROW - 1
_MAX_AGREEMENT = 100
#: How much each partner counts: those in the same row or column in the low half, the others in
#: the high half of a word, so that one sum gives two forecasts.
_SAY = np.array(
    [
        [1, 2, 2, 0, 0, 0, 0, 0],
        [1, 2, 2, 2, 2, 2, 1, 0],
        [1, 1, 2, 2, 2, 1, 1, 0],
        [1, 1, 1, 1, 1, 1, 1, 0],
    ],
    np.int32,
) << 16 * np.outer(np.arange(RADIUS + 1) > 0, np.arange(ROW) != RADIUS).astype(np.int32)
_GRADES = 7
_GRADE = np.minimum(CLASS + 1 >> 1, _GRADES)  # one for every doubling
_FIVE = np.searchsorted((-4, 0, 1, 5), np.arange(-32, 32), "right").astype(np.uint8)


@inline
def _graded(value: int) -> int:
    size = int64(_GRADE[unsigned(min(abs(value), len(_GRADE) - 1))])
    return _GRADES + (size ^ value >> 63) - (value >> 63)


@inline
def _five(weight: int) -> int:
    """Strongly or weakly negative, zero, or weakly or strongly positive."""
    return int64(_FIVE[unsigned(weight + len(_FIVE) // 2)])


@inline
def _colour_partner(site: Any, weights: Array, side: int, index: int) -> int:
    alike = (site.log_ws[side] == site.log_w) & (site.log_hs[side] == site.log_h)
    return alike * weights[unsigned(alike * (site.starts[side] + index - site.start))]


@inline
def _continued(site: Any, weights: Array, side: int, across: int, along: int) -> int:
    """What runs on into this block from `side` and from the opposite one.

    That is the coefficient that is flat across the edge and has the same frequency along it, in
    neighbours that share the whole edge.
    """
    both = min(across, 2)
    for other in range(side, side + 2):
        if side == LEFT:
            alike, place = site.log_hs[other] == site.log_h, along << site.log_ws[other]
        else:
            alike, place = site.log_ws[other] == site.log_w, along
        at = (site.starts[other] + place) * (alike & (site.starts[other] > 0))
        both = both * 5 + _five(weights[unsigned(at)])
    return both


@inline
def sign_contexts(known: SignificanceMap, index: int) -> tuple[tuple[int, ...], int, int]:
    """The contexts, and the partners in earlier components. Leaves the others in the site."""
    site, weights, partners = known.site, known.weights, known.site.partners
    block = known.blocks[unsigned(site.start >> CELL_LOG)]
    agreement = known.details[unsigned(site.start >> CELL_LOG)].agreement
    u, v = frequency(site, index)
    ahead, behind = columns_inside(site, u - RADIUS), columns_inside(site, u - RADIUS - 1)
    votes = zeros(ROW, np.int32)
    for dv in range(RADIUS + 1):
        has_below, has_above = -int64(v + dv < 1 << site.log_h), -int64(v >= dv)
        below = load(weights, index + (dv << site.log_w & has_below) - RADIUS, ROW)
        above = load(weights, index - (dv << site.log_w & has_above) - RADIUS - 1, ROW)
        pairs = (below & ahead & has_below) + reverse(above & behind & has_above)
        store(partners, dv * ROW, pairs)
        agreed = convert(load(agreement, dv * ROW, ROW), np.int16)
        vote = convert(agreed * convert(pairs, np.int16) >> 2, np.int32)
        votes = votes + vote * load(_SAY, dv * ROW, ROW)
    both = total(votes)
    in_line, off_line = int64(np.int16(both)), both + (1 << 15) >> 16
    previous = _colour_partner(site, weights, int64(PREVIOUS), index)
    first = _colour_partner(site, weights, int64(FIRST), index)
    colour = agreement[_WITH_PREVIOUS] * previous + agreement[_WITH_FIRST] * first
    contexts = (
        shape_context(site),
        place_context(u, v),
        _five(partners[2]) * 5 + _five(partners[1]),
        _five(partners[ROW + 3]) * 5 + _five(partners[2 * ROW + 3]),
        _five(partners[ROW + 2]) * 5 + _five(partners[ROW + 4]),
        _five(int8(previous)) * 5 + _five(int8(first)),
        (block.slot * 3 + min(u | v, 2)) * 5 + _five(weights[unsigned(site.start)]),
        _graded(in_line >> 2),
        _graded(off_line >> 2),
        _graded(colour >> 2),
        _continued(site, weights, int64(LEFT), u, v),
        _continued(site, weights, int64(ABOVE), v, u),
    )
    return contexts, previous, first


@inline
def count_agreement(site: Any, details: Array, previous: int, first: int, sign: int) -> None:
    agreement = details[unsigned(site.start >> CELL_LOG)].agreement
    for row in range(RADIUS + 1):
        colour = first if row else previous
        partners = where(first_lanes(ROW - 1, ROW), load(site.partners, row * ROW, ROW), colour)
        old = load(agreement, row * ROW, ROW)
        new = old - (old + 16 >> 5) + partners * sign
        store(agreement, row * ROW, clamp(new, -_MAX_AGREEMENT, _MAX_AGREEMENT))

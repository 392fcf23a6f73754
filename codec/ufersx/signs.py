"""Contexts for a sign.

Signs are not noise. Detail that is bunched in one part of a block makes neighbouring coefficients
agree or alternate in a pattern of that block's own, so each block keeps a running count of how
signs have agreed at every offset. Edges run on into the next block, and colour follows brightness.
"""

from typing import Any

import numpy as np

from codec.jit import inline
from codec.lanes import clamp, convert, load, reverse, store, total, unsigned
from codec.picture import Array
from codec.ufersx.contexts import CLASS, place_context, shape_context
from codec.ufersx.field import (
    ABOVE,
    BELOW,
    FIRST,
    LEFT,
    PREVIOUS,
    RADIUS,
    RIGHT,
    ROW,
    Field,
    columns_inside,
    frequency,
)
from codec.ufersx.tree import CELL_LOG

_PARTNERS = (RADIUS + 1) * ROW
#: Row k of the partners holds the pairs at ±(lane − 3, k). Its last lane is spare, and two of
#: those take the same coefficient in the earlier components.
_IN_PREVIOUS, _IN_FIRST = ROW - 1, 2 * ROW - 1
_MAX_AGREEMENT = 100


def _selections() -> Array:
    """Which partners each of four forecasts listens to."""
    chosen = np.zeros((4, RADIUS + 1, ROW), np.int16)
    chosen[0, 0, :RADIUS] = chosen[0, 1:, RADIUS] = 1  # in the same row or column
    chosen[1, 1:3, 1:6] = 1 - chosen[0, 1:3, 1:6]  # others nearby
    chosen[2, 1:, :-1] = 1 - chosen[:2, 1:, :-1].sum(axis=0)  # the rest
    chosen[3, :2, -1] = 1
    return chosen


_SELECTIONS = _selections()
_GRADE = np.minimum(CLASS + 1 >> 1, 7)  # one for every doubling


@inline
def find_partners(site: Any, weights: Array, index: int) -> None:
    """Sum the signed weights at each offset and its opposite."""
    u, v = frequency(site, index)
    ahead, behind = columns_inside(site, u - RADIUS), columns_inside(site, u - RADIUS - 1)
    for dv in range(RADIUS + 1):
        has_below, has_above = v + dv < 1 << site.log_h, v >= dv
        below = load(weights, index + (dv * has_below << site.log_w) - RADIUS, ROW)
        above = load(weights, index - (dv * has_above << site.log_w) - RADIUS - 1, ROW)
        pairs = (below & ahead & -np.int64(has_below)) + reverse(
            above & behind & -np.int64(has_above)
        )
        store(site.partners, dv * ROW, pairs)
    for side, lane in ((PREVIOUS, _IN_PREVIOUS), (FIRST, _IN_FIRST)):
        alike = (site.log_ws[side] == site.log_w) & (site.log_hs[side] == site.log_h)
        site.partners[lane] = alike * weights[unsigned(site.counterparts[side])]


@inline
def count_agreement(site: Any, blocks: Array, sign: int) -> None:
    agreement = blocks[unsigned(site.start >> CELL_LOG)].agreement
    old, partners = load(agreement, 0, _PARTNERS), load(site.partners, 0, _PARTNERS)
    new = old - (old + 16 >> 5) + partners * sign
    store(agreement, 0, clamp(new, -_MAX_AGREEMENT, _MAX_AGREEMENT))


@inline
def _graded(value: int, grades: int) -> int:
    """From 0 to 2 × grades, with 0 in the middle."""
    size = min(np.int64(_GRADE[unsigned(min(abs(value), len(_GRADE) - 1))]), grades)
    return grades + (size if value > 0 else -size)


@inline
def _five(weight: int) -> int:
    return 2 + (weight > 0) + (weight > 4) - (weight < 0) - (weight < -4)


@inline
def _along(site: Any, weights: Array, side: int, u: int, v: int) -> int:
    """A neighbour's coefficient on the first row or column, if it is the same wave as ours."""
    log_w = site.log_ws[side]
    alike = ((log_w == site.log_w) | (u == 0)) & ((site.log_hs[side] == site.log_h) | (v == 0))
    return (alike & (u | v > 0)) * weights[unsigned(site.starts[side] + alike * ((v << log_w) + u))]


@inline
def sign_contexts(field: Field, index: int) -> tuple[int, ...]:
    site, weights, partners = field.site, field.weights, field.site.partners
    block = field.blocks[unsigned(site.start >> CELL_LOG)]
    u, v = frequency(site, index)
    votes = convert(load(block.agreement, 0, _PARTNERS), np.int16)
    votes = votes * convert(load(partners, 0, _PARTNERS), np.int16) >> 2
    in_line = total(votes * load(_SELECTIONS, 0, _PARTNERS))
    near = total(votes * load(_SELECTIONS, _PARTNERS, _PARTNERS))
    far = total(votes * load(_SELECTIONS, 2 * _PARTNERS, _PARTNERS))
    colour = total(votes * load(_SELECTIONS, 3 * _PARTNERS, _PARTNERS))

    zero = np.int64(0)
    down = _along(site, weights, np.int64(ABOVE), u, zero)
    down += (1 - 2 * (v & 1)) * _along(site, weights, np.int64(BELOW), u, zero)
    across = _along(site, weights, np.int64(LEFT), zero, v)
    across += (1 - 2 * (u & 1)) * _along(site, weights, np.int64(RIGHT), zero, v)
    slot = np.int64(weights[site.start])
    if index == site.start:
        for side in range(BELOW + 1):
            slot += weights[site.starts[side]] * (
                field.blocks[site.starts[side] >> CELL_LOG].slot == 0
            )
    four, seven = np.int64(4), np.int64(7)
    return (
        shape_context(site),
        place_context(u, v),
        _five(partners[2]) * 5 + _five(partners[1]),
        _five(partners[ROW + 3]) * 5 + _five(partners[2 * ROW + 3]),
        _five(partners[ROW + 2]) * 5 + _five(partners[ROW + 4]),
        _five(partners[_IN_PREVIOUS]) * 5 + _five(partners[_IN_FIRST]),
        min(v, 2 + (v & 1)) * 9 + _graded(down // 2, four),
        min(u, 2 + (u & 1)) * 9 + _graded(across // 2, four),
        (block.slot * 3 + min(u | v, 2)) * 5 + _five(np.int8(slot)),
        _graded(in_line >> 1, seven),
        _graded(near >> 1, seven),
        _graded(far >> 1, seven),
        _graded(in_line + near + far >> 2, seven),
        _graded(colour, seven),
    )

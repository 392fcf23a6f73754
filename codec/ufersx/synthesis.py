"""From a parsed stream to the samples of one component, at any length, place and scale."""

from typing import NamedTuple

import numpy as np

from codec.jit import inline, kernel
from codec.lanes import unsigned
from codec.picture import Array
from codec.ufersx.bases import MAX_REACH, Matrix, multiply, part, plain, transposed
from codec.ufersx.coding import Parsed
from codec.ufersx.field import LEAN_SHIFT, LEANS, MAGNITUDE_SHIFT
from codec.ufersx.tree import (
    HALF_ROOT_TWO,
    Layout,
    halve_leaf,
    node_place,
    root_start,
    set_leaf,
)

#: Where in its interval a coefficient is put: by its lean while only one bit is known, and after.
CENTRES = np.array([0.27, 0.045, 0.1, 0.0], np.float32)


class Cursor(NamedTuple):
    """How far a prefix gets."""

    length: int
    plane: int
    refined: int  # the coefficients before this one have their bit of `plane`


@inline(fastmath=False)
def value_at(parsed: Parsed, cursor: Cursor, index: int, centres: Array) -> float:
    at = unsigned(index)
    word = parsed.words[at]
    magnitude = np.int32(word >> MAGNITUDE_SHIFT)
    plane = np.int32(cursor.plane)
    low = np.int32(plane + ((index >= cursor.refined) & (magnitude >> plane > 1)))
    known = np.int32(magnitude >> low)
    lean = np.float32(np.int32(word >> LEAN_SHIFT & LEANS - 1))
    centre = (
        centres[0] + centres[1] * lean
        if known == 1
        else np.float32(0.5) - centres[2] / np.float32(known)
    )
    value = np.float32(np.int32(known << low)) + centre * np.float32(np.int32((1 << low) - 1))
    is_known = (parsed.known_at[at] <= np.uint32(cursor.length)) & (word != 0)
    return (-value if word & 1 else value) if is_known else np.float32(0)


@kernel(_nrt=False)
def synthesise(
    parsed: Parsed,
    layout: Layout,
    cursor: Cursor,
    component: int,
    roots: tuple[int, int, int, int],
    wanted: tuple[int, int, int, int],
    shrink: int,
    dct: Array,
    out: Matrix,
    centres: Array,
    spare: tuple[Array, Array, Matrix],
    leaves: Array,
) -> int:
    """Add the inverse DCTs of a rectangle of roots to `out`, at a scale of 2 ** -shrink.

    Blocks too far from `wanted` to matter are skipped. Rectangles are (left, top, right, bottom),
    the second in samples of `out`. Returns the other blocks, at that scale, for lapping.
    """
    left, top, right, bottom = roots
    nodes, values, across = spare
    margin = 2 * MAX_REACH >> shrink
    kept = 0
    for row in range(top, bottom):
        for column in range(left, right):
            x, y = column - left << layout.log_w, row - top << layout.log_h
            set_leaf(nodes, 0, root_start(layout, component, row, column), x, y, *layout[3:5])
            nodes[0].dc = value_at(parsed, cursor, nodes[0].start, centres)
            for at in range(_unfold(parsed, cursor, nodes, shrink, centres)):
                leaf = nodes[at]
                x, y = leaf.x >> shrink, leaf.y >> shrink
                log_w, log_h = max(leaf.log_w - shrink, 0), max(leaf.log_h - shrink, 0)
                if (
                    wanted[0] - margin - (1 << log_w) < x < wanted[2] + margin
                    and wanted[1] - margin - (1 << log_h) < y < wanted[3] + margin
                ):
                    rows, columns = _gather(
                        parsed, cursor, leaf, log_w, log_h, shrink, values, centres
                    )
                    width = 1 << log_w
                    multiply(
                        Matrix(values, 0, width),
                        plain(dct, log_w),
                        across,
                        rows,
                        columns,
                        width,
                        False,
                    )
                    multiply(
                        transposed(dct, log_h),
                        across,
                        part(out, y, x),
                        1 << log_h,
                        rows,
                        width,
                        True,
                    )
                    if min(log_w, log_h) >= 2:
                        set_leaf(leaves, kept, leaf.start, x, y, log_w, log_h)
                        kept += 1
    return kept


@inline
def _unfold(parsed: Parsed, cursor: Cursor, nodes: Array, shrink: int, centres: Array) -> int:
    """Split the root in nodes[0] as far as is known and visible, undoing the Haar transform."""
    at, count = 0, 1
    while at < count:
        node = nodes[at]
        told = parsed.nodes[node_place(node.start, node.log_w + node.log_h)]
        if told.split and told.known_at <= cursor.length and max(node.log_w, node.log_h) > shrink:
            halve_leaf(nodes, at, count, told.split)
            difference = value_at(parsed, cursor, nodes[count].start, centres)
            nodes[count].dc = (node.dc - difference) * HALF_ROOT_TWO
            node.dc = (node.dc + difference) * HALF_ROOT_TWO
            count += 1
        else:
            at += 1
    return count


@inline
def _gather(
    parsed: Parsed,
    cursor: Cursor,
    leaf: Array,
    log_w: int,
    log_h: int,
    shrink: int,
    values: Array,
    centres: Array,
) -> tuple[int, int]:
    """A block's lowest frequencies, scaled to the output, and how many rows and columns hold any."""
    # A block thinner than a sample of the output adds its share to that sample.
    gain = np.float32(
        np.sqrt(1 << leaf.log_w + leaf.log_h + log_w + log_h) / (1 << 2 * shrink + log_w + log_h)
    )
    used_rows = used_columns = 1
    for v in range(1 << log_h):
        for u in range(1 << log_w):
            value = value_at(parsed, cursor, leaf.start + (v << leaf.log_w) + u, centres)
            values[unsigned((v << log_w) + u)] = value * gain
            if value != 0:
                used_rows, used_columns = v + 1, max(used_columns, u + 1)
    values[0] = leaf.dc * gain
    return used_rows, used_columns

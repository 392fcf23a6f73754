"""From a parsed stream to the samples of one component, at any length, place and scale."""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.contract.protocols import Region
from codec.families.ufersx.bases import (
    BASES,
    MAX_REACH,
    SIDE,
    SLACK,
    Matrix,
    multiply,
    part,
    plain,
    scratch,
    transposed,
)
from codec.families.ufersx.coding import Parsed
from codec.families.ufersx.lapping import lap
from codec.families.ufersx.significance_map import LEAN_SHIFT, LEANS, MAGNITUDE_SHIFT
from codec.families.ufersx.tree import (
    CELL_LOG,
    HALF_ROOT_TWO,
    LANES,
    LEAF_RECORD,
    MIN_LOG,
    Layout,
    halve_leaf,
    node_place,
    root_start,
    set_leaf,
)
from codec.families.ufersx.weighting import (
    Weighting,
    boost_of,
    root_weight,
    row_start,
    slot_weight,
    weights_at,
)
from codec.kernels.casts import flag, int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import (
    aligned_zeros,
    at_least,
    bit_count,
    bit_length,
    convert,
    first_lanes,
    load,
    mask_bits,
    store,
    unsigned,
    where,
    zeros,
)
from codec.kernels.memory import prefetch


class Cursor(NamedTuple):
    """How far a prefix gets."""

    length: int
    plane: int
    refined: int  # the coefficients before this one have their bit of `plane`
    centres: tuple[float, float, float]  # see `Tuning`


def synthesise(
    parsed: Parsed,
    layout: Layout,
    cursor: Cursor,
    component: int,
    weighting: Weighting,
    tile: Region,
    shrink: int,
) -> tuple[Matrix, Array]:
    """The samples of `tile`, which is given at a scale of 2 ** -shrink, and the blocks near it.

    The blocks' places count from the start of the matrix's data.
    """
    margin = MAX_REACH << shrink
    left = max((tile.x << shrink) - margin >> layout.log_w, 0)
    top = max((tile.y << shrink) - margin >> layout.log_h, 0)
    right = min(-(-(tile.x + tile.width << shrink) - margin >> layout.log_w), layout.columns)
    bottom = min(-(-(tile.y + tile.height << shrink) - margin >> layout.log_h), layout.rows)
    origin_x, origin_y = left << layout.log_w, top << layout.log_h
    width = -(origin_x - (right << layout.log_w) >> shrink)
    height = -(origin_y - (bottom << layout.log_h) >> shrink)
    x, y = tile.x - (origin_x >> shrink), tile.y - (origin_y >> shrink)

    # Rows a power of two apart would compete for the same lines of the cache.
    stride = (width + LANES | LANES) & -LANES
    out = Matrix(aligned_zeros((height + 1) * stride + SLACK, np.float32), 0, stride)
    leaves = np.empty(height * width >> CELL_LOG, LEAF_RECORD)
    roots, wanted = (left, top, right, bottom), (x, y, x + tile.width, y + tile.height)
    spare = np.empty(SIDE * SIDE >> CELL_LOG, LEAF_RECORD), scratch(), scratch()
    count = _add_blocks(
        parsed,
        layout,
        cursor,
        component,
        weighting,
        roots,
        wanted,
        shrink,
        BASES.dct,
        out,
        spare,
        leaves,
    )
    height = min(height, -(origin_y - layout.height >> shrink))
    width = min(width, -(origin_x - layout.width >> shrink))
    lap(out, leaves[:count], height, width, forward=False)
    return Matrix(out.data, y * stride + x, stride), leaves[:count]


@kernel(_nrt=False)
def _add_blocks(
    parsed: Parsed,
    layout: Layout,
    cursor: Cursor,
    component: int,
    weighting: Weighting,
    roots: tuple[int, int, int, int],
    wanted: tuple[int, int, int, int],
    shrink: int,
    dct: Array,
    out: Matrix,
    spare: tuple[Array, Matrix, Matrix],
    leaves: Array,
) -> int:
    """Add the inverse DCTs of the blocks near `wanted` to `out`, and list those to lap.

    Both rectangles are (left, top, right, bottom).
    """
    nodes, values, across = spare
    origin = roots[0] << layout.log_w, roots[1] << layout.log_h
    margin, kept = 2 * MAX_REACH, 0
    merged = min(shrink, layout.log_w) + min(shrink, layout.log_h)  # log of samples in one of `out`
    for row in range(roots[1], roots[3]):
        for column in range(roots[0], roots[2]):
            x, y = column - roots[0] << layout.log_w, row - roots[1] << layout.log_h
            start = root_start(layout, component, row, column)
            set_leaf(nodes, int64(0), start, x, y, layout.log_w, layout.log_h)
            _fetch_root(parsed, start + (1 << layout.log_w + layout.log_h))
            count = _unfold(parsed, cursor, weighting, origin, nodes, shrink, values.data)
            for at in range(count * (shrink > 0)):
                _fetch_rows(parsed, cursor, nodes[at], shrink)
            for at in range(count):
                leaf = nodes[at]
                x, y = leaf.x >> shrink, leaf.y >> shrink
                log_w, log_h = max(leaf.log_w - shrink, 0), max(leaf.log_h - shrink, 0)
                width, height = 1 << log_w, 1 << log_h
                if not wanted[0] - margin - width < x < wanted[2] + margin:
                    continue
                if not wanted[1] - margin - height < y < wanted[3] + margin:
                    continue
                rows, columns = _gather(
                    parsed, cursor, weighting, leaf, log_w, log_h, merged, values.data
                )
                multiply(values, plain(dct, log_w), across, rows, columns, width, flag(False))
                multiply(
                    transposed(dct, log_h),
                    across,
                    part(out, y, x),
                    height,
                    rows,
                    width,
                    flag(True),
                )
                if min(log_w, log_h) >= MIN_LOG:
                    set_leaf(leaves, kept, leaf.start, x, y, log_w, log_h)
                    leaves[kept].boost, leaves[kept].found = leaf.boost, leaf.found
                    kept += 1
    return kept


@inline
def _fetch_root(parsed: Parsed, start: int) -> None:
    """Have the next root's tree on its way from memory while this one is drawn."""
    prefetch(parsed.words, start)
    prefetch(parsed.known_at, start)
    for cell in range(start >> CELL_LOG, start + SIDE * SIDE >> CELL_LOG, LANES):
        prefetch(parsed.waits, cell)
        prefetch(parsed.nodes, cell)


@inline
def _fetch_rows(parsed: Parsed, cursor: Cursor, leaf: Any, shrink: int) -> None:
    """The rows of a reduced block lie too far apart for the processor to foresee."""
    for v in range(1 << leaf.log_h >> shrink):
        at = leaf.start + (v << leaf.log_w)
        at *= parsed.waits[unsigned(at >> CELL_LOG)] < cursor.length
        prefetch(parsed.words, at)
        prefetch(parsed.known_at, at)


@inline
def values_at(parsed: Parsed, cursor: Cursor, at: int) -> tuple[Any, Any]:
    """Sixteen coefficients as the prefix knows them, and the mask of those that are significant."""
    words = load(parsed.words, at, LANES)
    words = where(at_least(load(parsed.known_at, at, LANES), cursor.length + 1), words * 0, words)
    magnitudes, plane = words >> MAGNITUDE_SHIFT, zeros(LANES, np.int32) + cursor.plane
    older = where(at_least(magnitudes >> plane, 2), plane + 1, plane)
    low = where(first_lanes(min(max(cursor.refined - at, 0), LANES), LANES), plane, older)
    known = magnitudes >> low
    leans = convert(words >> LEAN_SHIFT & LEANS - 1, np.float32)
    first, per_lean, later = cursor.centres
    centres = where(at_least(known * -1, -1), leans * per_lean + first, later)
    widths = convert((plane * 0 + 1 << low) - 1, np.float32)
    values = convert(known << low, np.float32) + centres * widths
    significant = at_least(words, 1)
    return where(significant, where(at_least(words & 1, 1), values * -1, values), 0), significant


@inline
def _unfold(
    parsed: Parsed,
    cursor: Cursor,
    weighting: Weighting,
    origin: tuple[int, int],
    nodes: Array,
    shrink: int,
    spare: Array,
) -> int:
    """Split the root in nodes[0] as far as is known and visible, undoing the Haar transform."""
    store(spare, 0, values_at(parsed, cursor, nodes[0].start)[0])
    nodes[0].dc = spare[0] / root_weight(weighting)
    at, count = int64(0), int64(1)
    while at < count:
        node = nodes[at]
        log_w, log_h = int64(node.log_w), int64(node.log_h)
        node.boost = boost_of(weighting, origin[0] + node.x, origin[1] + node.y, log_w, log_h)
        told = parsed.nodes[node_place(node.start, log_w + log_h)]
        if told.split and told.known_at <= cursor.length and max(log_w, log_h) > shrink:
            halve_leaf(nodes, at, count, told.split)
            store(spare, 0, values_at(parsed, cursor, nodes[count].start)[0])
            gap = spare[0] / slot_weight(weighting, log_w, log_h, int64(told.split), node.boost)
            nodes[count].dc = (node.dc - gap) * HALF_ROOT_TWO
            node.dc = (node.dc + gap) * HALF_ROOT_TWO
            count += 1
        else:
            at += 1
    return count


@inline
def _gather(
    parsed: Parsed,
    cursor: Cursor,
    weighting: Weighting,
    leaf: Any,
    log_w: int,
    log_h: int,
    merged: int,
    values: Array,
) -> tuple[int, int]:
    """Fetch a block's lowest frequencies, to scale. Returns how many rows and columns hold any."""
    # A block thinner than a sample of the output adds its share to that sample.
    gain = np.sqrt(1 << leaf.log_w + leaf.log_h + log_w + log_h) / (1 << merged + log_w + log_h)
    first = leaf.start >> CELL_LOG
    cells, last = max(1 << log_h + leaf.log_w >> CELL_LOG, 1), 0
    for cell in range(0, cells, LANES):
        waiting = at_least(load(parsed.waits, first + cell, LANES), cursor.length)
        present = ~mask_bits(waiting) & (1 << min(cells - cell, LANES)) - 1
        last = cell + bit_length(present) if present else last
    rows = min(max(last << CELL_LOG, 1) - 1 >> leaf.log_w, (1 << log_h) - 1) + 1
    leaf.found = 0
    used, inside = 1, (1 << min(1 << log_w, LANES)) - 1
    for v in range(rows):
        for u in range(0, 1 << log_w, LANES):
            at = leaf.start + (v << leaf.log_w) + u
            if parsed.waits[unsigned(at >> CELL_LOG)] < cursor.length:
                row, significant = values_at(parsed, cursor, at)
                place = row_start(int64(leaf.log_w), int64(leaf.log_h), v) + u
                store(values, v * SIDE + u, row * gain / weights_at(weighting, place, leaf.boost))
                found = mask_bits(significant) & inside
                used, leaf.found = used | found << u, leaf.found + bit_count(found)
            else:
                store(values, v * SIDE + u, zeros(LANES, np.float32))
    values[0] = leaf.dc * gain
    return rows, 1 << log_w if used < 0 else bit_length(used)

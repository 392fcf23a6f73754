"""From pixels to trees of blocks and their integer coefficients."""

from functools import partial
from typing import Any

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.families.ufersx.bases import (
    BASES,
    MAX_REACH,
    SIDE,
    SLACK,
    Matrix,
    dct_matrix,
    multiply,
    part,
    plain,
    scratch,
    transposed,
)
from codec.families.ufersx.colour import colour_matrix, sample_scale
from codec.families.ufersx.lapping import lap
from codec.families.ufersx.search import choose_blocks
from codec.families.ufersx.significance_map import pack
from codec.families.ufersx.tree import CELL, CELL_LOG, HALF_ROOT_TWO, NODE_RECORD, Layout, leaves_of
from codec.kernels.allocation import carve
from codec.kernels.casts import flag, float32
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

#: Blocks are chosen for a step that is a share of the magnitude which another share of the
#: coefficients of a 16×16 DCT exceed.
_STEP_SHARE, _SIGNIFICANT_SHARE = 0.6, 0.08
_MOST_PROBES = 32  # blocks along each side, to find that step
_STRIP_SAMPLES = 1 << 16


def analyse(picture: Picture, layout: Layout, angles: bytes, job: Job) -> tuple[Array, Array]:
    """The split of every node, and the coefficients."""
    nodes, coefficients = carve((layout.cells, NODE_RECORD), (layout.places, np.int32))
    step = 0.0
    for component in range(layout.components):
        share = job.part(component / layout.components, (component + 1) / layout.components)
        samples = _samples(picture, layout, angles, component)
        step = max(step, _typical_step(samples, layout))
        choose = partial(choose_blocks, samples, layout, component, step, nodes)
        share.part(0.1, 0.8).map(choose, range(layout.rows))
        leaves = leaves_of(layout, component, nodes, 0)
        lap(samples, leaves, layout.height, layout.width, forward=True)
        share.report(0.9)
        _transform(samples, layout, leaves, BASES.dct, scratch(), scratch().data, coefficients)
        _merge_dcs(layout, leaves, np.zeros(SIDE * SIDE >> CELL_LOG), coefficients)
    return nodes, coefficients


def _samples(picture: Picture, layout: Layout, angles: bytes, component: int) -> Matrix:
    """One component around zero, its border repeated to fill the roots and MAX_REACH more."""
    pixels = np.atleast_3d(picture.pixels)
    weights = colour_matrix(picture.channels, angles)[component] * sample_scale(picture.depth)
    middle = float32(weights.sum() * (picture.peak + 1) / 2)
    height, width = (side + 2 * MAX_REACH for side in layout.padded)
    data = np.zeros(height * width + SLACK, np.float32)
    plane = data[: height * width].reshape(height, width)
    bottom, right = MAX_REACH + layout.height, MAX_REACH + layout.width
    inside = plane[MAX_REACH:bottom, MAX_REACH:right]
    strip = 1 + _STRIP_SAMPLES // layout.width
    for y in range(0, layout.height, strip):
        for channel in np.flatnonzero(weights):
            inside[y : y + strip] += pixels[y : y + strip, :, channel] * float32(weights[channel])
        inside[y : y + strip] -= middle
    plane[:, :MAX_REACH], plane[:, right:] = plane[:, [MAX_REACH]], plane[:, [right - 1]]
    plane[:MAX_REACH], plane[bottom:] = plane[MAX_REACH], plane[bottom - 1]
    return Matrix(data, MAX_REACH * width + MAX_REACH, width)


def _typical_step(samples: Matrix, layout: Layout) -> float:
    plane = samples.data[:-SLACK].reshape(-1, samples.stride)
    rows, columns = (layout.height + 15) // 16, (layout.width + 15) // 16
    blocks = plane[: 16 * rows, : 16 * columns].reshape(rows, 16, columns, 16).swapaxes(1, 2)
    probes = blocks[:: 1 + rows // _MOST_PROBES, :: 1 + columns // _MOST_PROBES]
    basis = dct_matrix(16).astype(np.float32)
    magnitudes = np.abs(basis @ probes @ basis.T).ravel()
    rank = int(len(magnitudes) * (1 - _SIGNIFICANT_SHARE))
    return max(float(np.partition(magnitudes, rank)[rank]) * _STEP_SHARE, 1.0)


@kernel(_nrt=False)
def _transform(
    samples: Matrix,
    layout: Layout,
    leaves: Array,
    dct: Array,
    across: Matrix,
    both: Array,
    coefficients: Array,
) -> None:
    """The DCT of each block that touches the picture. DCs are left in `leaves`."""
    for leaf in leaves:
        if _touches(layout, leaf):
            width, height = 1 << leaf.log_w, 1 << leaf.log_h
            block = part(samples, leaf.y, leaf.x)
            multiply(block, transposed(dct, leaf.log_w), across, height, width, width, flag(False))
            multiply(
                plain(dct, leaf.log_h),
                across,
                Matrix(both, 0, width),
                height,
                height,
                width,
                flag(False),
            )
            leaf.dc = both[0]
            for i in range(width * height):
                coefficients[unsigned(leaf.start + i)] = pack(both[i])


@kernel(_nrt=False)
def _merge_dcs(layout: Layout, leaves: Array, dcs: Array, coefficients: Array) -> None:
    """A Haar transform of the DCs up each tree, into the DC slots.

    A half that lies outside the picture takes the DC of the other, which costs nothing.
    """
    root_area = 1 << layout.log_w + layout.log_h
    cells = root_area >> CELL_LOG
    for at in range(len(leaves) - 1, -1, -1):
        leaf = leaves[at]
        cell = (leaf.start - CELL & root_area - 1) >> CELL_LOG
        dc, span = np.float64(leaf.dc), 1 << leaf.log_w + leaf.log_h - CELL_LOG
        while span < cells and not cell & span:
            other = dc if np.isnan(dcs[cell + span]) else dcs[cell + span]
            coefficients[leaf.start + (span << CELL_LOG)] = pack((dc - other) * HALF_ROOT_TWO)
            dc, span = (dc + other) * HALF_ROOT_TWO, 2 * span
        dcs[cell] = dc if _touches(layout, leaf) else np.nan
        if cell == 0:
            coefficients[leaf.start] = pack(dc)


@inline
def _touches(layout: Layout, leaf: Any) -> bool:
    return leaf.x < layout.width and leaf.y < layout.height

"""From pixels to trees of blocks and their integer coefficients."""

from functools import partial
from typing import Any, NamedTuple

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
from codec.families.ufersx.colour import Components
from codec.families.ufersx.lapping import lap
from codec.families.ufersx.masking import fit_mask, neutral_mask
from codec.families.ufersx.search import choose_blocks
from codec.families.ufersx.significance_map import MAGNITUDE_SHIFT, pack
from codec.families.ufersx.tree import (
    CELL,
    CELL_LOG,
    HALF_ROOT_TWO,
    HALVE_WIDTH,
    NODE_RECORD,
    Layout,
    leaves_of,
)
from codec.families.ufersx.tunings import Tuning
from codec.families.ufersx.weighting import (
    Weighting,
    boost_of,
    root_weight,
    row_start,
    slot_weight,
    weight_at,
    weighting_for,
)
from codec.kernels.allocation import carve
from codec.kernels.casts import flag, int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

#: For PSNR, blocks are chosen for a step that is a share of the magnitude which another share of
#: the coefficients of a 16×16 DCT exceed.
_STEP_SHARE, _SIGNIFICANT_SHARE = 0.84, 0.08
#: For the eye, for this share of the span: weighted, it gives much the same quality in any picture.
_STEP_FOR_THE_EYE = 0.052
_MOST_PROBES = 32  # blocks along each side, to find that step
_STRIP_SAMPLES = 1 << 16


class Analysis(NamedTuple):
    nodes: Array  # the split of every node
    words: Array  # the coefficients
    mask: Array

    @property
    def planes(self) -> int:
        return (int(self.words.max()) >> MAGNITUDE_SHIFT).bit_length()


def analyse(
    picture: Picture, layout: Layout, tuning: Tuning, components: Components, job: Job
) -> Analysis:
    nodes, words = carve((layout.cells, NODE_RECORD), (layout.places, np.int32))
    step, mask = 0.0, neutral_mask(layout)
    for component in range(layout.components):
        share = job.part(component / layout.components, (component + 1) / layout.components)
        samples = _samples(picture, layout, components, component)
        if component == 0 and tuning.is_perceptual:
            mask = fit_mask(_roots(samples), components.span, layout)
        weighting = weighting_for(tuning, layout.components, component, mask)
        if tuning.is_perceptual:
            step = _STEP_FOR_THE_EYE * components.span
        else:
            step = max(step, _typical_step(samples, layout))
        choose = partial(choose_blocks, samples, layout, component, weighting, step, nodes)
        share.part(0.1, 0.8).map(choose, range(layout.rows))
        leaves = leaves_of(layout, component, nodes, 0)
        lap(samples, leaves, layout.height, layout.width, forward=True)
        share.report(0.9)
        _transform(samples, layout, leaves, weighting, BASES.dct, scratch(), scratch().data, words)
        _merge_dcs(layout, leaves, nodes, weighting, np.zeros(SIDE * SIDE >> CELL_LOG), words)
    return Analysis(nodes, words, mask)


def _samples(picture: Picture, layout: Layout, components: Components, component: int) -> Matrix:
    """One component around zero, its border repeated to fill the roots and MAX_REACH more."""
    pixels = np.atleast_3d(picture.pixels)
    height, width = (side + 2 * MAX_REACH for side in layout.padded)
    data = np.zeros(height * width + SLACK, np.float32)
    plane = data[: height * width].reshape(height, width)
    bottom, right = MAX_REACH + layout.height, MAX_REACH + layout.width
    inside = plane[MAX_REACH:bottom, MAX_REACH:right]
    strip = 1 + _STRIP_SAMPLES // layout.width
    for y in range(0, layout.height, strip):
        inside[y : y + strip] = components.samples(pixels[y : y + strip], component)
    plane[:, :MAX_REACH], plane[:, right:] = plane[:, [MAX_REACH]], plane[:, [right - 1]]
    plane[:MAX_REACH], plane[bottom:] = plane[MAX_REACH], plane[bottom - 1]
    return Matrix(data, MAX_REACH * width + MAX_REACH, width)


def _roots(samples: Matrix) -> Array:
    plane = samples.data[:-SLACK].reshape(-1, samples.stride)
    return plane[MAX_REACH:-MAX_REACH, MAX_REACH:-MAX_REACH]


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
    weighting: Weighting,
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
            boost = boost_of(
                weighting, int64(leaf.x), int64(leaf.y), int64(leaf.log_w), int64(leaf.log_h)
            )
            for v in range(height):
                first = row_start(int64(leaf.log_w), int64(leaf.log_h), v)
                for u in range(width):
                    value = both[unsigned(v * width + u)] * weight_at(weighting, first + u, boost)
                    coefficients[unsigned(leaf.start + v * width + u)] = pack(value)


@kernel(_nrt=False)
def _merge_dcs(
    layout: Layout,
    leaves: Array,
    nodes: Array,
    weighting: Weighting,
    dcs: Array,
    coefficients: Array,
) -> None:
    """A Haar transform of the DCs up each tree, into the DC slots.

    A half that lies outside the picture takes the DC of the other, which costs nothing.
    """
    root_area = 1 << layout.log_w + layout.log_h
    cells = root_area >> CELL_LOG
    for at in range(len(leaves) - 1, -1, -1):
        leaf = leaves[at]
        cell = (leaf.start - CELL & root_area - 1) >> CELL_LOG
        dc, span = np.float64(leaf.dc), 1 << leaf.log_w + leaf.log_h - CELL_LOG
        log_w, log_h = int64(leaf.log_w), int64(leaf.log_h)
        while span < cells and not cell & span:
            other = dc if np.isnan(dcs[cell + span]) else dcs[cell + span]
            slot = leaf.start + (span << CELL_LOG)
            split = int64(nodes[slot >> CELL_LOG].split)
            log_w, log_h = log_w + (split == HALVE_WIDTH), log_h + (split != HALVE_WIDTH)
            boost = boost_of(weighting, int64(leaf.x), int64(leaf.y), log_w, log_h)
            weight = slot_weight(weighting, log_w, log_h, split, boost)
            coefficients[slot] = pack((dc - other) * HALF_ROOT_TWO * weight)
            dc, span = (dc + other) * HALF_ROOT_TWO, 2 * span
        dcs[cell] = dc if _touches(layout, leaf) else np.nan
        if cell == 0:
            coefficients[leaf.start] = pack(dc * root_weight(weighting))


@inline
def _touches(layout: Layout, leaf: Any) -> bool:
    return leaf.x < layout.width and leaf.y < layout.height

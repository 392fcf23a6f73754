"""Where the bits of a prefix went, by kind and by place.

The prefix is decoded again with every significance test counted, as only the inspector wants that.
"""

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.insight import StreamInsight
from codec.families.embedded.coder import Record
from codec.families.embedded.scheme import Scheme
from codec.kernels.casts import int64
from codec.kernels.jit import kernel
from codec.kernels.lanes import bit_length

#: The maps of subbands are halved until they have no more than this each way.
_LARGEST_MAP = 1024


def inspect(scheme: Scheme, plane_count: int, payload: bytes, job: Job) -> StreamInsight:
    layout, transform = scheme.layout, scheme.transform
    first_pixel = layout.first_node(1)
    tests = np.zeros(first_pixel + layout.size, np.uint8)
    decoded = scheme.follow(plane_count, payload, job.part(0, 0.6), Record(tests=tests))
    words, planes = decoded.words(layout), decoded.timeline.planes

    bits = min(8 * len(payload), planes[-1].refinement + planes[-1].older) if planes else 0
    refinement = sum(min(max(bits - plane.refinement, 0), plane.older) for plane in planes)
    signs, set_tests = len(decoded.lsp), int(tests[:first_pixel].sum())
    bits_by_kind = {
        "set tests": set_tests,
        "pixel tests": bits - set_tests - signs - refinement,
        "signs": signs,
        "refinement": refinement,
    }

    shrink = ((max(layout.height, layout.width) - 1) // _LARGEST_MAP).bit_length()
    shrink = min(shrink, layout.levels)
    shape = layout.height >> shrink, layout.width >> shrink
    subbands, significant = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    _draw_subbands(words, layout.rows[0], layout.columns, shrink, subbands, significant)

    block_bits = np.zeros(layout.grid)
    shares = np.zeros(first_pixel, np.float32)
    _share_out(tests, layout.roots, layout.on_canvas, shares)
    pixel_tests, quad_shares = tests[first_pixel:], shares[layout.first_node(2) :]
    for channel, rows in enumerate(layout.rows):
        job.report(0.7 + 0.3 * channel / layout.channels)
        _add_block_bits(words, pixel_tests, quad_shares, rows, layout.columns, block_bits)

    block = 1 << layout.levels
    return StreamInsight(
        plane=planes[-1].number if planes else max(plane_count - 1, 0),
        significant_count=signs,
        coefficient_count=layout.channels * layout.height * layout.width,
        subbands=subbands,
        significant=significant,
        levels=layout.levels,
        block_bits=_folded(block_bits, -(-transform.height // block), -(-transform.width // block)),
        block_size=block,
        bits_by_kind=bits_by_kind,
    )


def _folded(block_bits: Array, rows: int, columns: int) -> Array:
    """Charge the blocks that pad the grid to their neighbours in the picture."""
    for axis, count in enumerate((rows, columns)):
        block_bits = np.add.reduceat(block_bits, np.arange(count), axis)
    return block_bits.astype(np.float32)


@kernel(_nrt=False)
def _draw_subbands(
    words: Array, rows: Array, columns: Array, shrink: int, magnitudes: Array, significant: Array
) -> None:
    weight = 1 / (1 << 2 * shrink)
    for y in range(len(rows)):
        for x in range(len(columns)):
            word = words[rows[y] + columns[x]]
            magnitudes[y >> shrink, x >> shrink] += weight * (word >> 1) / 2
            significant[y >> shrink, x >> shrink] += weight * (word != 0)


@kernel(_nrt=False)
def _share_out(tests: Array, roots: int, on_canvas: Array, shares: Array) -> None:
    """Pass each set's tests down the tree, in equal parts, as far as the 2×2 sets."""
    for node in range(len(shares)):
        shares[node] += tests[node]
        first = 4 * node + roots
        if first < len(shares) and shares[node] > 0:
            heirs = 0
            for child in range(first, first + 4):
                shares[child] = child >= len(on_canvas) or on_canvas[child]
                heirs += shares[child] > 0
            for child in range(first, first + 4):
                shares[child] *= shares[node] / heirs


@kernel(_nrt=False)
def _add_block_bits(
    words: Array, tests: Array, quad_shares: Array, rows: Array, columns: Array, block_bits: Array
) -> None:
    for y in range(len(rows)):
        level, height, width = 0, block_bits.shape[0], block_bits.shape[1]
        for x in range(len(columns)):
            while y >= 2 * height or x >= 2 * width:
                level, height, width = level + 1, 2 * height, 2 * width
            index = rows[y] + columns[x]
            twice = int64(words[index] >> 1)
            sign_and_refinement = bit_length(twice) - bit_length(twice & -twice)
            bits = tests[index] + quad_shares[index >> 2] / 4 + sign_and_refinement
            row, column = y - height * (y >= height), x - width * (x >= width)
            block_bits[row >> level, column >> level] += bits

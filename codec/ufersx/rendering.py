"""The pixels of a region, tile by tile. A pixel comes out the same whatever tile it falls in."""

import numpy as np

from codec.backends import Region
from codec.jit import inline, kernel
from codec.job import Job
from codec.lanes import unsigned
from codec.picture import Array, dtype_for
from codec.ufersx import bases, synthesis
from codec.ufersx.bases import MAX_REACH, SLACK, Matrix, part, scratch
from codec.ufersx.coding import Parsed
from codec.ufersx.colour import colour_matrix, sample_scale
from codec.ufersx.lapping import lap
from codec.ufersx.scheme import Scheme
from codec.ufersx.synthesis import Cursor, synthesise
from codec.ufersx.tree import LEAF_RECORD

_TILE_HEIGHT, _TILE_WIDTH = 512, 1024


def render(
    scheme: Scheme,
    parsed: Parsed,
    cursor: Cursor,
    region: Region,
    reduce: int,
    step: float,
    job: Job,
) -> Array:
    """With a `step` above 0, the restoring filter is run for quantisation that coarse."""
    channels = scheme.layout.components
    height, width = -(-region.height // reduce), -(-region.width // reduce)
    pixels = np.empty((height, width * channels), dtype_for(max(scheme.depth, 2)))
    inverse = colour_matrix(channels, scheme.angles).T / sample_scale(scheme.depth)
    inverse = np.ascontiguousarray(inverse, np.float32)

    def render_tile(corner: tuple[int, int]) -> None:
        y, x = corner
        tile = Region(
            region.x // reduce + x,
            region.y // reduce + y,
            min(_TILE_WIDTH, width - x),
            min(_TILE_HEIGHT, height - y),
        )
        shrink = reduce.bit_length() - 1
        planes = [samples(scheme, parsed, cursor, c, tile, shrink) for c in range(channels)]
        planes += planes[:1] * (4 - channels)
        _to_pixels(tuple(planes), inverse, scheme.depth, y, x, tile.height, tile.width, pixels)

    job.map(
        render_tile,
        [(y, x) for y in range(0, height, _TILE_HEIGHT) for x in range(0, width, _TILE_WIDTH)],
    )
    shape = (height, width) if channels == 1 else (height, width, channels)
    return pixels.reshape(shape).view(dtype_for(scheme.depth))


def samples(
    scheme: Scheme, parsed: Parsed, cursor: Cursor, component: int, tile: Region, shrink: int
) -> Matrix:
    """One component in `tile`, which is given at the scale of 2 ** -shrink."""
    layout, reach = scheme.layout, MAX_REACH
    left = max((tile.x << shrink) - reach >> layout.log_w, 0)
    top = max((tile.y << shrink) - reach >> layout.log_h, 0)
    right = min(-(-(tile.x + tile.width << shrink) - reach >> layout.log_w), layout.columns)
    bottom = min(-(-(tile.y + tile.height << shrink) - reach >> layout.log_h), layout.rows)
    x, y = tile.x - (left << layout.log_w >> shrink), tile.y - (top << layout.log_h >> shrink)
    width, height = (
        -(-(right - left << layout.log_w) >> shrink),
        -(-(bottom - top << layout.log_h) >> shrink),
    )
    stride = width + 16
    out = Matrix(np.zeros(height * stride + SLACK, np.float32), 0, stride)
    wanted = x, y, x + tile.width, y + tile.height
    B = bases.BASES
    leaves = np.empty(height * width >> 4, LEAF_RECORD)
    spare = np.empty(256, LEAF_RECORD), scratch().data, scratch()
    count = synthesise(
        parsed,
        layout,
        cursor,
        component,
        (left, top, right, bottom),
        wanted,
        shrink,
        B.dct,
        out,
        synthesis.CENTRES,
        spare,
        leaves,
    )
    inside = (
        min(height, -((top << layout.log_h) - layout.height >> shrink)),
        min(width, -((left << layout.log_w) - layout.width >> shrink)),
    )
    lap(out, leaves[:count], *inside, forward=False)
    return Matrix(out.data, y * stride + x, stride)


@kernel(_nrt=False)
def _to_pixels(
    planes: tuple[Matrix, Matrix, Matrix, Matrix],
    inverse: Array,
    depth: int,
    top: int,
    left: int,
    height: int,
    width: int,
    pixels: Array,
) -> None:
    channels = len(inverse)
    middle, peak = np.float32(0.5 + (1 << depth - 1)), np.float32((1 << depth) - 1)
    for y in range(height):
        row = pixels[top + y, left * channels : (left + width) * channels]
        lines = part(planes[0], y, 0), part(planes[1], y, 0), part(planes[2], y, 0)
        # The channel count is a constant where speed counts: only then can LLVM vectorise.
        if channels == 1:
            _put_plain(lines[0], inverse[0, 0], middle, peak, 1, 0, row)
        elif channels == 2:
            _put_plain(lines[0], inverse[0, 0], middle, peak, channels, 0, row)
        elif channels == 3:
            _put_colour(lines, inverse, middle, peak, 3, row)
        else:
            _put_colour(lines, inverse, middle, peak, channels, row)
        if channels % 2 == 0:
            alpha = part(planes[channels - 1], y, 0)
            _put_plain(alpha, inverse[-1, -1], middle, peak, channels, channels - 1, row)


@inline
def _level(value: float, peak: float) -> int:
    return np.int32(min(max(value, np.float32(0)), peak))


@inline
def _put_plain(
    line: Matrix, gain: float, middle: float, peak: float, step: int, channel: int, row: Array
) -> None:
    for x in range(len(row) // step):
        value = line.data[unsigned(line.start + x)]
        row[unsigned(step * x + channel)] = _level(value * gain + middle, peak)


@inline
def _put_colour(
    lines: tuple[Matrix, ...], inverse: Array, middle: float, peak: float, step: int, row: Array
) -> None:
    red = inverse[0, 0], inverse[0, 1], inverse[0, 2]
    green = inverse[1, 0], inverse[1, 1], inverse[1, 2]
    blue = inverse[2, 0], inverse[2, 1], inverse[2, 2]
    for x in range(len(row) // step):
        a = lines[0].data[unsigned(lines[0].start + x)]
        b = lines[1].data[unsigned(lines[1].start + x)]
        c = lines[2].data[unsigned(lines[2].start + x)]
        row[unsigned(step * x)] = _level(red[0] * a + red[1] * b + red[2] * c + middle, peak)
        row[unsigned(step * x + 1)] = _level(
            green[0] * a + green[1] * b + green[2] * c + middle, peak
        )
        row[unsigned(step * x + 2)] = _level(blue[0] * a + blue[1] * b + blue[2] * c + middle, peak)

"""The pixels of a region, tile by tile. A pixel comes out the same whatever tile it falls in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, dtype_for
from codec.contract.protocols import Region
from codec.families.ufersx.bases import Matrix, part
from codec.families.ufersx.coding import Parsed
from codec.families.ufersx.colour import colour_matrix, sample_scale
from codec.families.ufersx.restoring import HALO, SPARE, draw_blocks, restore
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.synthesis import Cursor, synthesise
from codec.kernels.casts import float32, int32
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

_TILE_HEIGHT, _TILE_WIDTH = 256, 1024
_FILTER_GROUPS = {1: [[0]], 2: [[0], [1]], 3: [[0], [1, 2]], 4: [[0], [1, 2], [3]]}


@dataclass(frozen=True, eq=False)
class Prefix:
    scheme: Scheme
    parsed: Parsed
    cursor: Cursor
    step: float  # of the quantiser, for the restoring filter; 0 for no filter

    def render(self, region: Region, reduce: int, job: Job) -> Array:
        scheme, channels = self.scheme, self.scheme.layout.components
        height, width = -(-region.height // reduce), -(-region.width // reduce)
        pixels = np.empty((height, width * channels), dtype_for(max(scheme.depth, 2)))
        inverse = colour_matrix(channels, scheme.angles).T / sample_scale(scheme.depth)
        inverse = np.ascontiguousarray(inverse, np.float32)

        def render_tile(corner: tuple[int, ...]) -> None:
            y, x = corner
            size = min(_TILE_WIDTH, width - x), min(_TILE_HEIGHT, height - y)
            tile = Region(region.x // reduce + x, region.y // reduce + y, *size)
            planes = list(self._restored(tile) if self.step else self._plain(tile, reduce))
            planes += planes[:1] * (4 - channels)
            _to_pixels(tuple(planes), inverse, scheme.depth, y, x, tile.height, tile.width, pixels)

        job.map(render_tile, product(range(0, height, _TILE_HEIGHT), range(0, width, _TILE_WIDTH)))
        shape = (height, width) if channels == 1 else (height, width, channels)
        return pixels.reshape(shape).view(dtype_for(scheme.depth))

    def filter_inputs(self, tile: Region) -> Iterator[Array]:
        """What `restore` takes for each filter, in a tile whose corner and size are even."""
        layout = self.scheme.layout
        left, top = max(tile.x - HALO, 0), max(tile.y - HALO, 0)
        right = min(tile.x + tile.width + HALO, layout.width)
        bottom = min(tile.y + tile.height + HALO, layout.height)
        known = Region(left, top, right - left, bottom - top)
        # These count from the corner of the halo.
        rows = slice(top + HALO - tile.y, bottom + HALO - tile.y)
        columns = slice(left + HALO - tile.x, right + HALO - tile.x)
        shape = tile.height + 2 * HALO, tile.width + 2 * HALO + SPARE
        brightness, scale = np.empty(0), float32(1 / self.step)
        for group in _FILTER_GROUPS[layout.components]:
            inputs = np.empty((len(group) + 1, *shape), np.float32)
            for target, component in zip(inputs, group, strict=False):
                plane, leaves = synthesise(self.parsed, layout, self.cursor, component, known, 0)
                samples = plane.data[plane.start :][: known.height * plane.stride]
                np.multiply(
                    samples.reshape(known.height, -1)[:, : known.width],
                    scale,
                    out=target[rows, columns],
                )
                _extend(target, rows, columns)
            if len(group) == 1:
                y, x = divmod(plane.start, plane.stride)
                draw_blocks(leaves, x - columns.start, y - rows.start, inputs[1])
                _extend(inputs[1], rows, columns)
                brightness = inputs[0]
            else:
                inputs[2] = brightness
            yield inputs

    def _plain(self, tile: Region, reduce: int) -> Iterator[Matrix]:
        layout, shrink = self.scheme.layout, reduce.bit_length() - 1
        for component in range(layout.components):
            yield synthesise(self.parsed, layout, self.cursor, component, tile, shrink)[0]

    def _restored(self, tile: Region) -> Iterator[Matrix]:
        x, y = tile.x % 2, tile.y % 2
        even = Region(tile.x - x, tile.y - y, tile.width + x + 1 & -2, tile.height + y + 1 & -2)
        for inputs in self.filter_inputs(even):
            out = restore(inputs, self.step)
            yield from (Matrix(plane.ravel(), y * even.width + x, even.width) for plane in out)


def _extend(plane: Array, rows: slice, columns: slice) -> None:
    """Repeat the border of a rectangle over the rest of the plane."""
    plane[rows, : columns.start] = plane[rows, columns.start, None]
    plane[rows, columns.stop :] = plane[rows, columns.stop - 1, None]
    plane[: rows.start], plane[rows.stop :] = plane[rows.start], plane[rows.stop - 1]


@kernel(_nrt=False)
def _to_pixels(
    planes: tuple[Matrix, ...],
    inverse: Array,
    depth: int,
    top: int,
    left: int,
    height: int,
    width: int,
    pixels: Array,
) -> None:
    channels = len(inverse)
    middle, peak = float32(0.5 + (1 << depth - 1)), float32((1 << depth) - 1)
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
    return int32(min(max(value, float32(0)), peak))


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

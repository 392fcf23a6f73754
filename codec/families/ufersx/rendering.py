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
from codec.families.ufersx.guides import SQUARE, draw_blocks, predict_colour, shades
from codec.families.ufersx.restoring import SPARE, filter_for, restore
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.synthesis import Cursor, synthesise
from codec.families.ufersx.weighting import Weighting
from codec.kernels.casts import float32, int32
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

_TILE_HEIGHT, _TILE_WIDTH = 256, 1024
_FILTER_GROUPS = {1: [[0]], 2: [[0], [1]], 3: [[0], [1, 2]], 4: [[0], [1, 2], [3]]}


@dataclass(frozen=True, eq=False)
class Prefix:
    scheme: Scheme
    parsed: Parsed
    weightings: list[Weighting]
    cursor: Cursor
    step: float  # of the quantiser, for the restoring filter; 0 for no filter

    def render(self, region: Region, reduce: int, job: Job) -> Array:
        components = self.scheme.components
        channels, depth = components.channels, components.depth
        height, width = -(-region.height // reduce), -(-region.width // reduce)
        pixels = np.empty((height, width * channels), dtype_for(max(depth, 2)))

        def render_tile(corner: tuple[int, ...]) -> None:
            y, x = corner
            size = min(_TILE_WIDTH, width - x), min(_TILE_HEIGHT, height - y)
            tile = Region(region.x // reduce + x, region.y // reduce + y, *size)
            planes = list(self._restored(tile) if self.step else self._plain(tile, reduce))
            inverse = components.unmix(planes, tile.height, tile.width)
            planes += planes[:1] * (4 - channels)
            _to_pixels(tuple(planes), inverse, depth, y, x, tile.height, tile.width, pixels)

        job.map(render_tile, product(range(0, height, _TILE_HEIGHT), range(0, width, _TILE_WIDTH)))
        shape = (height, width) if channels == 1 else (height, width, channels)
        return pixels.reshape(shape).view(dtype_for(depth))

    def filter_inputs(self, tile: Region) -> Iterator[tuple[Array, Array]]:
        """What `restore` takes for each filter, and the steps. The tile is of whole SQUAREs."""
        layout, tuning = self.scheme.layout, self.scheme.tuning
        margin = tuning.filter_margin
        left, top = max(tile.x - margin, 0), max(tile.y - margin, 0)
        right = min(tile.x + tile.width + margin, layout.width)
        bottom = min(tile.y + tile.height + margin, layout.height)
        known = Region(left, top, right - left, bottom - top)
        # These count from the corner of the margin.
        rows = slice(top + margin - tile.y, bottom + margin - tile.y)
        columns = slice(left + margin - tile.x, right + margin - tile.x)
        shape = tile.height + 2 * margin, tile.width + 2 * margin + SPARE
        brightness = np.empty(0)
        for group in _FILTER_GROUPS[layout.components]:
            is_colour = len(group) == 2
            steps = [self.step / tuning.sensitivities[c * is_colour].gain for c in group]
            guides = 3 if is_colour and tuning.predicts_colour else 1
            inputs = np.empty((len(group) + guides, *shape), np.float32)
            for target, component, step in zip(inputs, group, steps, strict=False):
                plane, leaves = self._synthesise(component, known, 0)
                samples = plane.data[plane.start :][: known.height * plane.stride]
                samples = samples.reshape(known.height, -1)[:, : known.width]
                np.multiply(samples, float32(1 / step), out=target[rows, columns])
                _extend(target, rows, columns)
            if is_colour:
                inputs[2] = brightness
                if tuning.predicts_colour:
                    predict_colour(inputs[:2], brightness, inputs[3:])
            else:
                y, x = divmod(plane.start, plane.stride)
                shade = shades(leaves, tuning.shading)
                draw_blocks(leaves, shade, x - columns.start, y - rows.start, inputs[1])
                _extend(inputs[1], rows, columns)
                brightness = inputs[0]
            yield inputs, np.array(steps, np.float32)

    def _plain(self, tile: Region, reduce: int) -> Iterator[Matrix]:
        for component in range(self.scheme.layout.components):
            yield self._synthesise(component, tile, reduce.bit_length() - 1)[0]

    def _synthesise(self, component: int, tile: Region, shrink: int) -> tuple[Matrix, Array]:
        layout, weighting = self.scheme.layout, self.weightings[component]
        return synthesise(self.parsed, layout, self.cursor, component, weighting, tile, shrink)

    def _restored(self, tile: Region) -> Iterator[Matrix]:
        x, y, tuning = tile.x % SQUARE, tile.y % SQUARE, self.scheme.tuning
        width, height = (side + SQUARE - 1 & -SQUARE for side in (tile.width + x, tile.height + y))
        for inputs, steps in self.filter_inputs(Region(tile.x - x, tile.y - y, width, height)):
            out = restore(filter_for(tuning, len(steps)), inputs, tuning.filter_margin, steps)
            yield from (Matrix(plane.ravel(), y * width + x, width) for plane in out)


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

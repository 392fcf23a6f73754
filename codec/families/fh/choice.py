"""Choose a picture's layout: list those that suit it, and try each on a sample of its rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codec.base.bands import bands
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.colour.palette_order import GROUP_SIZE, by_halving, by_luma
from codec.colour.used_colours import MAX_COLOURS, used_colours, used_values
from codec.contract.container import CRC_BYTES
from codec.families.fh.components import rank_table, ranked, split
from codec.families.fh.description import pack_layout
from codec.families.fh.encoder import PlaneEncoder
from codec.families.fh.layout import Component, Layout
from codec.families.fh.method import Method

#: A channel is sparse if it uses no more than this share of the values in its range.
_SPARSE = 0.75
_SAMPLE_PIXELS = 2**16
_SAMPLE_ROWS = 8  # in one piece, so that most pixels keep their neighbours


def choose_layout(
    picture: Picture, method: Method, job: Job, before: Array | None = None
) -> Layout:
    pixels = by_channel(picture)
    candidates = _candidates(pixels, picture.depth, method.colour, job.part(0, 0.5))
    layouts = [replace(layout, follows=before is not None) for layout in candidates]
    if len(layouts) == 1:
        return layouts[0]
    sample = _sample(pixels)
    earlier = None if before is None else _sample(before.reshape(pixels.shape))

    def estimated_bytes(layout: Layout) -> float:
        samples = split(sample, layout, Job(threads=1), earlier)
        planes = sum(
            PlaneEncoder(samples, layout, plane, method).trial(pixels.size / sample.size)
            for plane in layout.planes
        )
        framing = (1 + CRC_BYTES) * len(layout.planes)
        return planes + framing + len(pack_layout(layout, picture.palette)[1])

    sizes = job.part(0.5, 1).map(estimated_bytes, layouts)
    return layouts[sizes.index(min(sizes))]


def by_channel(picture: Picture) -> Array:
    """The pixels with three axes, even if grey."""
    return picture.pixels.reshape(picture.height, picture.width, picture.channels)


def _candidates(pixels: Array, depth: int, colour: str, job: Job) -> Iterator[Layout]:
    channels = pixels.shape[2]
    plain = Layout.plain(channels, depth)
    if colour == "channels" or (channels, depth) == (1, 1):
        yield plain
        return
    if colour == "palette":
        palettes = _with_palettes(pixels, depth, min(MAX_COLOURS, pixels[..., 0].size), job)
        if not palettes:
            raise CodecError(f"a palette holds {MAX_COLOURS:,} colours, and this picture has more")
        yield from palettes
        return

    sample = _sample(pixels)
    used = used_values(sample, depth, Job())
    if used.mean(1).min() <= _SPARSE:  # else the sample has shown already that no channel is sparse
        used = used_values(pixels, depth, job.part(0, 0.3))
    for layout in _with_ranks(plain, used):
        if colour == "auto" or channels < 3:
            yield layout
        if channels >= 3:
            yield _with_differences(layout, pixels, job.part(0.3, 0.3))
    # With fewer than 32 pixels a colour, the palette would outweigh whatever it saves.
    limit = min(MAX_COLOURS, max(256, pixels.size // channels // 32))
    # A photograph gives itself away in the sample, which saves counting all its colours.
    if colour == "auto" and channels > 1 and used_colours(sample, min(limit, 2**13), Job()):
        yield from _with_palettes(pixels, depth, limit, job.part(0.3, 1))


def _with_ranks(plain: Layout, used: Array) -> Iterator[Layout]:
    """The plain layout, and one with sparse channels as the rank of each value among those used.

    Red, green and blue share one set of values, so that the differences of their ranks stay small.
    """
    yield plain
    colours = 1 if plain.channels < 3 else 3
    shared = _ranks_if_sparse(np.logical_or.reduce(used[:colours]), plain.depth)
    alpha = tuple(_ranks_if_sparse(values, plain.depth) for values in used[colours:])
    with_ranks = replace(plain, components=(shared,) * colours + alpha)
    if not with_ranks.is_plain:
        yield with_ranks


def _ranks_if_sparse(used: Array, depth: int) -> Component:
    values = np.flatnonzero(used)
    is_constant = len(values) == 1 and depth > 1
    has_holes = len(values) <= _SPARSE * (values[-1] - values[0] + 1)
    return _indexing(values[:, None], depth) if is_constant or has_holes else Component(depth)


def _indexing(table: Array, sample_depth: int) -> Component:
    depth = max(1, (len(table) - 1).bit_length())
    return Component(depth, max(0, sample_depth - depth), table.astype(np.uint16))


def _with_differences(layout: Layout, pixels: Array, job: Job) -> Layout:
    """G, R−G and B−G. A difference is shifted to start at 0, and never wraps round."""
    ranks = rank_table(layout.components[0].table)

    def extremes(rows: slice) -> list[tuple[int, int]]:
        green, *others = (ranked(pixels[rows, :, c], ranks).astype(np.int32) for c in (1, 0, 2))
        return [(d.min(), d.max()) for d in (other - green for other in others)]

    found = np.array(job.map(extremes, bands(pixels.shape)))
    parts = list(layout.components)
    for index in (1, 2):
        low, high = min(0, int(found[:, index - 1].min())), int(found[:, index - 1].max())
        depth = max(1, (high - low).bit_length())
        if depth <= 16:
            parts[index] = replace(parts[index], depth=depth, zero=-low)
    return replace(layout, components=tuple(parts))


def _with_palettes(pixels: Array, depth: int, limit: int, job: Job) -> list[Layout]:
    """An index into the picture's colours, in each order; none if there are over `limit`."""
    found = used_colours(pixels, limit, job)
    if found is None:
        return []
    colours, counts = found
    tables = [by_luma(colours)]
    if pixels.shape[2] > 1 and len(colours) > GROUP_SIZE:
        tables.append(by_halving(colours, counts))
    return [Layout(pixels.shape[2], depth, (_indexing(table, 0),)) for table in tables]


def _sample(pixels: Array) -> Array:
    """Tiles from all over the picture, one below the other."""
    height, width, _ = pixels.shape
    if height * width <= _SAMPLE_PIXELS:
        return pixels
    rows = min(height, _SAMPLE_ROWS)
    columns = min(width, 256)
    count = _SAMPLE_PIXELS // (rows * columns)
    tiles = []
    for index in range(count):
        top = (height - rows) * (2 * index + 1) // (2 * count)
        left = (width - columns) * (index * 8 % 13) // 12
        tiles.append(pixels[top : top + rows, left : left + columns])
    return np.concatenate(tiles)

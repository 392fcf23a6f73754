"""From pixels, shaped (H, W, channels), to the samples of a layout's components and back."""

from collections.abc import Sequence

import numpy as np

from codec.base.bands import bands
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array, dtype_for
from codec.colour.nearest import nearest_rows
from codec.colour.used_colours import PaletteIndex
from codec.families.fh.layout import CHANNEL_ORDER, Component, Layout


def new_samples(layout: Layout, height: int, width: int, before: Array | None, job: Job) -> Array:
    """Zeros, uint16 and shaped (components, H, W), and after them those of the frame `before`."""
    count = len(layout.components)
    samples = np.zeros((count * (1 + layout.follows), height, width), np.uint16)
    if layout.follows and before is not None:
        pixels = before.reshape(height, width, -1)
        job.map(lambda rows: _fit(pixels[rows], layout, samples[count:, rows]), bands(pixels.shape))
    return samples


def _fit(pixels: Array, layout: Layout, samples: Array) -> None:
    """As near as the layout allows, for it was not made for these pixels."""
    if layout.palette is not None:
        samples[0] = nearest_rows(layout.palette, pixels)
        return
    for own, part, c in zip(
        samples, layout.components, CHANNEL_ORDER[layout.channels], strict=True
    ):
        own[:] = (
            pixels[..., c] if part.table is None else nearest_rows(part.table, pixels[..., [c]])
        )
        if part.zero is not None:
            own[:] = (own.astype(np.int32) - samples[0] + part.zero).clip(0, (1 << part.depth) - 1)


def split(pixels: Array, layout: Layout, job: Job, before: Array | None = None) -> Array:
    """The samples of the components. The layout must fit the pixels."""
    whole = new_samples(layout, len(pixels), pixels.shape[1], before, job.part(0, 0))
    samples = whole[: len(layout.components)]
    if layout.palette is not None:
        index = PaletteIndex(layout.palette)

        def fill(rows: slice) -> None:
            places = index.find(pixels[rows])
            if places is None:  # only if the caller's array is written to meanwhile
                raise CodecError("the picture changed while it was being coded")
            samples[0, rows] = places
    else:
        ranks = [rank_table(part.table) for part in layout.components]

        def fill(rows: slice) -> None:
            sources = zip(layout.components, CHANNEL_ORDER[layout.channels], ranks, strict=True)
            for own, (part, channel, rank) in zip(samples[:, rows], sources, strict=True):
                own[:] = ranked(pixels[rows, :, channel], rank)
                if part.zero is not None:
                    own -= samples[0, rows]
                    own += part.zero

    job.map(fill, _bands(pixels, layout))
    return whole


def _bands(pixels: Array, layout: Layout) -> list[slice]:
    """Plain grey is only copied, and a short copy is over before a thread has started."""
    return bands(pixels.shape, 2**22 if layout.channels == 1 and layout.is_plain else 2**18)


def rank_table(table: Array | None) -> Array | None:
    """The inverse of a table of ascending values."""
    if table is None:
        return None
    ranks = np.zeros(int(table[-1, 0]) + 1, np.uint16)
    ranks[table[:, 0]] = np.arange(len(table))
    return ranks


def ranked(values: Array, ranks: Array | None) -> Array:
    return values if ranks is None else ranks.take(values)


def merge(samples: Array, layout: Layout, missing: Sequence[int], job: Job) -> Array:
    """The pixels, with a guess for the lowest `missing` bits of each component."""
    pixels = np.empty((*samples.shape[1:], layout.channels), dtype_for(layout.depth))
    if layout.palette is not None:
        colours = _averaged(layout.palette, missing[0]).astype(pixels.dtype)

        def fill(rows: slice) -> None:
            colours.take(samples[0, rows], 0, pixels[rows], "clip")
    else:

        def fill(rows: slice) -> None:
            _merge_channels(samples[:, rows], layout, missing, pixels[rows])

    job.map(fill, _bands(pixels, layout))
    return pixels


def _merge_channels(samples: Array, layout: Layout, missing: Sequence[int], pixels: Array) -> None:
    peak = (1 << layout.depth) - 1
    leader = samples[0] + (1 << missing[0] >> 1) if missing[0] else samples[0]
    for index, channel in enumerate(CHANNEL_ORDER[layout.channels]):
        part, values, unknown = layout.components[index], samples[index], missing[index]
        is_alpha = layout.channels in (2, 4) and index == layout.channels - 1
        if index == 0:
            values = leader
        elif unknown and is_alpha:
            values = _stretched(values, part, unknown)
        elif unknown:
            grey = _as_grey(part, pixels[:, :, 1])
            values = _towards(grey, values.astype(np.int32), unknown)
        if part.zero is not None:
            values = np.subtract(values, part.zero, dtype=np.int32) + leader
        if part.table is not None:
            values = part.table[:, 0].take(values, mode="clip")
        elif part.zero is not None or part.depth > layout.depth:
            values = values.clip(0, peak)
        pixels[:, :, channel] = values


def _as_grey(part: Component, green: Array) -> Array | int:
    """The value that a red or blue component would have if the pixel were grey."""
    if part.zero is not None:
        return part.zero
    if part.table is None:
        return green.astype(np.int32)
    return np.searchsorted(part.table[:, 0], green)


def _towards(grey: Array | int, low: Array, unknown: int) -> Array:
    """A value that fits the known bits and errs towards grey, as most colours do."""
    half = 1 << unknown >> 1
    nearest = np.clip(grey, low, low + 2 * half - 1)
    return nearest + ((nearest - grey) // 2).clip(1 - half, half - 1)


def _stretched(alpha: Array, part: Component, unknown: int) -> Array:
    """Keeps transparent pixels transparent and opaque ones opaque; with no plane, all are."""
    top = (1 << part.depth if part.table is None else len(part.table)) - 1
    if top >> unknown == 0:
        return np.full_like(alpha, top)
    return (alpha >> unknown).astype(np.int64) * top // (top >> unknown)


def _averaged(palette: Array, unknown: int) -> Array:
    """Each colour replaced by the mean of those whose indices share its known bits."""
    starts = np.arange(0, len(palette), 1 << unknown)
    sizes = np.diff(starts, append=len(palette))
    sums = np.add.reduceat(palette.astype(np.int64), starts)
    return np.repeat((sums + sizes[:, None] // 2) // sizes[:, None], sizes, 0)

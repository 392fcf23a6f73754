"""The encoder's choices: which components to code, and with which model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from codec.fh.bands import bands
from codec.fh.colours import PaletteIndex, used_colours
from codec.fhx.layout import ORDER, Component, indexed, pack_table
from codec.fhx.models import Model
from codec.job import Job
from codec.picture import Array, Picture

_MAX_PALETTE = 256
_SAMPLE_PIXELS = 2**16
_LUMA = np.array([299, 587, 114, 0])


@dataclass(frozen=True, eq=False)
class Plan:
    pixels: Array  # (H, W, channels), never bool
    components: list[Component]
    readers: list[Callable[[Array], Array]]  # for each component, its samples in some pixels

    def samples(self, rows: slice, columns: slice) -> Array:
        """A new uint16 array, shaped (H, W, components)."""
        pixels = self.pixels[rows, columns]
        return np.stack([read(pixels) for read in self.readers], axis=2).astype(np.uint16)


def make_plan(picture: Picture, job: Job) -> Plan:
    pixels = picture.pixels.reshape(picture.height, picture.width, -1)
    if pixels.dtype == bool:
        pixels = pixels.view(np.uint8)
    palette = _palette(pixels, job.part(0, 0.5)) if picture.channels > 1 else None
    if palette is not None:
        component = indexed(tuple(range(picture.channels)), palette)
        return Plan(pixels, [component], [PaletteIndex(palette).find])  # type: ignore[list-item]
    counts = np.zeros((picture.channels, picture.peak + 1), np.int64)
    for rows in bands(picture.height, picture.width):
        for channel, tally in enumerate(counts):
            tally += np.bincount(pixels[rows, :, channel].ravel(), minlength=len(tally))
        job.report(0.5 + 0.5 * rows.stop / picture.height)
    components = [_component(channel, counts[channel]) for channel in ORDER[picture.channels]]
    return Plan(pixels, components, [_reader(component) for component in components])


def choose_model(plan: Plan) -> Model:
    if len(plan.components) == 1 and plan.components[0].high <= 1:
        return Model.BILEVEL
    flat, copied, fresh = _count_repeats(plan)
    if 3 * flat > copied + fresh and 3 * copied > fresh:
        return Model.DRAWING
    return Model.PHOTO


def _count_repeats(plan: Plan) -> tuple[int, int, int]:
    """In a sample of rows, how many pixels equal both, one and neither of west and north."""
    height, width, _ = plan.pixels.shape
    step = height * width // _SAMPLE_PIXELS | 1  # odd, to see every row of an enlarged picture
    columns = slice(0, _SAMPLE_PIXELS)
    below, above = plan.pixels[1::step, columns], plan.pixels[:-1:step, columns]
    west = (below[:, 1:] == below[:, :-1]).all(axis=2)
    north = (below[:, 1:] == above[:, 1:]).all(axis=2)
    return int((west & north).sum()), int((west ^ north).sum()), int((~west & ~north).sum())


def _palette(pixels: Array, job: Job) -> Array | None:
    """The colours from dark to light, if they are few enough to pay for their table."""
    height, width, channels = pixels.shape
    found = used_colours(pixels, min(height * width // 16 + 1, _MAX_PALETTE), job)
    if found is None or len(found[0]) == 1:
        return None
    colours = found[0]
    luma = colours @ _LUMA[:channels] if channels > 2 else colours[:, 0]
    return colours[np.lexsort((*colours.T, luma))]


def _component(channel: int, counts: Array) -> Component:
    """The channel as it is, or the ranks of its values if the gaps between them waste bits."""
    values = np.flatnonzero(counts)
    gaps = np.diff(values)
    if len(gaps) and gaps.max() > 1:
        wasted = counts[values[:-1]] @ np.minimum(gaps - 1, 4)
        table = values[:, None]
        pays = wasted > counts.sum() // 8 + 32 * len(pack_table(table))
        if pays or (len(values) == 2 and counts.sum() > 64):
            return indexed((channel,), table)
    return Component((channel,), int(values[0]), int(values[-1]))


def _reader(component: Component) -> Callable[[Array], Array]:
    (channel,) = component.channels
    if component.table is None:
        return lambda pixels: pixels[..., channel]
    ranks = np.zeros(int(component.table.max()) + 1, np.uint16)
    ranks[component.table[:, 0]] = np.arange(len(component.table))
    return lambda pixels: ranks[pixels[..., channel]]

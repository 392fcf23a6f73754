"""The encoder's choices: which components to code, and with which model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.colour.palette_order import by_luma
from codec.colour.used_colours import PaletteIndex, used_colours
from codec.contract.past import Past
from codec.families.fhx.cells import GENTLE
from codec.families.fhx.layout import ORDER, Component, indexed, pack_table
from codec.families.fhx.models import Model
from codec.families.fhx.tiles import strips

_MAX_PALETTE = 256
_SAMPLE_PIXELS = 2**16


@dataclass(frozen=True, eq=False)
class Plan:
    pixels: Array  # (H, W, channels), never bool
    components: list[Component]
    readers: list[Callable[[Array], Array]]  # for each component, its samples in some pixels
    past: Past | None

    @property
    def has_palette(self) -> bool:
        return len(self.components) < self.pixels.shape[2]

    def samples(self, rows: slice, columns: slice) -> Array:
        """A new uint16 array, shaped (H, W, components)."""
        pixels = self.pixels[rows, columns]
        return np.stack([read(pixels) for read in self.readers], axis=2).astype(np.uint16)


def make_plan(picture: Picture, job: Job, past: Past | None = None) -> Plan:
    pixels = picture.pixels.reshape(picture.height, picture.width, -1)
    if pixels.dtype == bool:
        pixels = pixels.view(np.uint8)
    palette = _palette(pixels, job.part(0, 0.5)) if picture.channels > 1 else None
    if palette is not None:
        palette = _steadied(palette, past) if past else palette
        component = indexed(tuple(range(picture.channels)), palette)
        return Plan(pixels, [component], [PaletteIndex(palette).find], past)  # type: ignore[list-item]
    counts = np.zeros((picture.channels, picture.peak + 1), np.int64)
    for strip in strips(picture.height, picture.width):
        for channel, tally in enumerate(counts):
            tally += np.bincount(pixels[strip.place][..., channel].ravel(), minlength=len(tally))
        job.report(0.5 + 0.5 * (strip.top + strip.height) / picture.height)
    components = [
        _component(channel, counts[channel], bool(past)) for channel in ORDER[picture.channels]
    ]
    return Plan(pixels, components, [_reader(component) for component in components], past)


def choose_model(plan: Plan) -> Model:
    """A drawing has much flat colour, or edges along which colours repeat exactly."""
    if plan.past:
        return Model.SEQUEL
    if len(plan.components) == 1 and plan.components[0].high <= 1:
        return Model.BILEVEL
    height, width, _ = plan.pixels.shape
    step = height * width // _SAMPLE_PIXELS | 1  # odd, to see both rows of a doubled picture

    def sample(rows: slice) -> Array:
        """Ranks show how smooth a picture is; the indices of a palette do not."""
        columns = slice(_SAMPLE_PIXELS)
        return plan.pixels[rows, columns] if plan.has_palette else plan.samples(rows, columns)

    above, below = (sample(slice(top, height - 1 + top, step)).astype(np.int32) for top in (0, 1))
    here, west, north = below[:, 1:], below[:, :-1], above[:, 1:]
    as_west, as_north = (here == west).all(axis=2), (here == north).all(axis=2)
    edges = (abs(west - north) > GENTLE).any(axis=2)
    flat = np.count_nonzero(as_west & as_north) / max(edges.size, 1)
    crisp = np.count_nonzero((as_west | as_north) & edges) / max(edges.sum(), edges.size / 20, 1)
    # A photograph has about 0.1 of each. Enlarged by repeating pixels, it is up to 0.65 crisp.
    drawn = flat > 0.4 or crisp > (0.25 if plan.has_palette else 0.7)
    return Model.DRAWING if drawn else Model.PHOTO


def _palette(pixels: Array, job: Job) -> Array | None:
    """The colours from dark to light, if they are few enough to pay for their table."""
    height, width, _ = pixels.shape
    found = used_colours(pixels, min(height * width // 16 + 1, _MAX_PALETTE), job)
    if found is None or len(found[0]) == 1:
        return None
    return by_luma(found[0])


def _steadied(palette: Array, past: Past) -> Array:
    """With the last frames' colours too, so that indices keep the meaning that has been learnt."""
    known = past.learnt.get("palette", palette)
    joined = by_luma(np.unique(np.vstack([known, palette]), axis=0))
    fits = len(joined) <= min(_MAX_PALETTE, len(palette) * 9 // 8)
    past.learnt["palette"] = joined if fits else palette
    return past.learnt["palette"]


def _component(channel: int, counts: Array, follows: bool) -> Component:
    """The channel as it is, or the ranks of its values if the gaps between them waste bits.

    Ranks shift from frame to frame, which spoils what a sequel has learnt, so it takes them
    only where gaps are the rule.
    """
    values = np.flatnonzero(counts)
    gaps = np.diff(values)
    if len(gaps) and (np.median(gaps) if follows else gaps.max()) > 1:
        wasted = counts[values[:-1]] @ np.minimum(gaps - 1, 4)  # bits, roughly
        table = values[:, None]
        pays = wasted > counts.sum() // 8 + 32 * len(pack_table(table))
        if pays or (len(values) == 2 and counts.sum() > 64):  # two ranks are a bilevel picture
            return indexed((channel,), table)
    return Component((channel,), int(values[0]), int(values[-1]))


def _reader(component: Component) -> Callable[[Array], Array]:
    (channel,) = component.channels
    if component.table is None:
        return lambda pixels: pixels[..., channel]
    ranks = np.zeros(int(component.table.max()) + 1, np.uint16)
    ranks[component.table[:, 0]] = np.arange(len(component.table))
    return lambda pixels: ranks[pixels[..., channel]]

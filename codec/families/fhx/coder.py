"""A model at work on one tile. A sequel's also sees the previous frame, and outlives this one."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.contract.past import Past
from codec.families.fhx.layout import Component, fitted
from codec.families.fhx.mixer import Stream
from codec.families.fhx.models import Model
from codec.families.fhx.tiles import Tile
from codec.families.fhx.tones import set_ranges


class TileCoder:
    def __init__(
        self, model: Model, components: list[Component], tile: Tile, past: Past | None
    ) -> None:
        """It takes over what was learnt on this tile, if that was of as many components."""
        self._module, self._components, self._tile, self._past = (
            model.module,
            components,
            tile,
            past,
        )
        learnt = past.learnt if past else {}
        count, state = learnt.pop(tile.number, (0, None))
        if count == len(components):
            set_ranges(state[1], components)
        else:
            state = self._module.start(tile.height, tile.width, components)
        self._state: tuple[Any, ...] = state

    def code(self, stream: Stream, band: Tile, samples: Array) -> None:
        """Encode the tile's next rows, or decode into them."""
        before = [self._before(self._past, band)] if self._past else []
        self._module.code_rows(stream, samples, *before, *self._state)

    def hand_on(self) -> None:
        """Leave what has been learnt for the next frame."""
        if self._past:
            self._past.learnt[self._tile.number] = len(self._components), self._state

    def _before(self, past: Past, band: Tile) -> Array:
        """With a margin of one pixel, which repeats the edges of the tile."""
        tile = self._tile
        rows = (np.arange(-1, band.height + 1) + band.top - tile.top).clip(0, tile.height - 1)
        pixels = np.atleast_3d(past.pixels)[tile.place][rows]
        samples = np.pad(fitted(self._components, pixels), ((0, 0), (1, 1), (0, 0)), "edge")
        return np.ascontiguousarray(samples, np.int32)

"""One tile's section: its arithmetic code, or its bits as they are if that is no longer."""

from collections.abc import Callable

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.contract.past import Past
from codec.families.fhx import arithmetic
from codec.families.fhx.bit_costs import Ledger, new_ledger
from codec.families.fhx.coder import TileCoder
from codec.families.fhx.layout import Component, restore
from codec.families.fhx.mixer import open_stream
from codec.families.fhx.models import Model
from codec.families.fhx.plan import Plan
from codec.families.fhx.tiles import Advance, Tile

_DAMAGED = "the file is damaged: a tile's code does not fit its size"


def raw_length(tile: Tile, components: list[Component]) -> int:
    return -(-tile.area * sum(component.planes for component in components) // 8)


def band_pixels(model: Model, components: list[Component]) -> int:
    return model.band_samples // len(components)


def encode_tile(
    plan: Plan, model: Model, tile: Tile, after_band: Callable[[Tile], None], ledger: Ledger
) -> bytes:
    limit = raw_length(tile, plan.components)
    stream = open_stream(np.zeros(limit, np.uint8), False, ledger)
    coder = TileCoder(model, plan.components, tile, plan.past)
    for band in tile.bands(band_pixels(model, plan.components)):
        coder.code(stream, band, plan.samples(*band.place))
        after_band(band)
    code = arithmetic.finish(stream.interval, stream.data)
    if len(code) < limit:
        coder.hand_on()
        return code
    return b"".join(_pack(plan.samples(*band.place), plan.components) for band in _raw_bands(tile))


def decode_tile(
    section: bytes,
    components: list[Component],
    model: Model,
    tile: Tile,
    pixels: Array,
    advance: Advance,
    past: Past | None,
) -> None:
    """Fill the tile's part of `pixels`."""
    data = np.frombuffer(section, np.uint8).copy()
    if len(data) == raw_length(tile, components):
        if past:  # the encoder has spoilt it by trying the model
            past.learnt.pop(tile.number, None)
        for band in _raw_bands(tile):
            length = raw_length(band, components)
            restore(components, _unpack(data[:length], band, components), pixels[band.place])
            data = data[length:]
            advance(band.area)
        return
    stream = open_stream(data, True, new_ledger())
    coder = TileCoder(model, components, tile, past)
    for band in tile.bands(band_pixels(model, components)):
        samples = np.zeros((band.height, band.width, len(components)), np.uint16)
        coder.code(stream, band, samples)
        if stream.interval["position"] >= len(data):
            raise CodecError(_DAMAGED)
        restore(components, samples, pixels[band.place])
        advance(band.area)
    if stream.interval["position"] != len(data) - 1:
        raise CodecError(_DAMAGED)
    coder.hand_on()


def _raw_bands(tile: Tile) -> list[Tile]:
    """A multiple of eight rows at a time, so that every band but the last fills whole bytes."""
    return list(tile.bands(8 * tile.width * (2**12 // tile.width + 1)))


def _stored_bits(components: list[Component]) -> Array:
    """Which of a pixel's bits are stored, out of 16 for each component, the highest first."""
    return np.concatenate([np.arange(15, -1, -1) < component.planes for component in components])


def _pack(samples: Array, components: list[Component]) -> bytes:
    bits = np.unpackbits(samples.astype(">u2").view(np.uint8), axis=2)
    return np.packbits(bits[..., _stored_bits(components)]).tobytes()


def _unpack(data: Array, band: Tile, components: list[Component]) -> Array:
    stored = _stored_bits(components)
    bits = np.zeros((band.area, len(stored)), np.uint8)
    bits[:, stored] = np.unpackbits(data, count=band.area * stored.sum()).reshape(band.area, -1)
    samples = np.packbits(bits).view(">u2").reshape(band.height, band.width, -1)
    return samples.clip([part.low for part in components], [part.high for part in components])

"""FH-X as a `LosslessBackend`: the table of components, then one section for each tile."""

from typing import Any

import numpy as np

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array, Picture, dtype_for
from codec.contract.container import Header
from codec.contract.past import Past
from codec.families.fhx.analysis import Analysis
from codec.families.fhx.bit_costs import new_ledger
from codec.families.fhx.layout import pack_layout, restore, unpack_layout
from codec.families.fhx.models import Model
from codec.families.fhx.plan import choose_model, make_plan
from codec.families.fhx.section import decode_tile, encode_tile
from codec.families.fhx.tiles import Advance, Tile, cut, for_each

_PLANNING = 0.02  # of the encoder's time


def encode(
    picture: Picture, name: str, job: Job, past: Past | None = None
) -> tuple[bytes, list[bytes]]:
    plan = make_plan(picture, job.part(0, _PLANNING), past)
    model = choose_model(plan)

    def work(tile: Tile, advance: Advance) -> bytes:
        return encode_tile(plan, model, tile, lambda band: advance(band.area), new_ledger())

    tiles = cut(picture.height, picture.width, model, plan.components)
    sections = for_each(tiles, work, job.part(_PLANNING, 1))
    job.report(1)
    layout = pack_layout(plan.components)
    if past:  # a sequel leaves out a layout that repeats the last sequel's
        repeats, past.learnt["layout"] = past.learnt.get("layout") == layout, layout
        layout = b"" if repeats else layout
    return bytes([model, plan.has_palette, 0, 0]), [layout, *sections]


def decode(
    header: Header, sections: list[bytes], job: Job, past: Past | None = None
) -> tuple[Array, str | None]:
    number, palette, *reserved = header.parameters
    if (
        number > max(Model)
        or palette > 1
        or any(reserved)
        or (number == Model.SEQUEL) != bool(past)
    ):
        raise CodecError("the header is damaged: it has values that FH-X does not define")
    if not sections:
        raise CodecError("the file is cut or damaged before its first tile")
    model, layout = Model(number), sections[0]
    if past:
        layout = past.learnt["layout"] = layout or past.learnt.get("layout", b"")
    components = unpack_layout(layout, bool(palette), header.channels, header.depth)
    if model is Model.BILEVEL and (len(components) > 1 or components[0].high > 1):
        raise CodecError("the file is damaged: it has too many colours for its model")
    tiles = cut(header.height, header.width, model, components)
    present = len(sections) - 1
    if present > len(tiles):
        raise CodecError("the file is damaged: it has more sections than tiles")
    if tiles and not present:
        raise CodecError(
            "the file is cut or damaged inside its first tile, so nothing can be shown"
        )

    pixels = np.zeros((header.height, header.width, header.channels), dtype_for(header.depth))
    if not tiles:
        restore(components, np.array([[[component.low for component in components]]]), pixels)

    def work(tile: Tile, advance: Advance) -> None:
        decode_tile(sections[1 + tile.number], components, model, tile, pixels, advance, past)

    for_each(tiles[:present], work, job)
    job.report(1)
    lost = len(tiles) - present
    return pixels.reshape(header.shape), f"the last {lost} of {len(tiles)} tiles" if lost else None


def analyse(picture: Picture, name: str, job: Job, past: Past | None = None) -> Analysis:
    plan = make_plan(picture, job, past)
    return Analysis(plan, choose_model(plan))


def options_used(header: Header, sections: list[bytes]) -> dict[str, Any]:
    return {}

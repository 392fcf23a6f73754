"""The facts about a file that `planescope info` prints, as plain data."""

from typing import Any

from codec import catalog, sequences
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS, Picture
from codec.contract import container
from codec.contract.entry import Entry, Family
from codec.contract.insight import PlaneReport
from codec.contract.past import Past
from codec.contract.protocols import LosslessBackend
from codec.our_files.lossless import LosslessFile
from codec.our_files.opening import EmbeddedFile, open_header

#: The FH paper tabulates this codec's planes, so it is the one shown for an ordinary picture.
PAPER_CODEC = "fh3"


def file_facts(
    data: bytes,
    picture: Picture,
    job: Job,
    codec: str | None = None,
    frame: int = 0,
    max_pixels: int = MAX_PIXELS,
) -> dict[str, Any]:
    """Describe `data`, whose `frame` decodes to `picture`, with its planes as `codec` codes them.

    With no codec named, a .fhz file shows its own planes and a .ufers file shows none.
    """
    facts: dict[str, Any] = {
        "width": picture.width,
        "height": picture.height,
        "channels": picture.channels,
        "depth": picture.depth,
        "bytes": len(data),
        "bpp": 8 * len(data) / (picture.width * picture.height),
        "ratio": picture.raw_bytes / len(data),
        "profile_bytes": len(picture.profile or b""),
        "palette_colours": 0 if picture.palette is None else len(picture.palette),
        "frames": sequences.frame_count(data, max_pixels),
        "duration": picture.duration,
        "loops": picture.loops,
        "resolution": picture.resolution and picture.resolution._asdict(),
        "metadata": picture.metadata.kinds if picture.metadata else [],
        "notes": list(picture.notes),
        "damaged": picture.damaged,
        "codec": None,
    }
    if container.is_ours(data):
        facts |= _container_facts(data, max_pixels)
    past = None
    if facts["frames"] > 1 and facts["codec"]:
        file = LosslessFile(data, max_pixels)
        keys = [place.number for place in file.places() if not place.follows]
        bpp = 8 * len(data) / file.pixel_count
        facts |= {"key_frames": keys, "bpp": bpp, "ratio": picture.channels * picture.depth / bpp}
        past = None if frame in keys else Past(file.picture(frame - 1, job.part(0, 0)).pixels)
    name = codec or facts["codec"] or PAPER_CODEC
    entry = catalog.find(name)
    if entry.family is not Family.LOSSLESS:
        if codec is not None:
            raise CodecError(f"{name} does not code bit planes by prediction; try {PAPER_CODEC}")
    elif not picture.damaged:
        options = facts["options"] if name == facts["codec"] else {}
        planes = _planes(picture, past if entry.follows else None, entry, options, job)
        facts |= {"planes_codec": name, "planes": planes}
    return facts


def _container_facts(data: bytes, max_pixels: int) -> dict[str, Any]:
    entry, header, offset = open_header(data, max_pixels)
    facts = {"codec": entry.name, "version": header.version, "header_bytes": offset}
    if entry.family is Family.LOSSLESS:
        sections, _ = container.read_sections(data, offset)
        return facts | {"options": entry.backend().options_used(header, sections)}
    file = EmbeddedFile.open(data, max_pixels)
    return facts | {
        "options": file.backend.options_used(header, file.payload),
        "unchecked_bytes": (len(data) - offset) % (container.CHUNK_BYTES + container.CRC_BYTES),
    }


def _planes(
    picture: Picture, past: Past | None, entry: Entry, options: dict[str, Any], job: Job
) -> list[dict[str, Any]]:
    backend: LosslessBackend = entry.backend()
    quiet = job.part(0, 0)
    analysis = backend.analyse(picture, entry.name, quiet, past, **entry.settings(options))
    places = [
        (component, bit)
        for component, depth in enumerate(analysis.depths)
        for bit in reversed(range(depth))
    ]

    def facts_of(place: tuple[int, int]) -> dict[str, Any]:
        report = analysis.report(*place, quiet)
        facts = _plane_facts(analysis.components[report.component], report)
        if entry.name == PAPER_CODEC:
            # The first row of the paper's table. FH2's probe is FH3's without the plane above,
            # unless the user's own has replaced both.
            is_users = "probe" in options
            facts["fh2_residuals"] = report.residual_count if is_users else report.own_plane_count
        return facts

    return job.map(facts_of, places)


def _plane_facts(component: str, report: PlaneReport) -> dict[str, Any]:
    cells = zip(report.cells, report.kept, report.estimativness, strict=True)
    return {
        "component": component,
        "bit": report.bit,
        "residuals": int(report.residual_count),
        "bytes": int(report.nbytes),
        "stored_as": report.stored_as,
        "cells": [
            {"number": number, **cell._asdict(), "kept": bool(kept), "estimativness": int(value)}
            for number, (cell, kept, value) in enumerate(cells, 1)
            if kept or number - 1 in report.drop_order  # else it lies above the top plane
        ],
    }

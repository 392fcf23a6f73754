"""Run a codec on tiny pictures, so that this process compiles its kernels or loads them."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import resources
from codec import api, sequences
from codec.base.job import Job
from codec.base.picture import Picture, dtype_for
from codec.contract.entry import Entry
from codec.contract.protocols import REDUCTIONS
from codec.progressive import Progressive, stream_insight
from codec.warmup.needs import Need, Use

_SHAPE = (56, 72)


def exercise(need: Need) -> None:
    owner = need.owner
    if not isinstance(owner, Entry):
        import_module(owner.module).exercise()
        return
    if need.use is Use.FOLLOWING:
        api.decode(sequences.encode_frames([specimen(3, need.depth)] * 2, owner.name), frame=1)
        return
    if need.use is Use.FILES:
        for codec_id in owner.former_ids:
            api.read(resources.FOLDER / "streams" / f"{owner.name}.id{codec_id}.ufers")
    for picture in _specimens(need.depth, with_drawing=not owner.lossy):
        if need.use is Use.FILES:
            _code_with_each_option(picture, owner)
        elif owner.lossy:
            for tune in owner.tunings or (None,):
                stream = Progressive(api.encode(picture, owner.name, tune=tune))
                _look_at_stream(stream, picture, need.use)
        else:
            _look_at_planes(picture, owner)


def stream_for(need: Need) -> Path | None:
    """A shipped stream, with which the decoder can be compiled beside the encoder, not after it."""
    path = resources.FOLDER / "streams" / f"{need.name}.{need.depth}.ufers"
    return path if need.use is Use.SCRUBBING and path.is_file() else None


def exercise_decoder(stream: Path) -> None:
    _scrub(Progressive(stream.read_bytes()))


def specimen(channels: int, depth: int) -> Picture:
    """A ramp with some noise: its planes range from smooth to random."""
    y, x = np.indices(_SHAPE)
    values = (x + y)[..., None] / 140 + np.random.default_rng(0).random((*_SHAPE, channels)) / 16
    return Picture(np.rint(values * (2**depth - 1)).astype(dtype_for(depth)), depth)


def _specimens(depth: int, *, with_drawing: bool) -> Iterator[Picture]:
    yield from (specimen(channels, depth) for channels in (1, 3))
    if with_drawing and depth > 1:
        inks = specimen(3, depth).pixels[0, ::12]
        y, x = np.indices(_SHAPE)
        yield Picture(inks[(x // 9 + y // 14) % len(inks)], depth)


def _code_with_each_option(picture: Picture, entry: Entry) -> None:
    others: list[dict[str, Any]] = [
        {o.name: value} for o in entry.options for value in o.choices if value != o.default
    ]
    for options in ({}, *others, *({"tune": tune} for tune in entry.tunings[1:])):
        data = api.encode(picture, entry.name, **options)
        api.decode(data)
    if entry.name == "schl2" and (picture.channels, picture.depth) == (1, 1):
        import_module("codec.bitmap").erode(data)


def _look_at_stream(stream: Progressive, picture: Picture, use: Use) -> None:
    half = (stream.min_bytes + stream.max_bytes) // 2
    if use is Use.CURVE:
        stream.estimate_psnr(picture, [half, stream.max_bytes])
    elif use is Use.INSIGHT:
        stream_insight(stream, half)
    else:
        _scrub(stream)


def _scrub(stream: Progressive) -> None:
    half = (stream.min_bytes + stream.max_bytes) // 2
    for reduce in REDUCTIONS:
        stream.render(half, region=(16, 16, 33, 21), reduce=reduce, draft=True)
    stream.render(half)


def _look_at_planes(picture: Picture, entry: Entry) -> None:
    backend: Any = entry.backend()
    analysis = backend.analyse(picture, entry.name, Job(), **entry.settings({}))
    for component, planes in enumerate(analysis.depths):
        for bit in range(planes):
            analysis.report(component, bit, Job(), explained=True)

"""The `EmbeddedBackend` of UFERS-X. See docs/reference/format-ufers-x.md."""

from typing import Any

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.container import Header
from codec.contract.protocols import Region
from codec.families.ufersx import coding
from codec.families.ufersx.analysis import analyse
from codec.families.ufersx.colour import fit_angles
from codec.families.ufersx.scheme import Scheme, layout_for
from codec.families.ufersx.significance_map import MAGNITUDE_SHIFT
from codec.families.ufersx.stream import Stream


def encode(picture: Picture, name: str, budget: int | None, job: Job) -> tuple[bytes, bytes]:
    layout = layout_for(picture.width, picture.height, picture.channels)
    angles = fit_angles(np.atleast_3d(picture.pixels))
    nodes, words = analyse(picture, layout, angles, job.part(0, 0.4))
    planes = (int(words.max()) >> MAGNITUDE_SHIFT).bit_length()
    payload = coding.write(layout, words, nodes, planes, budget, job.part(0.4, 1))
    return Scheme(layout, picture.depth, planes, angles).parameters, payload


def decode(header: Header, payload: bytes, job: Job) -> Array:
    stream = parse(header, payload, job.part(0, 0.6))
    whole = Region(0, 0, header.width, header.height)
    return stream.render(len(payload), whole, 1, False, job.part(0.6, 1))


def parse(header: Header, payload: bytes, job: Job) -> Stream:
    return Stream(Scheme.read(header), payload, job)


def options_used(header: Header, payload: bytes) -> dict[str, Any]:
    return {}

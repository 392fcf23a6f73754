"""The `EmbeddedBackend` of UFERS-X. See docs/reference/format-ufers-x.md."""

from typing import Any

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.container import Header
from codec.contract.protocols import Region
from codec.families.ufersx import coding
from codec.families.ufersx.analysis import Analysis, analyse
from codec.families.ufersx.colour import Components
from codec.families.ufersx.scheme import Scheme, layout_for
from codec.families.ufersx.stream import Stream
from codec.families.ufersx.tunings import TUNINGS
from codec.measures.registry import FOR_PSNR


def encode(
    picture: Picture, name: str, budget: int | None, job: Job, tune: str = FOR_PSNR
) -> tuple[bytes, bytes]:
    scheme, analysis = prepare(picture, tune, job.part(0, 0.4))
    return scheme.parameters, coding.write(scheme, analysis, budget, job.part(0.4, 1))


def prepare(picture: Picture, tune: str, job: Job) -> tuple[Scheme, Analysis]:
    layout, tuning = layout_for(picture.width, picture.height, picture.channels), TUNINGS[tune]
    components = Components.fit(picture, tuning.is_perceptual)
    analysis = analyse(picture, layout, tuning, components, job)
    return Scheme(layout, tuning, components, analysis.planes), analysis


def decode(header: Header, payload: bytes, job: Job) -> Array:
    stream = parse(header, payload, job.part(0, 0.6))
    whole = Region(0, 0, header.width, header.height)
    return stream.render(len(payload), whole, 1, False, job.part(0.6, 1))


def parse(header: Header, payload: bytes, job: Job) -> Stream:
    return Stream(Scheme.read(header), payload, job)


def options_used(header: Header, payload: bytes) -> dict[str, Any]:
    return {"tune": Scheme.read(header).tuning.aim}

"""Schl2, FH2, FH3 and FH-Adapt as a `LosslessBackend`. They share one format and one decoder."""

from collections import Counter
from dataclasses import replace
from typing import Any

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.container import Header
from codec.contract.past import Past
from codec.families.fh.analysis import Analysis, Components
from codec.families.fh.choice import by_channel, choose_layout
from codec.families.fh.components import merge, new_samples, split
from codec.families.fh.decoder import restore
from codec.families.fh.encoder import PlaneEncoder
from codec.families.fh.method import Method, unpack_options
from codec.families.fh.section import check_plane_size
from codec.families.fh.stream import pack_stream, unpack_stream
from codec.families.fh.threads import run_in_order, sized_for


def encode(
    picture: Picture, name: str, job: Job, past: Past | None = None, **options: Any
) -> tuple[bytes, list[bytes]]:
    check_plane_size(picture.width * picture.height)
    method = Method(name, **options)
    job = sized_for(job, picture.pixels.shape)
    before = past.pixels if past else None
    layout = choose_layout(picture, method, job.part(0, 0.07), before)
    samples = split(by_channel(picture), layout, job.part(0.07, 0.1), before)

    # The low planes take longest, so they start first and the threads finish together.
    tasks = [PlaneEncoder(samples, layout, plane, method).encode for plane in layout.planes[::-1]]
    planes = run_in_order(tasks, job.part(0.1, 1))[::-1]
    return pack_stream(method, layout, picture.palette, planes)


def decode(
    header: Header, sections: list[bytes], job: Job, past: Past | None = None
) -> tuple[Array, str | None]:
    layout, planes = unpack_stream(header, sections)
    layout, job = replace(layout, follows=bool(past)), sized_for(job, header.shape)
    before = past.pixels if past else None
    samples = new_samples(layout, header.height, header.width, before, job.part(0, 0))
    samples = restore(planes, layout, samples, job.part(0, 0.9))[: len(layout.components)]

    lost = layout.planes[len(planes) :]
    lost_bits = Counter(plane.component for plane in lost)
    missing = [lost_bits[component] for component in range(len(samples))]
    pixels = merge(samples, layout, missing, job.part(0.9, 1)).reshape(header.shape)
    return pixels, f"the lowest {len(lost)} of {len(layout.planes)} planes" if lost else None


def analyse(
    picture: Picture, name: str, job: Job, past: Past | None = None, **options: Any
) -> Analysis:
    check_plane_size(picture.width * picture.height)
    method = Method(name, **options)
    before = past.pixels if past else None
    layout = choose_layout(picture, method, sized_for(job, picture.pixels.shape), before)

    def samples(job: Job) -> Array:
        return split(by_channel(picture), layout, sized_for(job, picture.pixels.shape), before)

    return Analysis(Components(layout, samples, len(layout.planes)), method)


def analyse_file(
    header: Header, sections: list[bytes], name: str, job: Job, **options: Any
) -> Analysis:
    """No probe looks at a later plane, so those that are left are coded as in the whole file."""
    layout, planes = unpack_stream(header, sections)

    def samples(job: Job) -> Array:
        blank = new_samples(layout, header.height, header.width, None, job)
        return restore(planes, layout, blank, sized_for(job, header.shape))

    return Analysis(Components(layout, samples, len(planes)), Method(name, **options))


def options_used(header: Header, sections: list[bytes]) -> dict[str, Any]:
    return unpack_options(header.parameters[1:], b"".join(sections[:1]))[0]

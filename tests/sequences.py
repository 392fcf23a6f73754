"""A way into the frames of a .fhz file, and back."""

from dataclasses import replace

import numpy as np

from codec.base.job import Job
from codec.contract import container
from codec.sequences import decode_frames


def taken_apart(data):
    """Each frame's header and sections."""
    frames, start, header = [], 0, None
    while start < len(data):
        header, offset = container.read_header(data, start=start, before=header)
        sections, ends = container.read_sections(data, offset)
        frames.append((header, sections))
        start = ends[-1]
    return frames


def put_together(frames):
    data = b""
    for header, sections in frames:
        body = container.pack_sections(sections)
        place = header.place and header.place._replace(length=len(body))
        data += container.pack_header(replace(header, place=place)) + body
    return data


def following(data):
    return [header.place.follows for header, _ in taken_apart(data)]


def decoded(data):
    return list(decode_frames(data, Job()))


def assert_same(found, frames):
    for ours, given in zip(found, frames, strict=True):
        np.testing.assert_array_equal(ours.pixels, given.pixels, strict=True)
        assert (ours.depth, ours.duration) == (given.depth, given.duration)

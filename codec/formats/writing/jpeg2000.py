"""Lossless JPEG 2000, as a bare codestream or a JP2 file."""

import time
from contextlib import suppress
from typing import NamedTuple

import imagecodecs
import numpy as np

from codec.base.picture import Picture
from codec.formats.libraries import integers
from codec.formats.reading.boxes import boxes, packed_box
from codec.formats.writing.draft import Draft

_ICC_METHOD = 2

#: OpenJPEG silently overflows its guard bits on some patterns of saturated colours, so a lossless
#: file must be verified. Each transform that is then left out makes the coefficients smaller.
_FALLBACKS: tuple[dict[str, int], ...] = ({}, {"mct": False}, {"mct": False, "resolutions": 1})


class Verified(NamedTuple):
    data: bytes
    seconds: float  # of the one encode that made it


def verified_file(picture: Picture, wrapping: str, threads: int | None = None) -> Verified | None:
    """The first file that decodes to exactly the picture. `wrapping` is "j2k" or "jp2"."""
    samples, layout = integers(picture), {"planar": False, "numthreads": threads}
    options = {"codecformat": wrapping, "bitspersample": picture.depth, "reversible": True}
    for plainer in _FALLBACKS:
        with suppress(imagecodecs.Jpeg2kError):
            start = time.perf_counter()
            data = bytes(imagecodecs.jpeg2k_encode(samples, **layout, **options, **plainer))
            seconds = time.perf_counter() - start
            if np.array_equal(imagecodecs.jpeg2k_decode(data, **layout), samples):
                return Verified(data, seconds)
    return None


def j2k(draft: Draft) -> bytes:
    draft.drop_profile()
    return _exact(draft, "j2k")


def jp2(draft: Draft) -> bytes:
    file, profile = _exact(draft, "jp2"), draft.suitable_profile()
    if profile is None:
        return file

    def rebuilt(data: bytes | memoryview) -> bytes:
        parts = []
        for name, body, _ in boxes(data):
            if name == b"jp2h":
                body = memoryview(rebuilt(body))
            elif name == b"colr":
                body = memoryview(bytes([_ICC_METHOD, 0, 0]) + profile)
            parts.append(packed_box(name, body))
        return b"".join(parts)

    return rebuilt(file)


def _exact(draft: Draft, wrapping: str) -> bytes:
    file = verified_file(draft.picture, wrapping)
    if file is None:
        raise draft.refusal("this picture exactly")
    return file.data

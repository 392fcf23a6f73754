"""Animated PNG. Each frame is written as a PNG of its own, whose image data is then taken over."""

import io
import struct
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from codec.base.picture import Picture
from codec.base.samples import rescaled
from codec.formats.reading import load
from codec.formats.reading.png_rows import chunk
from codec.formats.writing.png import HEADER_END, colour_chunks, png
from codec.formats.writing.reel import Reel

_MOST_TICKS = 2**16 - 1


class _Frame(NamedTuple):
    place: tuple[int, int, int, int]  # width, height, left, top
    duration: float | None
    kind: tuple[int, int]  # channels and depth
    file: bytes

    @property
    def form(self) -> bytes:
        """All that says how its samples are stored, which a file can say only once."""
        others = (
            chunk(name, body) for name, body in _chunks(self.file) if name not in (b"IDAT", b"IEND")
        )
        return self.file[24 : HEADER_END - 4] + b"".join(others)


def animated_png(reel: Reel) -> bytes:
    frames = []
    for left, top, part in reel.changes():
        place, kind = (part.width, part.height, left, top), (part.channels, part.depth)
        frames.append(_Frame(place, part.duration, kind, png(reel.draft(part))))
    if len({frame.form for frame in frames}) > 1:
        _unify(frames, reel)
    # A first picture with no duration stands in for the animation, and is no part of it.
    stands_in = frames[0].duration is None and frames[1].duration is not None
    file, numbers = io.BytesIO(), count()
    file.write(frames[0].file[:HEADER_END] + colour_chunks(reel.draft(reel.first)))
    file.write(chunk(b"acTL", struct.pack(">II", len(frames) - stands_in, reel.loops(2**31 - 1))))
    file.write(frames[0].form[5:])
    for index, frame in enumerate(frames):
        if index >= stands_in:
            delay = _delay(frame.duration, reel)
            file.write(chunk(b"fcTL", struct.pack(">5I2H2x", next(numbers), *frame.place, *delay)))
        data = b"".join(body for name, body in _chunks(frame.file) if name == b"IDAT")
        file.write(
            chunk(b"fdAT", next(numbers).to_bytes(4) + data) if index else chunk(b"IDAT", data)
        )
    file.write(chunk(b"IEND"))
    return file.getvalue()


def _unify(frames: list[_Frame], reel: Reel) -> None:
    """Give all frames the channels and the bits that any has."""
    kinds = {frame.kind for frame in frames}
    colours = 3 if any(channels >= 3 for channels, _ in kinds) else 1
    has_alpha = any(channels in (2, 4) for channels, _ in kinds)
    depth = 16 if any(bits > 8 for _, bits in kinds) else 8
    if any(bits != depth for _, bits in kinds):
        reel.note(f"frames of fewer bits scaled up to {depth}")
    for index, frame in enumerate(frames):
        if frame.kind != (colours + has_alpha, depth):
            own = load(frame.file, max_pixels=frame.place[0] * frame.place[1])
            pixels = np.atleast_3d(rescaled(own.pixels, own.peak, depth))
            alpha = pixels[..., -1] if own.has_alpha else np.full_like(pixels[..., 0], 2**depth - 1)
            colour = pixels[..., [0, 1, 2] if own.channels >= 3 else [0] * colours]
            widened = Picture(np.dstack([colour, *[alpha] * has_alpha]))
            frames[index] = frame._replace(file=png(reel.draft(widened)))


def _delay(duration: float | None, reel: Reel) -> tuple[int, int]:
    """Seconds, as a fraction of two 16-bit numbers."""
    seconds = (duration or 0) / 1000
    finest = max(int(_MOST_TICKS / max(seconds, 1)), 1)
    rate = 1000 if duration is None else Fraction(seconds).limit_denominator(finest).denominator
    return reel.ticks(duration, 1000 / rate, _MOST_TICKS), rate


def _chunks(file: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Those after the header."""
    at = HEADER_END
    while at < len(file):
        length, name = struct.unpack_from(">I4s", file, at)
        yield name, memoryview(file)[at + 8 : at + 8 + length]
        at += 12 + length

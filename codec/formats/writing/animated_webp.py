"""Animated WebP. Each frame is written as a lossless WebP of its own, and wrapped."""

import io
import struct

from codec.formats.reading.webp import riff_chunk
from codec.formats.writing.modern import webp
from codec.formats.writing.reel import Reel

_HAS_PROFILE, _HAS_ALPHA, _IS_ANIMATED = 0x20, 0x10, 0x02
_REPLACES = b"\2"


def animated_webp(reel: Reel) -> bytes:
    first, frames, flags = reel.draft(reel.first), io.BytesIO(), _IS_ANIMATED
    first.expand_grey()
    profile = first.suitable_profile()
    for left, top, part in reel.changes(grid=2):
        flags |= _HAS_ALPHA * part.has_alpha
        duration = reel.ticks(part.duration, 1, 2**24 - 1)
        header = _numbers(left // 2, top // 2, part.width - 1, part.height - 1, duration)
        still = webp(reel.draft(part), may_drop_alpha=False)
        frames.write(riff_chunk(b"ANMF", header + _REPLACES + still[12:]))
    size = _numbers(reel.first.width - 1, reel.first.height - 1)
    head = riff_chunk(b"VP8X", struct.pack("<I", flags | _HAS_PROFILE * bool(profile)) + size)
    head += riff_chunk(b"ICCP", profile) if profile else b""
    head += riff_chunk(b"ANIM", struct.pack("<4xH", reel.loops(2**16 - 1)))
    return riff_chunk(b"RIFF", b"".join([b"WEBP", head, frames.getbuffer()]))


def _numbers(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)

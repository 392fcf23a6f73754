"""JPEG, by jpegli."""

import struct
from importlib.metadata import version

import numpy as np

from codec.base.picture import Picture
from codec.families.standard.recipes import Dial, Written

_USUAL_BPP = {1.0: 0.25, 10: 0.33, 25: 0.55, 50: 0.75, 75: 1.15, 90: 2.0, 95: 2.9, 100: 6.0}
_PROFILE_CHUNK = 65519  # what one APP2 segment has room for


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    import pyjpegli  # not on every platform

    grey = picture.channels == 1
    pixels = np.dstack([picture.pixels] * 3) if grey else picture.pixels
    segments = b"" if grey else _profile_segments(picture.profile or b"")

    def encode(quality: float) -> bytes:
        data = pyjpegli.encode(pixels.data, picture.width, picture.height, int(quality))
        return data[:2] + segments + data[2:]

    notes = ("jpegli stores grey as three equal colours",) * grey
    return [Dial(encode, range(1, 101), _USUAL_BPP, Written("4:2:0, baseline", not grey, notes))]


def description(tune: str) -> str:
    return f"pyjpegli {version('pyjpegli')}; 4:2:0, baseline; always tuned for the eye"


def _profile_segments(profile: bytes) -> bytes:
    chunks = [profile[at : at + _PROFILE_CHUNK] for at in range(0, len(profile), _PROFILE_CHUNK)]
    return b"".join(
        struct.pack(">HH12sBB", 0xFFE2, 16 + len(chunk), b"ICC_PROFILE", number, len(chunks))
        + chunk
        for number, chunk in enumerate(chunks, 1)
    )

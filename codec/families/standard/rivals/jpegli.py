"""JPEG, by jpegli."""

import struct
from functools import partial
from importlib.metadata import version

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.contract.standard import Trial
from codec.families.standard.native import libjpegli
from codec.families.standard.recipes import Dial, lost_profile, timed
from codec.families.standard.rivals.jpeg import chroma_dials, chroma_words
from codec.measures.registry import FOR_PSNR

_USUAL_BPP = {1.0: 0.28, 10: 0.38, 25: 0.6, 50: 0.8, 75: 1.2, 90: 2.0, 98: 4.4, 100: 7.5}
_QUANTISING = {True: "adaptive quantisation", False: "no adaptive quantisation"}
_PROFILE_CHUNK = 65519  # what one APP2 segment has room for


def dials(picture: Picture, tune: str, threads: int, subsampling: str) -> list[Dial]:
    library, adaptive = libjpegli.library(), tune != FOR_PSNR
    if library is None:
        return [_binding_dial(picture, subsampling)]

    def encode(chroma: str, quality: float) -> Trial:
        def write() -> bytes:
            data = libjpegli.encode(library, picture, int(quality), chroma == "4:2:0", adaptive)
            return _with_profile(data, picture.profile)

        words = [chroma] * (picture.channels > 1) + ["progressive", _QUANTISING[adaptive]]
        return timed(write, ", ".join(words))

    return chroma_dials(encode, _USUAL_BPP, picture, subsampling, default="4:4:4")


def description(tune: str, subsampling: str) -> str:
    package = f"pyjpegli {version('pyjpegli')}"
    if libjpegli.library() is None:
        return f"{package}; 4:2:0, baseline; untuned, as this build hides its settings"
    return f"{package}; {chroma_words(subsampling)}; progressive, {_QUANTISING[tune != FOR_PSNR]}"


def _binding_dial(picture: Picture, subsampling: str) -> Dial:
    import pyjpegli  # not on every platform

    grey = picture.channels == 1
    if subsampling == "4:4:4" and not grey:
        raise CodecError("this build of jpegli writes only 4:2:0")
    pixels = np.dstack([picture.pixels] * 3) if grey else picture.pixels
    notes = ("jpegli stores grey as three equal colours", *lost_profile(picture, "jpegli")) * grey

    def write(quality: float) -> bytes:
        data = pyjpegli.encode(pixels.data, picture.width, picture.height, int(quality))
        return data if grey else _with_profile(data, picture.profile)

    def encode(quality: float) -> Trial:
        return timed(partial(write, quality), "4:2:0, baseline, untuned", notes)

    return Dial(encode, range(1, 101), _USUAL_BPP)


def _with_profile(data: bytes, profile: bytes | None) -> bytes:
    """jpegli writes no JFIF segment, so the profile's can come first."""
    if not profile:
        return data
    chunks = [profile[at : at + _PROFILE_CHUNK] for at in range(0, len(profile), _PROFILE_CHUNK)]
    if len(chunks) > 255:
        raise CodecError("jpegli holds a colour profile of at most 16 MB")
    segments = (
        struct.pack(">HH12sBB", 0xFFE2, 16 + len(chunk), b"ICC_PROFILE", number, len(chunks))
        + chunk
        for number, chunk in enumerate(chunks, 1)
    )
    return b"".join([data[:2], *segments, data[2:]])

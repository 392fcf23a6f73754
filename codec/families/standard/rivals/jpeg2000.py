"""JPEG 2000, by OpenJPEG."""

from functools import partial

import imagecodecs

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.contract.standard import Trial
from codec.families.standard.recipes import Dial, ladder, lost_profile, timed
from codec.formats.libraries import integers
from codec.formats.writing.jpeg2000 import verified_file

_USUAL_BPP = {1.0: 0.001, 20: 0.02, 25: 0.1, 30: 0.37, 35: 0.9, 40: 1.8, 50: 5, 120: 30}


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    reversible = picture.depth <= 4  # the 9/7 wavelet's finest step is too coarse for these
    settings = {"codecformat": "j2k", "reversible": reversible, "numthreads": threads}
    layout = {"planar": False, "bitspersample": picture.depth}
    write = partial(imagecodecs.jpeg2k_encode, integers(picture), **settings, **layout)
    wavelet, notes = "5/3" if reversible else "9/7", lost_profile(picture, "JPEG 2000")

    def encode(decibels: float) -> Trial:
        return timed(partial(write, decibels), f"{wavelet} wavelet", notes)

    highest = min(6 * picture.depth + 24, 120)  # past what rounding allows
    return [Dial(encode, ladder(1, highest, 0.02), _USUAL_BPP)]


def exact(picture: Picture, threads: int) -> Trial:
    file = verified_file(picture, "j2k", threads)
    if file is None:
        raise CodecError("JPEG 2000 cannot give this picture back exactly")
    return Trial(*file, settings="lossless, 5/3 wavelet", notes=lost_profile(picture, "JPEG 2000"))


def description(tune: str | None) -> str:
    library = imagecodecs.jpeg2k_version().replace("openjpeg", "OpenJPEG")
    if tune is None:
        return f"{library}; 5/3 wavelet, reversible colour transform, bare codestream"
    return (
        f"{library}; 9/7 wavelet (5/3 up to 4 bits), colour transform, bare codestream; "
        "always tuned for PSNR"
    )

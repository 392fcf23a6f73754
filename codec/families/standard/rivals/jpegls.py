"""JPEG-LS, by CharLS."""

from functools import partial

import imagecodecs
import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands
from codec.contract.standard import Trial
from codec.families.standard.recipes import lost_profile, timed

_HP2_SEGMENT = b"\xff\xe8\x00\x07mrfx\x02"
_FRAME_START = b"\xff\xf7"


def exact(picture: Picture, threads: int) -> Trial:
    """The colour transform helps photographs, and hurts some drawings."""
    pixels, width = picture.pixels, 8 * picture.pixels.itemsize
    notes = lost_profile(picture, "JPEG-LS")
    if picture.depth != width:
        notes += (f"JPEG-LS stores the {picture.depth}-bit values in {width}-bit samples",)
    trials = [timed(partial(_file, pixels), "no colour transform", notes)]
    if picture.channels == 3:
        trials.append(timed(partial(_transformed_file, pixels), "colour transform HP2", notes))
    return min(trials, key=lambda trial: len(trial.data))


def description(tune: None) -> str:
    library = imagecodecs.jpegls_version().replace("charls", "CharLS")
    return f"{library}; samples interleaved; for RGB, the colour transform HP2 if that is smaller"


def _file(pixels: Array) -> bytes:
    room = 2 * pixels.nbytes + 4096  # the library's own guess is too small for noise
    return imagecodecs.jpegls_encode(pixels, out=room)


def _transformed_file(pixels: Array) -> bytes:
    """Every CharLS undoes the transform, but not every release of its binding can ask for it."""
    data = _file(by_bands(_hp2, pixels))
    frame = data.index(_FRAME_START + b"\x00\x11")
    return data[:frame] + _HP2_SEGMENT + data[frame:]


def _hp2(pixels: Array) -> Array:
    red, green, blue = np.moveaxis(pixels.astype(np.int32), 2, 0)
    half = 2 ** (8 * pixels.itemsize - 1)
    planes = red - green + half, green, blue - ((red + green) >> 1) + half
    return np.stack(planes, 2).astype(pixels.dtype)

"""Ask a standard codec for a file, and score it."""

from functools import cache
from importlib.resources import files

import codec
from codec.base.job import Job
from codec.base.samples import rescaled
from codec.contract.target import WHOLE, Target
from codec.families.standard import backend
from codec.families.standard.entries import ENTRIES
from codec.measures.storage import Pair

LOSSY = [entry.name for entry in ENTRIES if entry.lossy and not entry.unavailable]


@cache
def photograph():
    return codec.Picture(
        codec.read(files("resources") / "samples/coffee.png").pixels[200:360, 380:580]
    )


def ask(picture, name, kind=WHOLE, amount=0, tune="psnr", threads=1, tried=None, **options):
    encoder = backend.encoder(picture, name, tune, threads, **options)
    return encoder.encode(Target(kind, amount), Job(), tried)


def decode_like(data, picture):
    """In the picture's own form. Values that were widened to 8 bits must be just that."""
    widened, decoded = Pair.of_coded(picture, codec.decode(data)).alike
    if widened.depth == picture.depth:
        return decoded
    narrow = rescaled(decoded.pixels, decoded.peak, picture.depth)
    assert (rescaled(narrow, picture.peak, decoded.depth) == decoded.pixels).all()
    return codec.Picture(narrow, picture.depth)


def psnr_of(data, picture):
    return codec.psnr(picture, decode_like(data, picture))

"""Ask a standard codec for a file, and score it."""

from functools import cache
from importlib.resources import files

import codec
from codec.base.job import Job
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
    return Pair.of_coded(picture, codec.decode(data)).alike[1]


def psnr_of(data, picture):
    return codec.psnr(picture, decode_like(data, picture))

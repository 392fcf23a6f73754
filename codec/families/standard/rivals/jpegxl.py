"""JPEG XL, by libjxl."""

import imagecodecs

from codec.base.picture import Picture
from codec.families.standard.recipes import Dial, Exact, Written, ladder, timed
from codec.formats.libraries import integers
from codec.formats.writing.modern import marked_srgb

_QUALITIES = [*ladder(0, 89.9, 0.1), *ladder(90, 99.99, 0.01)]
_USUAL_BPP = {0: 0.18, 28: 0.43, 70: 0.95, 89: 1.9, 97: 3.9, 99: 5.5, 100.0: 7.5}


def dials(picture: Picture, tune: str, threads: int, effort: int) -> list[Dial]:
    def encode(quality: float) -> bytes:
        return _file(picture, threads, effort=effort, distance=_distance(quality))

    notes = []
    if picture.depth > 8:
        notes.append("JPEG XL marks lossy samples of more than 8 bits as linear light")
    if picture.has_alpha and not picture.pixels[..., -1].all():
        notes.append("JPEG XL drops the colours under transparent pixels, which lowers its PSNR")
    written = Written(f"effort {effort}", notes=tuple(notes))
    return [Dial(encode, _QUALITIES, _USUAL_BPP, written, erratic=True, exact_at=100)]


def exact(picture: Picture, threads: int, effort: int) -> Exact:
    def encode() -> bytes:
        return marked_srgb(_file(picture, threads, effort=effort, lossless=True))

    return Exact(*timed(encode), Written(f"lossless, effort {effort}"))


def description(tune: str | None, effort: int) -> str:
    return f"{imagecodecs.jpegxl_version()}; effort {effort}" + "; always tuned for the eye" * bool(
        tune
    )


def _distance(quality: float) -> float:
    """As cjxl reads its -q."""
    if quality >= 30:
        return 0.1 + 0.09 * (100 - quality)
    return 53 / 3000 * quality**2 - 23 / 20 * quality + 25


def _file(picture: Picture, threads: int, **settings: float) -> bytes:
    layout = {"planar": False, "bitspersample": picture.depth}
    return imagecodecs.jpegxl_encode(integers(picture), numthreads=threads, **layout, **settings)

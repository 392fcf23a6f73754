"""WebP, by libwebp."""

from functools import partial

from PIL import Image, features

from codec.base.picture import Picture
from codec.families.standard.recipes import Dial, Exact, Written, ladder, timed
from codec.formats.libraries import pillow_file

_QUALITIES = [0.0, 0.06, 0.25, 0.56, *ladder(1, 100, 1)]  # sizes leap between 0 and 1
_USUAL_BPP = {0: 0.12, 1: 0.17, 5: 0.24, 25: 0.45, 75: 1.0, 90: 2.1, 100.0: 4.0}


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    def encode(quality: float) -> bytes:
        return _pillow_file(picture, quality=quality, method=6)

    return [Dial(encode, _QUALITIES, _USUAL_BPP, _written(picture, "method 6"))]


def exact(picture: Picture, threads: int) -> Exact:
    encode = partial(_pillow_file, picture, lossless=True, quality=90, method=5)
    return Exact(*timed(encode), _written(picture, "lossless, method 5, quality 90"))


def description(tune: str | None) -> str:
    library = f"libwebp {features.version('webp')}"
    if tune is None:
        return f"{library}; method 5, quality 90; colours under transparent pixels are kept"
    return f"{library}; method 6; the format is always 4:2:0"


def _written(picture: Picture, settings: str) -> Written:
    notes = ("WebP has no grey, so it stores three equal colours",) * (picture.channels < 3)
    return Written(settings, keeps_profile=True, notes=notes)


def _pillow_file(picture: Picture, **settings: float) -> bytes:
    image = Image.fromarray(picture.pixels)
    return pillow_file(image, "WEBP", exact=True, icc_profile=picture.profile, **settings)

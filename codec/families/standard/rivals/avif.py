"""AVIF, by libavif and libaom."""

from functools import partial

import imagecodecs
from PIL import Image, features

from codec.base.picture import Picture
from codec.contract.standard import CannotHold
from codec.families.standard.recipes import Dial, Exact, Written, timed
from codec.formats.libraries import pillow_file
from codec.measures.registry import FOR_PSNR

#: One for each of AV1's 64 quantisers but the finest, which is its lossless mode.
_QUALITIES = [round(step * 100 / 63) for step in range(63)]
_USUAL_BPP = {0.0: 0.06, 19: 0.23, 51: 0.91, 76: 1.9, 89: 3.1, 95: 4.7, 99: 6.9}


def dials(picture: Picture, tune: str, threads: int, speed: int) -> list[Dial]:
    aim, chroma = _aim(tune), "4:4:4" if picture.channels >= 3 else "4:0:0"
    if picture.depth == 8:
        settings = {"speed": speed, "subsampling": chroma, "icc_profile": picture.profile}
        advanced = {"color:tune": aim, "row-mt": "0"}

        def encode(quality: float) -> bytes:
            image = Image.fromarray(picture.pixels)
            return pillow_file(
                image, "AVIF", quality=quality, advanced=advanced, autotiling=False, **settings
            )

        written = Written(f"{chroma}, speed {speed}, tune={aim}", keeps_profile=True)
        return [Dial(encode, _QUALITIES, _USUAL_BPP, written, exact_at=100)]
    if picture.channels < 3:
        raise CannotHold("AVIF codes grey of more than 8 bits only losslessly", "depth")
    written = Written(f"{chroma}, speed {speed}, default tune")
    deep = partial(_deep_file, picture, speed, pixelformat="yuv444")
    return [Dial(deep, _QUALITIES, _USUAL_BPP, written, exact_at=100)]


def exact(picture: Picture, threads: int, speed: int) -> Exact:
    return Exact(
        *timed(partial(_deep_file, picture, speed, 100)), Written(f"lossless, speed {speed}")
    )


def description(tune: str | None, speed: int) -> str:
    how = "no colour transform" if tune is None else f"tune={_aim(tune)}"
    return f"libavif {features.version('avif')}; 4:4:4, speed {speed}, one tile, {how}"


def _aim(tune: str) -> str:
    return "psnr" if tune == FOR_PSNR else "iq"


def _deep_file(picture: Picture, speed: int, quality: float, **more: str) -> bytes:
    return imagecodecs.avif_encode(
        picture.pixels, quality, speed=speed, bitspersample=picture.depth, numthreads=1, **more
    )

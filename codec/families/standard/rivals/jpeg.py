"""JPEG, by libjpeg-turbo."""

from collections.abc import Callable
from functools import partial

from PIL import Image, features

from codec.base.picture import Picture
from codec.contract.standard import Trial
from codec.families.standard.recipes import Dial, timed
from codec.formats.libraries import pillow_buffer, pillow_file

_USUAL_BPP = {1.0: 0.13, 3: 0.14, 10: 0.31, 25: 0.6, 50: 0.95, 75: 1.4, 90: 2.4, 96: 3.7, 100: 6.5}
_COST_OF_CHROMA = {"4:2:0": 1.0, "4:4:4": 1.2}


def dials(picture: Picture, tune: str, threads: int, subsampling: str, scan: str) -> list[Dial]:
    image = Image.fromarray(picture.pixels)
    settings = {"optimize": True, "progressive": scan == "progressive"}
    room = 2 * picture.pixels.size + len(picture.profile or b"") + 2**16

    def encode(chroma: str, quality: float) -> Trial:
        chosen = {"quality": quality, "subsampling": chroma, "icc_profile": picture.profile}
        with pillow_buffer(room):
            write = partial(pillow_file, image, "JPEG", **settings, **chosen)
            return timed(write, scan if picture.channels == 1 else f"{chroma}, {scan}")

    return chroma_dials(encode, _USUAL_BPP, picture, subsampling, default="4:2:0")


def chroma_dials(
    encode: Callable[[str, float], Trial],
    usual_bpp: dict[float, float],
    picture: Picture,
    subsampling: str,
    default: str,
) -> list[Dial]:
    """One for each chroma that is to be tried, the library's default first."""

    def dial(chroma: str) -> Dial:
        guide = {quality: bpp * _COST_OF_CHROMA[chroma] for quality, bpp in usual_bpp.items()}
        return Dial(partial(encode, chroma), range(1, 101), guide)

    if picture.channels == 1:
        return [dial("4:4:4")]
    chromas = sorted(_COST_OF_CHROMA, key=lambda chroma: chroma != default)
    return [dial(chroma) for chroma in chromas if subsampling in (chroma, "best")]


def chroma_words(subsampling: str) -> str:
    return "4:2:0 or 4:4:4, whichever is better" if subsampling == "best" else subsampling


def description(tune: str, subsampling: str, scan: str) -> str:
    return (
        f"libjpeg-turbo {features.version('libjpeg_turbo')}; {chroma_words(subsampling)}; "
        f"{scan}, with optimised Huffman tables; it has no tunings"
    )

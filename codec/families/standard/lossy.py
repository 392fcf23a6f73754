"""The standard codecs' quality settings, as dials that `search` can turn.

Each function takes the picture, a thread count and options. Where it gives two dials, both are
searched and the better file wins.
"""

from collections.abc import Callable

import imagecodecs
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.families.standard.search import Dial
from codec.formats.libraries import integers, pillow_buffer, pillow_file

# Bits a pixel along each dial, from crops of three Kodak photographs.
_JPEG_BPP = {0: 0.13, 2: 0.14, 9: 0.31, 24: 0.6, 49: 0.95, 74: 1.4, 89: 2.4, 95: 3.7, 99: 6.5}
_WEBP_BPP = {0: 0.12, 4: 0.17, 8: 0.24, 28: 0.45, 78: 1.0, 93: 2.1, 103: 4.0}
_AVIF_BPP = {0: 0.06, 12: 0.23, 32: 0.91, 48: 1.9, 56: 3.1, 60: 4.7, 62: 6.9}
_JPEGXL_BPP = {0: 0.18, 200: 0.43, 500: 1.9, 800: 5.8, 1000: 9.8}


def _jpeg(picture: Picture, threads: int, subsampling: str, scan: str) -> list[Dial]:
    image = Image.fromarray(picture.pixels)
    settings = {"optimize": True, "progressive": scan == "progressive"}
    room = 2 * picture.pixels.size + len(picture.profile or b"") + 2**16

    def dial(chroma: str) -> Dial:
        def encode(step: int) -> bytes:
            chosen = {"quality": step + 1, "subsampling": chroma, "icc_profile": picture.profile}
            with pillow_buffer(room):
                return pillow_file(image, "JPEG", **settings, **chosen)

        return Dial(encode, _JPEG_BPP)

    if picture.channels == 1:
        return [dial("4:4:4")]
    return [dial(chroma) for chroma in ("4:2:0", "4:4:4") if subsampling in (chroma, "best")]


def _jpeg2000(picture: Picture, threads: int) -> list[Dial]:
    """Pillow aims at a size. For the depths that it lacks, imagecodecs aims at a PSNR."""
    if picture.depth != 8 and (picture.depth, picture.channels) != (16, 1):
        return [_jpeg2000_by_psnr(picture, threads)]
    image = Image.fromarray(picture.pixels)
    settings = {"irreversible": True, "mct": int(picture.channels >= 3), "no_jp2": True}
    top, smallest = 8000, min(64, picture.raw_bytes / 2)

    def encode(step: int) -> bytes:
        ratio = (picture.raw_bytes / smallest) ** (1 - step / top)
        return pillow_file(image, "JPEG2000", quality_layers=[ratio], **settings)

    area = picture.width * picture.height
    return [Dial(encode, {0: 8 * smallest / area, top: 8 * picture.raw_bytes / area})]


def _jpeg2000_by_psnr(picture: Picture, threads: int) -> Dial:
    pixels, write = integers(picture), imagecodecs.jpeg2k_encode
    settings = {
        "codecformat": "j2k",
        "reversible": picture.depth <= 4,  # the 9/7 wavelet's finest step is too coarse for these
        "planar": False,
        "numthreads": threads,
    }
    top = 20 * (6 * picture.depth + 20)  # in twentieths of a dB, past what rounding allows

    def encode(step: int) -> bytes:
        decibels = 1 + step / 20 if step < top else 0  # 0 keeps every coding pass
        return write(pixels, decibels, bitspersample=picture.depth, **settings)

    return Dial(encode, {0: 0.001, top: picture.depth * picture.channels})


def _webp(picture: Picture, threads: int) -> list[Dial]:
    image = Image.fromarray(picture.pixels)
    settings = {"method": 6, "exact": True, "icc_profile": picture.profile}

    def encode(step: int) -> bytes:
        quality = (step / 4) ** 2 if step < 4 else step - 3  # sizes leap between 0 and 1
        return pillow_file(image, "WEBP", quality=quality, **settings)

    return [Dial(encode, _WEBP_BPP)]


def _avif(picture: Picture, threads: int, speed: int) -> list[Dial]:
    if picture.depth != 8:
        return [_deep_avif(picture, threads, speed)]
    image = Image.fromarray(picture.pixels)
    settings = {
        "speed": speed,
        "subsampling": "4:4:4" if picture.channels >= 3 else "4:0:0",
        "advanced": {"tune": "psnr"},
        "autotiling": False,
        "max_threads": threads,
        "icc_profile": picture.profile,
    }

    def encode(step: int) -> bytes:
        return pillow_file(image, "AVIF", quality=_avif_quality(step), **settings)

    return [Dial(encode, _AVIF_BPP)]


def _deep_avif(picture: Picture, threads: int, speed: int) -> Dial:
    if picture.channels < 3:
        raise CodecError("avif codes grey of more than 8 bits only losslessly; give no target")
    write = imagecodecs.avif_encode
    settings = {"speed": speed, "pixelformat": "yuv444", "numthreads": threads}

    def encode(step: int) -> bytes:
        return write(picture.pixels, _avif_quality(step), bitspersample=picture.depth, **settings)

    return Dial(encode, _AVIF_BPP)


def _avif_quality(step: int) -> int:
    """One step for each of AV1's 64 quantisers but the finest, which is its lossless mode."""
    return round(step * 100 / 63)


def _jpegxl(picture: Picture, threads: int, effort: int) -> list[Dial]:
    pixels, write = integers(picture), imagecodecs.jpegxl_encode
    settings = {"effort": effort, "planar": False, "numthreads": threads}
    coarsest, finest = 25, 0.05  # the distances that libjxl takes

    def encode(step: int) -> bytes:
        distance = coarsest * (finest / coarsest) ** (step / max(_JPEGXL_BPP))
        return write(pixels, distance=distance, bitspersample=picture.depth, **settings)

    return [Dial(encode, _JPEGXL_BPP)]


DIALS: dict[str, Callable[..., list[Dial]]] = {
    "jpeg": _jpeg,
    "jpeg2000": _jpeg2000,
    "webp": _webp,
    "avif": _avif,
    "jpegxl": _jpegxl,
}

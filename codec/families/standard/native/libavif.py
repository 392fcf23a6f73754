"""libavif's encoder, as in avif/avif.h of its releases 1.x."""

import ctypes
from collections.abc import Mapping
from contextlib import ExitStack
from ctypes import POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_uint16, c_void_p
from functools import cache

from codec.base.picture import Picture
from codec.families.standard.native.linking import as_colour, fields, linked, spare

_BT601 = 6  # the matrix from RGB to YUV
_FULL_CHROMA, _NO_CHROMA = 1, 4
_RGB, _RGBA = 0, 1
_CAN_ENCODE = 2
_OUT_OF_MEMORY = 26


class _Image(Structure):
    _fields_ = (
        *fields(c_int, "width height depth yuv_format yuv_range chroma_position"),
        *fields(c_void_p, "y u v"),
        *fields(c_int, "y_row_bytes u_row_bytes v_row_bytes owns_yuv"),
        ("alpha", c_void_p),
        *fields(c_int, "alpha_row_bytes owns_alpha premultiplied"),
        ("icc", c_void_p),
        ("icc_size", c_size_t),
        *fields(c_uint16, "primaries transfer matrix"),
    )


class _Rgb(Structure):
    _fields_ = (
        *fields(c_int, "width height depth format upsampling downsampling avoid_libyuv"),
        *fields(c_int, "ignore_alpha premultiplied is_float max_threads"),
        ("pixels", c_void_p),
        ("row_bytes", c_int),
        *spare(64),
    )


class _Encoder(Structure):
    _fields_ = (
        *fields(c_int, "codec max_threads speed keyframe_interval"),
        ("timescale", ctypes.c_uint64),
        *fields(c_int, "repetitions extra_layers quality alpha_quality"),
    )


class _Data(Structure):
    _fields_ = (("start", c_void_p), ("size", c_size_t))


_SIGNATURES = {
    "avifVersion": (c_char_p,),
    "avifCodecName": (c_char_p, c_int, c_int),
    "avifResultToString": (c_char_p, c_int),
    "avifImageCreate": (POINTER(_Image), c_int, c_int, c_int, c_int),
    "avifImageSetProfileICC": (c_int, c_void_p, c_char_p, c_size_t),
    "avifImageRGBToYUV": (c_int, c_void_p, c_void_p),
    "avifImageDestroy": (None, c_void_p),
    "avifRGBImageSetDefaults": (None, c_void_p, c_void_p),
    "avifEncoderCreate": (POINTER(_Encoder),),
    "avifEncoderSetCodecSpecificOption": (c_int, c_void_p, c_char_p, c_char_p),
    "avifEncoderWrite": (c_int, c_void_p, c_void_p, c_void_p),
    "avifEncoderDestroy": (None, c_void_p),
    "avifRWDataFree": (None, c_void_p),
}


@cache
def library() -> ctypes.CDLL | None:
    """That of imagecodecs, as Pillow's is built for 8 bits alone."""
    avif = linked("imagecodecs._avif", _SIGNATURES)
    if avif is None or not avif.avifVersion().startswith(b"1."):
        return None
    return avif if avif.avifCodecName(0, _CAN_ENCODE) == b"aom" else None


def encode(
    avif: ctypes.CDLL,
    picture: Picture,
    cicp: tuple[int, int] | None,
    *,
    quality: int,
    speed: int,
    threads: int,
    advanced: Mapping[str, str],
) -> bytes:
    """The colours are described by `cicp`, or else by the picture's profile."""

    def check(result: int) -> None:
        if result == _OUT_OF_MEMORY:
            raise MemoryError
        if result:
            raise RuntimeError(avif.avifResultToString(result).decode())

    with ExitStack() as cleanup:
        chroma = _FULL_CHROMA if picture.channels >= 3 else _NO_CHROMA
        image = avif.avifImageCreate(picture.width, picture.height, picture.depth, chroma)
        cleanup.callback(avif.avifImageDestroy, image)
        image.contents.matrix = _BT601
        if cicp:
            image.contents.primaries, image.contents.transfer = cicp
        elif picture.profile:
            check(avif.avifImageSetProfileICC(image, picture.profile, len(picture.profile)))
        pixels, rgb = as_colour(picture), _Rgb()
        avif.avifRGBImageSetDefaults(byref(rgb), image)
        rgb.format = _RGBA if picture.has_alpha else _RGB
        rgb.pixels, rgb.row_bytes = pixels.ctypes.data, pixels[0].nbytes
        check(avif.avifImageRGBToYUV(image, byref(rgb)))

        encoder, file = avif.avifEncoderCreate(), _Data()
        cleanup.callback(avif.avifEncoderDestroy, encoder)
        cleanup.callback(avif.avifRWDataFree, byref(file))
        settings = encoder.contents
        settings.speed, settings.quality, settings.alpha_quality = speed, quality, quality
        settings.max_threads = threads
        for key, value in advanced.items():
            check(avif.avifEncoderSetCodecSpecificOption(encoder, key.encode(), value.encode()))
        check(avif.avifEncoderWrite(encoder, image, byref(file)))
        return ctypes.string_at(file.start, file.size)

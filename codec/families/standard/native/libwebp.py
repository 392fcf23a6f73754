"""libwebp's lossy encoder, as in webp/encode.h."""

import ctypes
from ctypes import Structure, byref, c_float, c_int, c_size_t, c_void_p
from functools import cache

from codec.base.picture import Picture
from codec.families.standard.native.linking import as_colour, fields, linked, spare

_ABI = 0x020F  # the library refuses it if its structures have changed
_OUT_OF_MEMORY = (1, 2)
_SIGNATURES = {
    "WebPConfigInitInternal": (c_int, c_void_p, c_int, c_float, c_int),
    "WebPPictureInitInternal": (c_int, c_void_p, c_int),
    "WebPPictureImportRGB": (c_int, c_void_p, c_void_p, c_int),
    "WebPPictureImportRGBA": (c_int, c_void_p, c_void_p, c_int),
    "WebPPictureFree": (None, c_void_p),
    "WebPEncode": (c_int, c_void_p, c_void_p),
    "WebPMemoryWrite": (c_int,),
    "WebPMemoryWriterClear": (None, c_void_p),
}


class _Config(Structure):
    _fields_ = (
        *fields(c_int, "lossless quality_bits method image_hint target_size target_psnr_bits"),
        *fields(c_int, "segments sns_strength filter_strength filter_sharpness filter_type"),
        *fields(c_int, "autofilter alpha_compression alpha_filtering alpha_quality passes"),
        *fields(c_int, "show_compressed preprocessing partitions partition_limit"),
        *fields(c_int, "emulate_jpeg_size thread_level low_memory near_lossless exact"),
        *fields(c_int, "use_delta_palette use_sharp_yuv"),
        *spare(128),
    )


class _Picture(Structure):
    _fields_ = (
        *fields(c_int, "use_argb colorspace width height"),
        *fields(c_void_p, "y u v"),
        *fields(c_int, "y_stride uv_stride"),
        ("a", c_void_p),
        *fields(c_int, "a_stride pad0 pad1"),
        ("argb", c_void_p),
        *fields(c_int, "argb_stride pad2 pad3 pad4"),
        *fields(c_void_p, "writer custom_ptr"),
        ("extra_info_type", c_int),
        *fields(c_void_p, "extra_info stats"),
        ("error_code", c_int),
        *spare(256),
    )


class _Memory(Structure):
    _fields_ = (("start", c_void_p), *fields(c_size_t, "size max_size"), *spare(16))


@cache
def library() -> ctypes.CDLL | None:
    found = linked("PIL._webp", _SIGNATURES)
    return found if found and found.WebPConfigInitInternal(byref(_Config()), 0, 75, _ABI) else None


def encode(webp: ctypes.CDLL, picture: Picture, quality: float, **settings: int) -> bytes:
    """`settings` are fields of WebPConfig."""
    pixels, config, image, memory = as_colour(picture), _Config(), _Picture(), _Memory()
    webp.WebPConfigInitInternal(byref(config), 0, quality, _ABI)
    for name, value in settings.items():
        setattr(config, name, value)
    webp.WebPPictureInitInternal(byref(image), _ABI)
    image.use_argb = 1  # or the import would convert to YUV, and not sharply
    image.height, image.width, channels = pixels.shape
    image.writer = ctypes.cast(webp.WebPMemoryWrite, c_void_p)
    image.custom_ptr = ctypes.addressof(memory)
    take = webp.WebPPictureImportRGB if channels == 3 else webp.WebPPictureImportRGBA
    try:
        taken = take(byref(image), pixels.ctypes.data, picture.width * channels)
        if taken and webp.WebPEncode(byref(config), byref(image)):
            return ctypes.string_at(memory.start, memory.size)
    finally:
        webp.WebPPictureFree(byref(image))
        webp.WebPMemoryWriterClear(byref(memory))
    if image.error_code in _OUT_OF_MEMORY:
        raise MemoryError
    raise RuntimeError(f"encoding error {image.error_code}")

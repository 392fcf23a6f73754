"""jpegli's encoder, which has the structures of libjpeg 6.2."""

import ctypes
from contextlib import ExitStack
from ctypes import POINTER, Structure, byref, c_float, c_int, c_size_t, c_ulong, c_void_p
from functools import cache

import numpy as np

from codec.base.picture import Picture
from codec.families.standard.native.linking import fields, linked, spare

_VERSION, _STRUCTURE_BYTES = 62, 520
_GREY, _RGB = 1, 2
_PROGRESSIVE = 2  # the level that cjpegli uses
_Handler = ctypes.CFUNCTYPE(None, c_void_p)
_SIGNATURES = {
    "jpegli_std_error": (c_void_p, c_void_p),
    "jpegli_CreateCompress": (None, c_void_p, c_int, c_size_t),
    "jpegli_destroy_compress": (None, c_void_p),
    "jpegli_mem_dest": (None, c_void_p, c_void_p, c_void_p),
    "jpegli_set_defaults": (None, c_void_p),
    "jpegli_enable_adaptive_quantization": (None, c_void_p, c_int),
    "jpegli_quality_to_distance": (c_float, c_int),
    "jpegli_set_distance": (None, c_void_p, c_float, c_int),
    "jpegli_set_progressive_level": (None, c_void_p, c_int),
    "jpegli_start_compress": (None, c_void_p, c_int),
    "jpegli_write_scanlines": (c_int, c_void_p, c_void_p, c_int),
    "jpegli_finish_compress": (None, c_void_p),
    "free": (None, c_void_p),
}


class _Errors(Structure):
    _fields_ = (("exit", _Handler), *spare(512))


class _Component(Structure):
    _fields_ = fields(c_int, "id index across down")


class _Compressor(Structure):
    _fields_ = (
        *fields(c_void_p, "errors memory progress client_data"),
        *fields(c_int, "is_decompressor state"),
        ("destination", c_void_p),
        *fields(c_int, "width height channels colour_space"),
        ("gamma", ctypes.c_double),
        *fields(c_int, "precision components jpeg_colour_space"),
        ("luma", POINTER(_Component)),
        *spare(1024),
    )


@cache
def library() -> ctypes.CDLL | None:
    """It complains at once if it was built with other structures."""
    jpegli = linked("pyjpegli", _SIGNATURES)
    if jpegli is None:
        return None
    complaints: list[int] = []
    errors = _Errors()
    compressor = _Compressor(jpegli.jpegli_std_error(byref(errors)))
    errors.exit = _Handler(complaints.append)
    jpegli.jpegli_CreateCompress(byref(compressor), _VERSION, _STRUCTURE_BYTES)
    jpegli.jpegli_destroy_compress(byref(compressor))
    return None if complaints else jpegli


def encode(
    jpegli: ctypes.CDLL, picture: Picture, quality: int, half_chroma: bool, adaptive: bool
) -> bytes:
    """The library ends the process on an error, so the picture must be within JPEG's limits."""
    errors, start, size = _Errors(), c_void_p(), c_ulong()
    compressor = _Compressor(jpegli.jpegli_std_error(byref(errors)))
    handle, pixels = byref(compressor), picture.pixels
    with ExitStack() as cleanup:
        jpegli.jpegli_CreateCompress(handle, _VERSION, _STRUCTURE_BYTES)
        cleanup.callback(jpegli.free, start)
        cleanup.callback(jpegli.jpegli_destroy_compress, handle)
        jpegli.jpegli_mem_dest(handle, byref(start), byref(size))
        compressor.width, compressor.height = picture.width, picture.height
        compressor.channels = picture.channels
        compressor.colour_space = _GREY if picture.channels == 1 else _RGB
        jpegli.jpegli_set_defaults(handle)
        compressor.luma.contents.across = compressor.luma.contents.down = 1 + half_chroma
        jpegli.jpegli_enable_adaptive_quantization(handle, adaptive)
        jpegli.jpegli_set_distance(handle, jpegli.jpegli_quality_to_distance(quality), True)
        jpegli.jpegli_set_progressive_level(handle, _PROGRESSIVE)
        jpegli.jpegli_start_compress(handle, True)
        rows = pixels.ctypes.data + pixels[0].nbytes * np.arange(picture.height, dtype=np.uintp)
        jpegli.jpegli_write_scanlines(handle, rows.ctypes.data, picture.height)
        jpegli.jpegli_finish_compress(handle)
        return ctypes.string_at(start, size.value)

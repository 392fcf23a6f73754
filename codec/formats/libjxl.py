"""The libjxl that imagecodecs bundles, called directly for what its binding leaves out.

That is colour descriptions, the count of frames, extra channels and the sound part of a cut file.
A build that links the library statically hides it: see `is_reachable`.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import Structure, byref, c_double, c_float, c_int, c_size_t, c_uint32, c_void_p
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from codec.base.picture import Array, Picture
from codec.formats.libraries import integers

_SUCCESS, _ERROR, _NEEDS_INPUT, _NEEDS_BUFFER = 0, 1, 2, 5
_NEEDS_OUTPUT = 2
_COLOUR_ENCODING, _FRAME, _FULL_IMAGE = 0x100, 0x400, 0x1000
_ORIGINAL_PROFILE = 0
_EFFORT = 0
_RELATIVE_INTENT = 1
_LINEAR_SRGB = (1, 1, 8)
_DATA_TYPES = {"float32": 0, "uint8": 2, "uint16": 3}
#: A JxlBitDepth which says that samples have the depth of the codestream, not of their type.
_OWN_DEPTH = (c_uint32 * 3)(1, 0, 0)
_PIECE_BYTES = 2**20


class _BasicInfo(Structure):
    _fields_ = (
        ("have_container", c_int),
        ("xsize", c_uint32),
        ("ysize", c_uint32),
        ("bits_per_sample", c_uint32),
        ("exponent_bits_per_sample", c_uint32),
        ("tone_mapping", c_float * 4),
        ("uses_original_profile", c_int),
        ("presentation", c_int * 3),
        ("num_color_channels", c_uint32),
        ("num_extra_channels", c_uint32),
        ("alpha_bits", c_uint32),
        ("rest", c_uint32 * 64),
    )


class _ColorEncoding(Structure):
    _fields_ = (
        ("is_grey", c_int),
        ("white_point", c_int),
        ("white_point_xy", c_double * 2),
        ("primaries", c_int),
        ("primaries_xy", c_double * 6),
        ("transfer_function", c_int),
        ("gamma", c_double),
        ("rendering_intent", c_int),
    )


class _PixelFormat(Structure):
    _fields_ = (
        ("num_channels", c_uint32),
        ("data_type", c_int),
        ("endianness", c_int),
        ("align", c_size_t),
    )


class ProfileRefused(Exception):
    """libjxl cannot use this colour description for these pixels."""


class _Handle(c_void_p):
    """ctypes leaves a subclass as it is, where it would make a pointer a Python number."""


@cache
def _library() -> Any:
    try:
        library = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
        for name in ("Decoder", "Encoder", "EncoderFrameSettings", "ThreadParallelRunner"):
            getattr(library, f"Jxl{name}Create").restype = _Handle
    except (OSError, AttributeError):
        return None
    return library


def is_reachable() -> bool:
    return _library() is not None


def encode(
    picture: Picture,
    colour: bytes | tuple[int, int, int],
    distance: float | None,
    effort: int,
    threads: int,
) -> bytes:
    """`colour` is a profile, or the codes of a white point, primaries and a transfer function."""
    jxl, pixels = _library(), integers(picture)
    with _made("ThreadParallelRunner", c_size_t(threads)) as runner, _made("Encoder") as encoder:
        if threads > 1:
            _check(jxl.JxlEncoderSetParallelRunner(encoder, jxl.JxlThreadParallelRunner, runner))
        _check(jxl.JxlEncoderSetBasicInfo(encoder, byref(_basic_info(picture, distance is None))))
        if isinstance(colour, bytes):
            refused = jxl.JxlEncoderSetICCProfile(encoder, colour, c_size_t(len(colour)))
        else:
            refused = jxl.JxlEncoderSetColorEncoding(encoder, _encoding(pixels, colour))
        if refused:
            raise ProfileRefused
        settings = jxl.JxlEncoderFrameSettingsCreate(encoder, None)
        _check(jxl.JxlEncoderFrameSettingsSetOption(settings, _EFFORT, ctypes.c_int64(effort)))
        if distance is None:
            _check(jxl.JxlEncoderSetFrameLossless(settings, 1))
        else:
            _check(jxl.JxlEncoderSetFrameDistance(settings, c_float(distance)))
        _check(jxl.JxlEncoderSetFrameBitDepth(settings, _OWN_DEPTH))
        _check(jxl.JxlEncoderAddImageFrame(settings, *_buffer(pixels)))
        jxl.JxlEncoderCloseInput(encoder)
        return b"".join(_output(encoder))


def profile(data: bytes, most_bytes: int) -> bytes | None:
    jxl, size = _library(), c_size_t()
    with _decoder(data, _COLOUR_ENCODING) as decoder:
        if jxl.JxlDecoderProcessInput(decoder) != _COLOUR_ENCODING:
            return None
        jxl.JxlDecoderGetICCProfileSize(decoder, _ORIGINAL_PROFILE, byref(size))
        if not 0 < size.value <= most_bytes:
            return None
        found = ctypes.create_string_buffer(size.value)
        jxl.JxlDecoderGetColorAsICCProfile(decoder, _ORIGINAL_PROFILE, found, size)
        return found.raw


def frame_ticks(data: bytes) -> tuple[list[int], bool]:
    """The duration of each frame that begins, and whether the last one ends, without decoding."""
    with _decoder(data, _FRAME) as decoder:
        ticks, header = [], (c_uint32 * 64)()  # a JxlFrameHeader, which starts with the duration
        while (status := _library().JxlDecoderProcessInput(decoder)) == _FRAME:
            _library().JxlDecoderGetFrameHeader(decoder, header)
            ticks.append(header[0])
        return ticks, status == _SUCCESS


def decode(data: bytes, frame: int, pixels: Array, extras: dict[int, Array], linear: bool) -> bool:
    """Fill `pixels` with colours and alpha, and `extras` with the extra channels of those numbers.

    With `linear`, a lossy file gives linear sRGB instead of its own colours.
    The result is False if the data ended early, and EOFError is raised if that left nothing.
    """
    jxl = _library()
    with _decoder(data, _COLOUR_ENCODING | _FULL_IMAGE) as decoder:
        jxl.JxlDecoderSkipFrames(decoder, c_size_t(frame))
        while (status := jxl.JxlDecoderProcessInput(decoder)) != _FULL_IMAGE:
            if status == _COLOUR_ENCODING:
                if linear:
                    wanted = _encoding(pixels, _LINEAR_SRGB)
                    _check(jxl.JxlDecoderSetPreferredColorProfile(decoder, wanted))
            elif status == _NEEDS_BUFFER:
                _check(jxl.JxlDecoderSetImageOutBuffer(decoder, *_buffer(pixels)))
                for number, plane in extras.items():
                    _check(jxl.JxlDecoderSetExtraChannelBuffer(decoder, *_buffer(plane), number))
                if pixels.dtype != np.float32:
                    _check(jxl.JxlDecoderSetImageOutBitDepth(decoder, _OWN_DEPTH))
            elif status != _NEEDS_INPUT:
                raise RuntimeError("invalid codes")
            elif jxl.JxlDecoderFlushImage(decoder) == _SUCCESS:
                return False
            else:
                raise EOFError
    return True


@contextmanager
def _made(kind: str, *arguments: c_size_t) -> Iterator[_Handle]:
    handle = getattr(_library(), f"Jxl{kind}Create")(None, *arguments)
    if not handle:
        raise MemoryError
    try:
        yield handle
    finally:
        getattr(_library(), f"Jxl{kind}Destroy")(handle)


@contextmanager
def _decoder(data: bytes, events: int) -> Iterator[_Handle]:
    with _made("Decoder") as decoder:
        _library().JxlDecoderSubscribeEvents(decoder, events)
        _library().JxlDecoderSetKeepOrientation(decoder, 1)
        _library().JxlDecoderSetInput(decoder, data, c_size_t(len(data)))
        yield decoder


def _basic_info(picture: Picture, lossless: bool) -> _BasicInfo:
    info = _BasicInfo()
    _library().JxlEncoderInitBasicInfo(byref(info))
    info.xsize, info.ysize, info.bits_per_sample = picture.width, picture.height, picture.depth
    info.num_color_channels = picture.channels - picture.has_alpha
    info.num_extra_channels, info.alpha_bits = picture.has_alpha, picture.has_alpha * picture.depth
    info.uses_original_profile = lossless
    return info


def _encoding(pixels: Array, codes: tuple[int, int, int]) -> Any:
    named = _ColorEncoding(np.atleast_3d(pixels).shape[2] < 3, rendering_intent=_RELATIVE_INTENT)
    named.white_point, named.primaries, named.transfer_function = codes
    return byref(named)


def _buffer(pixels: Array) -> tuple[Any, c_void_p, c_size_t]:
    layout = _PixelFormat(np.atleast_3d(pixels).shape[2], _DATA_TYPES[pixels.dtype.name])
    return byref(layout), c_void_p(pixels.ctypes.data), c_size_t(pixels.nbytes)


def _output(encoder: _Handle) -> Iterator[bytes]:
    piece, status = ctypes.create_string_buffer(_PIECE_BYTES), _NEEDS_OUTPUT
    while status == _NEEDS_OUTPUT:
        place, room = ctypes.cast(piece, c_void_p), c_size_t(_PIECE_BYTES)
        status = _library().JxlEncoderProcessOutput(encoder, byref(place), byref(room))
        _check(status)
        yield ctypes.string_at(piece, _PIECE_BYTES - room.value)


def _check(status: int) -> None:
    if status == _ERROR:
        raise RuntimeError("libjxl refuses these pixels or settings")

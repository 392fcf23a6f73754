"""JPEG XL, lossy or lossless, with its colour description."""

from contextlib import suppress
from inspect import signature

import imagecodecs

from codec.base.picture import Picture
from codec.colour import icc
from codec.colour.curves import SRGB
from codec.formats import libjxl
from codec.formats.libraries import integers
from codec.formats.reading import jxl_header
from codec.formats.reading.jxl_header import CURVES, GAMUTS
from codec.formats.writing.draft import Draft, stated_cicp

_PLAIN = (*GAMUTS[1], SRGB)
_LEFT_OUT = "colour profile left out of the JPEG XL file"


def jpeg_xl(draft: Draft) -> bytes:
    data, notes = jxl_file(draft.picture)
    draft.notes += notes
    return data


def jxl_file(
    picture: Picture, *, distance: float | None = None, effort: int = 7, threads: int = 1
) -> tuple[bytes, tuple[str, ...]]:
    """The file, which is lossless without a `distance`, and notes on what it could not state."""
    named = _named_colour(picture, exact=distance is None and libjxl.is_reachable())
    if not libjxl.is_reachable():
        return _by_imagecodecs(picture, named, distance, effort, threads)
    with suppress(libjxl.ProfileRefused):
        if colour := named or _usable_profile(picture):
            return libjxl.encode(picture, colour, distance, effort, threads), ()
    return libjxl.encode(picture, _PLAIN, distance, effort, threads), (_LEFT_OUT,)


def _named_colour(picture: Picture, exact: bool) -> tuple[int, int, int] | None:
    cicp = stated_cicp(picture) if exact else icc.cicp_of(picture.profile)
    primaries, transfer = cicp or (0, 0)
    return (*GAMUTS[primaries], transfer) if primaries in GAMUTS and transfer in CURVES else None


def _usable_profile(picture: Picture) -> bytes | None:
    model = b"GRAY" if picture.channels < 3 else b"RGB "
    return picture.profile if picture.profile and picture.profile[16:20] == model else None


def _by_imagecodecs(
    picture: Picture,
    named: tuple[int, int, int] | None,
    distance: float | None,
    effort: int,
    threads: int,
) -> tuple[bytes, tuple[str, ...]]:
    """Its releases since summer 2026 take a named colour space, though not a profile."""
    settings = {"effort": effort, "distance": distance, "lossless": distance is None}
    if names_colour := "whitepoint" in signature(imagecodecs.jpegxl_encode).parameters:
        settings |= zip(("whitepoint", "primaries", "transfer"), named or _PLAIN, strict=True)
    layout = {"planar": False, "bitspersample": picture.depth, "numthreads": threads}
    data = bytes(imagecodecs.jpegxl_encode(integers(picture), **layout, **settings))
    notes = () if named == _PLAIN or (named and names_colour) else (_LEFT_OUT,)
    if distance is None and not names_colour:
        return _marked_srgb(data), notes
    if picture.depth > 8 and not names_colour:
        return data, (*notes, "JPEG XL marks lossy samples of more than 8 bits as linear light")
    return data, notes


def _marked_srgb(data: bytes) -> bytes:
    """imagecodecs calls deep samples linear light, which would show them washed out."""
    file, start = bytearray(data), data.index(b"\xff\x0a")
    header = jxl_header.read_header(memoryview(file)[start:])
    if header.curve == jxl_header.LINEAR:
        byte, bit = divmod(8 * start + header.curve_bit + 2, 8)
        field = int.from_bytes(file[byte : byte + 2], "little")
        field += (SRGB - jxl_header.LINEAR) << bit
        file[byte : byte + 2] = field.to_bytes(2, "little")
    return bytes(file)

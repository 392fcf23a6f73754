"""The formats with codecs of their own. All are written losslessly, except JPEG."""

import io
import struct
from contextlib import suppress
from typing import Any

import imagecodecs
import numpy as np
from PIL import Image

from codec.base.picture import Array, Picture
from codec.colour.display import Levels
from codec.formats.reading import jxl_header
from codec.formats.reading.boxes import boxes
from codec.formats.writing.draft import Draft

_JPEG_QUALITY = 95
_ICC_METHOD = 2

#: OpenJPEG silently overflows its guard bits on some patterns of saturated colours, so a lossless
#: file must be verified. Each transform that is then left out makes the coefficients smaller.
JPEG_2000_FALLBACKS: tuple[dict[str, int], ...] = (
    {},
    {"mct": False},
    {"mct": False, "resolutions": 1},
)


def webp(draft: Draft) -> bytes:
    draft.limit_sides(16383)
    draft.widen([8])
    draft.expand_grey()
    draft.drop_opaque_alpha()
    image = Image.fromarray(draft.picture.pixels)
    return saved(image, "WEBP", icc_profile=draft.suitable_profile(), lossless=True, exact=True)


def jpeg(draft: Draft) -> bytes:
    draft.limit_sides(65500)
    picture, profile = draft.picture, draft.suitable_profile()
    draft.notes.append(f"JPEG is lossy: written at quality {_JPEG_QUALITY}")
    levels = Levels.of(Picture(picture.pixels, picture.depth))
    image = Image.fromarray(levels.apply(picture.pixels))
    if picture.depth != 8:
        draft.notes.append(
            f"{picture.depth}-bit values from {levels.black:,} to {levels.white:,} scaled to 8 bits"
        )
    if picture.has_alpha:
        paper = Image.new(image.mode[:-1], image.size, "white")
        paper.paste(image.convert(paper.mode), mask=image.getchannel("A"))
        image = paper
        draft.notes.append("transparency replaced by a white background")
    return saved(image, "JPEG", icc_profile=profile, quality=_JPEG_QUALITY, subsampling="4:4:4")


def jpeg_ls(draft: Draft) -> bytes:
    draft.limit_sides(65535)
    draft.widen([8, 16])
    if draft.picture.has_alpha:
        draft.expand_grey()
    draft.drop_profile()
    room = 2 * draft.picture.pixels.nbytes + 1024  # noise outgrows the encoder's own estimate
    return bytes(imagecodecs.jpegls_encode(draft.picture.pixels, out=room))


def avif(draft: Draft) -> bytes:
    draft.limit_sides(16384)
    draft.widen([8, 10, 12])
    draft.drop_profile()
    draft.drop_opaque_alpha()
    picture = draft.picture
    return bytes(
        imagecodecs.avif_encode(picture.pixels, level=100, speed=6, bitspersample=picture.depth)
    )


def jpeg_xl(draft: Draft) -> bytes:
    draft.drop_profile()
    picture = draft.picture
    file = imagecodecs.jpegxl_encode(
        _integers(picture), lossless=True, planar=False, bitspersample=picture.depth
    )
    return marked_srgb(file)


def j2k(draft: Draft) -> bytes:
    draft.drop_profile()
    return _jpeg_2000(draft, "j2k")


def jp2(draft: Draft) -> bytes:
    file, profile = _jpeg_2000(draft, "jp2"), draft.suitable_profile()
    if profile is None:
        return file

    def rebuilt(data: bytes | memoryview) -> bytes:
        parts: list[bytes | memoryview] = []
        for name, body, _ in boxes(data):
            if name == b"jp2h":
                body = memoryview(rebuilt(body))
            elif name == b"colr":
                body = memoryview(bytes([_ICC_METHOD, 0, 0]) + profile)
            parts += [struct.pack(">I4s", 8 + len(body), name), body]
        return b"".join(parts)

    return rebuilt(file)


def saved(image: Image.Image, name: str, **options: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, name, **options)
    return file.getvalue()


def _jpeg_2000(draft: Draft, wrapping: str) -> bytes:
    samples = _integers(draft.picture)
    options = {"codecformat": wrapping, "bitspersample": draft.picture.depth, "planar": False}
    for plainer in JPEG_2000_FALLBACKS:
        with suppress(imagecodecs.Jpeg2kError):
            file = imagecodecs.jpeg2k_encode(samples, reversible=True, **options, **plainer)
            if np.array_equal(imagecodecs.jpeg2k_decode(file, planar=False), samples):
                return bytes(file)
    raise draft.refusal("this picture exactly")


def marked_srgb(data: bytes) -> bytes:
    """imagecodecs calls deep samples linear light, which would show them washed out."""
    file, start = bytearray(data), data.index(b"\xff\x0a")
    header = jxl_header.read_header(memoryview(file)[start:])
    if header.curve == jxl_header.LINEAR:
        byte, bit = divmod(8 * start + header.curve_bit + 2, 8)
        field = int.from_bytes(file[byte : byte + 2], "little")
        field += (jxl_header.SRGB_CURVE - jxl_header.LINEAR) << bit
        file[byte : byte + 2] = field.to_bytes(2, "little")
    return bytes(file)


def _integers(picture: Picture) -> Array:
    return picture.pixels.view(np.uint8) if picture.depth == 1 else picture.pixels

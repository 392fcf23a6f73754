"""The formats with codecs of their own. All are written losslessly, except JPEG."""

import imagecodecs
from PIL import Image

from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.formats.libraries import integers, pillow_file
from codec.formats.reading import jxl_header
from codec.formats.writing.draft import Draft

_JPEG_QUALITY = 95


def webp(draft: Draft) -> bytes:
    draft.limit_sides(16383)
    draft.widen([8])
    draft.expand_grey()
    draft.drop_opaque_alpha()
    image = Image.fromarray(draft.picture.pixels)
    return pillow_file(
        image, "WEBP", icc_profile=draft.suitable_profile(), lossless=True, exact=True
    )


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
    return pillow_file(
        image, "JPEG", icc_profile=profile, quality=_JPEG_QUALITY, subsampling="4:4:4"
    )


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
        integers(picture), lossless=True, planar=False, bitspersample=picture.depth
    )
    return marked_srgb(file)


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

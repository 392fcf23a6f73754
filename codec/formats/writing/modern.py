"""WebP and JPEG-LS, which are written losslessly, and JPEG."""

from dataclasses import replace

import imagecodecs
from PIL import Image

from codec.colour.display import Levels
from codec.colour.meaning import meaning_of
from codec.formats.libraries import pillow_file
from codec.formats.writing.draft import Draft

_JPEG_QUALITY = 95


def webp(draft: Draft, may_drop_alpha: bool = True) -> bytes:
    draft.limit_sides(16383)
    draft.widen([8])
    draft.expand_grey()
    if may_drop_alpha:
        draft.drop_opaque_alpha()
    image = Image.fromarray(draft.picture.pixels)
    return pillow_file(
        image, "WEBP", icc_profile=draft.suitable_profile(), lossless=True, exact=True
    )


def jpeg(draft: Draft) -> bytes:
    draft.limit_sides(65500)
    picture, profile = draft.picture, draft.suitable_profile()
    draft.notes.append(f"JPEG is lossy: written at quality {_JPEG_QUALITY}")
    levels = Levels.of(picture)
    if meaning_of(profile).hdr:
        draft.notes.append("HDR tone-mapped to sRGB")
        profile = None
    else:
        levels = replace(levels, space=None)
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

"""AVIF, lossy or lossless, with its colour description."""

import struct
from typing import Any

import imagecodecs
from PIL import Image

from codec.base.picture import Picture
from codec.colour.curves import HDR_NAMES
from codec.formats.libraries import pillow_file
from codec.formats.reading.boxes import boxes, find, packed_box
from codec.formats.reading.heif import VERSION_BYTES, links_of_primary
from codec.formats.writing.draft import Draft, stated_cicp

_LOSSLESS = 100
_UNSPECIFIED = (2, 2)


def avif(draft: Draft) -> bytes:
    draft.limit_sides(16384)
    draft.widen([8, 10, 12])
    draft.drop_opaque_alpha()
    data, notes = avif_file(draft.picture)
    draft.notes += notes
    return data


def avif_file(
    picture: Picture,
    *,
    quality: float | None = None,
    speed: int = 6,
    threads: int = 1,
    advanced: dict[str, str] | None = None,
) -> tuple[bytes, tuple[str, ...]]:
    """The file, in 4:4:4 and lossless without a `quality`, and notes on what it could not state.

    The picture has 8, 10 or 12 bits. `advanced` holds libaom's own options. Only Pillow takes
    those, so they count only for a lossy file of 8 bits.
    """
    draft = Draft("AVIF", picture)
    profile, cicp = draft.suitable_profile(), stated_cicp(draft.picture)
    is_hdr = cicp is not None and cicp[1] in HDR_NAMES
    if quality is not None and picture.depth == 8:
        settings: dict[str, Any] = {
            "subsampling": "4:4:4" if picture.channels >= 3 else "4:0:0",
            "icc_profile": None if is_hdr else profile,
            "advanced": advanced,
            "autotiling": False,
            "max_threads": threads,
        }
        image = Image.fromarray(picture.pixels)
        data = pillow_file(image, "AVIF", quality=quality, speed=speed, **settings)
        if cicp and is_hdr:
            place = data.index(b"colrnclx") + 8
            data = data[:place] + struct.pack(">HH", *cicp) + data[place + 4 :]
        return data, tuple(draft.notes)
    settings = dict(zip(("primaries", "transfer"), cicp or _UNSPECIFIED, strict=True))
    if quality is not None and picture.channels >= 3:
        settings["pixelformat"] = "yuv444"
    settings |= {"speed": speed, "bitspersample": picture.depth, "numthreads": threads}
    level = _LOSSLESS if quality is None else quality
    data = bytes(imagecodecs.avif_encode(picture.pixels, level, **settings))
    return _with_profile(data, profile) if profile and not is_hdr else data, tuple(draft.notes)


def _with_profile(data: bytes, profile: bytes) -> bytes:
    """Add a property to the main picture, as not every release of imagecodecs can."""
    colour = packed_box(b"colr", b"prof" + profile)
    meta = find(data, b"meta")[VERSION_BYTES:]
    number = 1 + len(list(boxes(find(meta, b"iprp", b"ipco"))))
    links = links_of_primary(meta)  # libavif writes one byte for each

    def rebuilt(parent: bytes | memoryview) -> bytes:
        parts = []
        for name, view, _ in boxes(parent):
            body = bytearray(view)
            if name == b"meta":
                body[VERSION_BYTES:] = rebuilt(view[VERSION_BYTES:])
            elif name == b"iprp":
                body[:] = rebuilt(view)
            elif name == b"ipco":
                body += colour
            elif name == b"ipma":
                body[links.start - 1] += 1
                body.insert(links.stop, number)
            elif name == b"iloc":
                move_items(body, len(colour) + 1)
            parts.append(packed_box(name, body))
        return b"".join(parts)

    return rebuilt(data)


def move_items(locations: bytearray, distance: int) -> None:
    """libavif gives each item one extent, of 32-bit numbers."""
    for place in range(14, len(locations), 14):
        (offset,) = struct.unpack_from(">I", locations, place)
        struct.pack_into(">I", locations, place, offset + distance)

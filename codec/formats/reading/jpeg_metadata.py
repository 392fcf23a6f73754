"""The segments of a JPEG file that hold no pixels."""

import re
import struct
from functools import partial
from typing import NamedTuple

from codec.base.annotations import UNITS, Tags
from codec.formats.reading.exif import read_directory
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.tags import comment

XMP_MARK = b"http://ns.adobe.com/xap/1.0/\0"

_JFIF, _APP1, _APP2, _PHOTOSHOP, _COMMENT = 0xE0, 0xE1, 0xE2, 0xED, 0xFE
_PICTURE_LIST, _THUMBNAIL_CLASS = 0xB002, 1
#: As Google and Adobe, Apple, and ISO 21496 name it.
_GAIN_MAP = re.compile(rb"hdr-gain-map|HDRGainMap|hdrgainmap|urn:iso:std:iso:ts:21496")
_HEADER_ROOM = 2**16


class Listed(NamedTuple):
    start: int
    end: int
    is_thumbnail: bool


def read_segments(segments: list[tuple[int, bytes]], metadata: Metadata) -> None:
    profile_parts = {}
    for marker, body in segments:
        if marker == _APP1 and body.startswith(b"Exif\0"):
            metadata.read_exif(body[6:])
        elif marker == _APP2 and body.startswith(b"ICC_PROFILE\0"):
            profile_parts[body[12:13]] = body[14:]
        elif marker == _JFIF and body.startswith(b"JFIF\0") and len(body) >= 12 and body[7] < 3:
            unit, across, down = struct.unpack_from(">7xBHH", body)
            metadata.state_resolution(across, down, UNITS[unit])
        elif marker == _APP1 and body.startswith(XMP_MARK):
            metadata.offer("XMP", partial(Tags, xmp=body.removeprefix(XMP_MARK)))
        elif marker == _APP1 and body.startswith(b"http://ns.adobe.com/"):
            metadata.drop("extended XMP")
        elif marker == _COMMENT:
            metadata.offer("text", partial(comment, body))
        elif marker == _PHOTOSHOP:
            metadata.drop("IPTC")
        if marker in (_APP1, _APP2) and _GAIN_MAP.search(body):
            metadata.drop("gain map")
    metadata.profile = b"".join(part for _, part in sorted(profile_parts.items())) or None


def further_pictures(data: bytes, index: bytes, base: int, metadata: Metadata) -> list[Listed]:
    """Editors often keep the index and drop the pictures, so only those present count."""
    try:
        order, tags = read_directory(index)
        _, length, pointer = tags[_PICTURE_LIST]
        entries = index[struct.unpack(order + "I", pointer)[0] :][:length]
        listed = list(struct.iter_unpack(order + "III4x", entries))
    except (struct.error, KeyError):
        return []
    found = [
        Listed(base + offset, base + offset + size, kind >> 16 & 0xFF == _THUMBNAIL_CLASS)
        for kind, size, offset in listed[1:]
        if data.startswith(b"\xff\xd8", base + offset)
    ]
    if any(_GAIN_MAP.search(data, start, start + _HEADER_ROOM) for start, _, _ in found[:8]):
        metadata.drop("gain map")
    if any(picture.end > len(data) for picture in found):
        metadata.notes.append("the file is cut short within a later picture")
    return found

"""The little that reading needs from EXIF, which is a TIFF structure."""

import struct
from contextlib import suppress
from operator import truediv
from typing import NamedTuple, TypeAlias

from codec.base.annotations import Resolution

#: {tag: (type, count, the four bytes of its value or of a pointer to that)}
Directory: TypeAlias = dict[int, tuple[int, int, bytes]]

_ORIENTATION, _WHITE_POINT, _PRIMARIES = 274, 318, 319
_CAMERA_DIRECTORY, _COLOUR_SPACE, _INTEROPERABILITY, _RULE = 34665, 40961, 40965, 1
X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 282, 283, 296
UNIT_NAMES = {1: None, 2: "inch", 3: "cm"}
#: What EXIF has in place of a resolution that is unknown.
_UNKNOWN = Resolution(72, 72)
#: Tags that only repeat the resolution or the layout of the samples.
_ROUTINE_TAGS = {_ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, 531}
_SHORT, _LONG = 3, 4
_SRGB, _ADOBE_RGB = 1, 2  # the second is not in the standard, but some cameras write it
_ADOBE_GREEN = (0.21, 0.71)


class Exif(NamedTuple):
    orientation: int
    is_adobe_rgb: bool
    says_more: bool
    resolution: Resolution | None  # unchecked


def read_exif(tiff: bytes) -> Exif:
    order, tags = read_directory(tiff)
    orientation = _number(order, tags, _ORIENTATION) if _ORIENTATION in tags else 1
    says_more = bool(tags.keys() - _ROUTINE_TAGS)
    return Exif(orientation, is_adobe_rgb(tiff), says_more, _resolution(tiff, order, tags))


def upright(tiff: bytes) -> bytes:
    """With its orientation at 1, and then without the thumbnail. No other byte moves."""
    order, tags = read_directory(tiff)
    if _ORIENTATION not in tags or _number(order, tags, _ORIENTATION) == 1:
        return tiff
    changed, start = bytearray(tiff), struct.unpack_from(order + "I", tiff, 4)[0]
    end = start + 2 + 12 * struct.unpack_from(order + "H", tiff, start)[0]
    for at in range(start + 2, end, 12):
        if struct.unpack_from(order + "H", tiff, at)[0] == _ORIENTATION:
            struct.pack_into(order + "HIH2x", changed, at + 2, _SHORT, 1, 1)
    changed[end : end + 4] = bytes(4)
    return bytes(changed)


def _resolution(tiff: bytes, order: str, tags: Directory) -> Resolution | None:
    with suppress(struct.error, KeyError, ZeroDivisionError):
        places = (_number(order, tags, tag) for tag in (X_RESOLUTION, Y_RESOLUTION))
        x, y = (truediv(*struct.unpack_from(order + "II", tiff, place)) for place in places)
        unit = _number(order, tags, RESOLUTION_UNIT) if RESOLUTION_UNIT in tags else 2
        found = Resolution(x, y, UNIT_NAMES[unit])
        return None if found == _UNKNOWN else found
    return None


def is_adobe_rgb(tiff: bytes) -> bool:
    """A camera says so by calling its colours uncalibrated, and naming the rule R03 of DCF."""
    with suppress(struct.error, KeyError):
        order, tags = read_directory(tiff)
        camera = read_directory(tiff, _number(order, tags, _CAMERA_DIRECTORY))[1]
        if (space := _number(order, camera, _COLOUR_SPACE)) in (_SRGB, _ADOBE_RGB):
            return space == _ADOBE_RGB
        if _WHITE_POINT in tags and _PRIMARIES in tags:
            green = struct.unpack_from(order + "16x4I", tiff, _number(order, tags, _PRIMARIES))
            if (green[0] / max(green[1], 1), green[2] / max(green[3], 1)) == _ADOBE_GREEN:
                return True
        rules = read_directory(tiff, _number(order, camera, _INTEROPERABILITY))[1]
        return rules[_RULE][2].startswith(b"R03")
    return False


def read_directory(tiff: bytes | memoryview, offset: int | None = None) -> tuple[str, Directory]:
    """The byte order, and the directory at `offset`, by default the first."""
    order = {b"II": "<", b"MM": ">"}[bytes(tiff[:2])]
    start = struct.unpack_from(order + "I", tiff, 4)[0] if offset is None else offset
    (count,) = struct.unpack_from(order + "H", tiff, start)
    entries = [struct.unpack_from(order + "HHI4s", tiff, start + 2 + 12 * i) for i in range(count)]
    return order, {tag: (kind, length, value) for tag, kind, length, value in entries}


def _number(order: str, tags: Directory, tag: int) -> int:
    kind, _, value = tags[tag]
    return struct.unpack_from(order + ("I" if kind >= _LONG else "H"), value)[0]

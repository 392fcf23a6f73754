"""What a file says about its pixels: the part that we apply or keep, and the part that we drop."""

import struct
from dataclasses import dataclass, field, replace

from codec.base.picture import Array, Picture
from codec.base.samples import contiguous

#: No real profile is larger, and a compressed one must not inflate without end.
MAX_PROFILE_BYTES = 2**24

_ORIENTATION = 274
#: EXIF tags that only repeat the resolution or the layout of the samples.
_ROUTINE_TAGS = {_ORIENTATION, 282, 283, 296, 531}
_TURNS = {
    2: "mirrored",
    3: "turned by 180°",
    4: "flipped upside down",
    5: "mirrored and turned left",
    6: "turned right",
    7: "mirrored and turned right",
    8: "turned left",
}
#: Programs write 72 or 96 dots an inch when they know no better.
_SCREEN_DPI = 97


@dataclass
class Metadata:
    profile: bytes | None = None
    orientation: int = 1  # as EXIF numbers them
    dropped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def drop(self, what: str) -> None:
        if what not in self.dropped:
            self.dropped.append(what)

    def drop_resolution(self, dots_per_inch: float) -> None:
        if dots_per_inch > _SCREEN_DPI:
            self.drop("resolution")

    def read_exif(self, exif: bytes) -> None:
        try:
            order, tags = read_directory(exif.removeprefix(b"Exif\0\0"))
        except (struct.error, KeyError):
            self.drop("unreadable EXIF")
            return
        if _ORIENTATION in tags:
            kind, _, value = tags[_ORIENTATION]
            self.orientation = struct.unpack_from(order + ("I" if kind == 4 else "H"), value)[0]
        if tags.keys() - _ROUTINE_TAGS:
            self.drop("EXIF")

    def applied_to(self, picture: Picture) -> Picture:
        pixels, notes = picture.pixels, [*picture.notes, *self.notes]
        if self.orientation in _TURNS:
            pixels = contiguous(_upright(pixels, self.orientation))
            notes.append(f"{_TURNS[self.orientation]}, as the file's orientation asks")
        if self.dropped:
            notes.append(f"metadata dropped: {', '.join(self.dropped)}")
        return replace(picture, pixels=pixels, notes=tuple(notes), profile=self.profile or None)


def read_directory(tiff: bytes) -> tuple[str, dict[int, tuple[int, int, bytes]]]:
    """The byte order and first directory of a TIFF structure: {tag: (type, count, value)}."""
    order = {b"II": "<", b"MM": ">"}[tiff[:2]]
    (offset,) = struct.unpack_from(order + "I", tiff, 4)
    (count,) = struct.unpack_from(order + "H", tiff, offset)
    entries = [struct.unpack_from(order + "HHI4s", tiff, offset + 2 + 12 * i) for i in range(count)]
    return order, {tag: (kind, length, value) for tag, kind, length, value in entries}


def _upright(pixels: Array, orientation: int) -> Array:
    if orientation >= 5:
        pixels = pixels.swapaxes(0, 1)
    rows = -1 if orientation in (3, 4, 7, 8) else 1
    columns = -1 if orientation in (2, 3, 6, 7) else 1
    return pixels[::rows, ::columns]

"""What a file says about its pixels, and what the user must be told about reading it."""

import re
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from codec.base.annotations import Resolution, Tags
from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.base.samples import contiguous
from codec.colour import icc
from codec.colour.curves import HDR_NAMES
from codec.colour.meaning import meaning_of
from codec.formats.reading.exif import read_exif
from codec.formats.reading.guard import CutShort, Damaged
from codec.formats.reading.tags import joined

#: No real profile is larger, and a compressed one must not inflate without end.
MAX_PROFILE_BYTES = 2**24
_MAX_TAG_BYTES = 2**25

_TURNS = {
    2: "mirrored",
    3: "turned by 180°",
    4: "flipped upside down",
    5: "mirrored and turned left",
    6: "turned right",
    7: "mirrored and turned right",
    8: "turned left",
}
_VIDEO = re.compile(rb"\0\0\0.ftyp(?!hei|mif1|avif)[ -~]{4}", re.DOTALL)
_PADDING = re.compile(rb"[\0\xff\s]{0,16}")


@dataclass
class Metadata:
    profile: bytes | None = None
    #: Where there is no profile, makes one from what else the file says, for grey or for colour.
    stated_colour: Callable[[bool], bytes | None] | None = None
    orientation: int = 1  # as EXIF numbers them
    resolution: Resolution | None = None
    #: EXIF, XMP and text, by name. They are read only if they are to be kept.
    offers: list[tuple[str, Callable[[], Tags]]] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    damaged: bool = False

    def copy(self) -> "Metadata":
        return replace(self, offers=[*self.offers], dropped=[*self.dropped], notes=[*self.notes])

    def state_cicp(self, primaries: int, transfer: int) -> None:
        self.stated_colour = lambda grey: icc.from_cicp(primaries, transfer, grey)

    def state_chromaticities(self, points: Sequence[float] | None, gamma: float | None) -> None:
        self.stated_colour = lambda grey: icc.from_chromaticities(points, gamma, grey)

    def state_adobe_rgb(self) -> None:
        self.stated_colour = self.stated_colour or (lambda grey: None if grey else icc.adobe_rgb())

    def drop(self, what: str) -> None:
        if what not in self.dropped:
            self.dropped.append(what)

    def offer(self, what: str, read: Callable[[], Tags]) -> None:
        self.offers.append((what, read))

    def state_resolution(self, x: float, y: float, unit: str | None) -> None:
        """Square pixels of no stated size say nothing, and neither do impossible numbers."""
        if unit or x != y:
            with suppress(CodecError):
                self.resolution = Resolution.checked((x, y, unit))

    def read_exif(self, data: bytes, *, steers: bool = True) -> None:
        """Where a format has its own orientation and colours, EXIF `steers` neither."""
        tiff = data.removeprefix(b"Exif\0\0")
        try:
            exif = read_exif(tiff)
        except (struct.error, KeyError):
            self.drop("unreadable EXIF")
            return
        if steers:
            self.orientation = exif.orientation
        if steers and exif.is_adobe_rgb:
            self.state_adobe_rgb()
        if exif.resolution and not self.resolution:
            self.state_resolution(*exif.resolution)
        if exif.says_more:
            self.offer("EXIF", lambda: Tags(exif=tiff))

    def note_trailer(self, data: bytes, end: int) -> None:
        """Account for whatever follows the picture, which ends at `end`."""
        if _VIDEO.search(data, end):
            self.drop("video")
        elif not _PADDING.fullmatch(data, end):
            self.notes.append(f"{len(data) - end:,} bytes after the picture were ignored")

    def note_channels(self, dropped: int, total: int) -> None:
        self.notes.append(f"{dropped} of {total} channels dropped, being neither colour nor alpha")

    def note_early_end(self, cause: Damaged | None) -> None:
        """Once the picture is decoded, tell of a fault past which the file could not be read."""
        if cause and not self.damaged:
            self.notes.append(f"the file is damaged after this picture's pixels: {cause}")

    def mark_damaged(self, cause: Damaged, effect: str) -> None:
        self.notes.append(f"the file is damaged: {cause}; {effect}")
        self.damaged = True

    def mark_doubtful(self, cause: Damaged) -> None:
        """For a fault that does not show which pixels it spoilt."""
        self.mark_damaged(cause, "some pixels may be wrong")

    def take_damage(self, inner: "Metadata") -> None:
        """That of a file within this one."""
        self.notes += inner.notes
        self.damaged |= inner.damaged

    def without_rows(self, picture: Picture, lost: range, cause: Damaged | None = None) -> Picture:
        """Paint the rows that `cause`, by default a cut, has spoilt. Some must be sound."""
        cause = cause or CutShort()
        if len(lost) >= picture.height:
            raise cause
        if not lost:
            return picture
        self.mark_damaged(cause, f"{len(lost):,} of {picture.height:,} rows are lost")
        return painted_over(picture, slice(lost.start, lost.stop))

    def applied_to(self, picture: Picture, keep_metadata: bool = False) -> Picture:
        pixels, notes = picture.pixels, list(dict.fromkeys([*picture.notes, *self.notes]))
        if self.orientation in _TURNS:
            pixels = contiguous(_upright(pixels, self.orientation))
            notes.append(f"{_TURNS[self.orientation]}, as the file's orientation asks")
        resolution = self.resolution
        if resolution and self.orientation in range(5, 9):
            resolution = resolution._replace(x=resolution.y, y=resolution.x)
        tags, left = self._tags() if keep_metadata else (None, [what for what, _ in self.offers])
        if dropped := dict.fromkeys([*left, *self.dropped]):
            notes.append(f"metadata dropped: {', '.join(dropped)}")
        profile, grey = self.profile or None, picture.channels < 3
        if profile is None and self.stated_colour and not (grey and picture.depth == 1):
            profile = self.stated_colour(grey)
        if profile and (hdr := meaning_of(profile).hdr):
            notes.append(
                f"HDR ({HDR_NAMES[hdr]}): its values are kept, and tone-mapped to be shown"
            )
        picture = replace(picture, pixels=pixels, notes=tuple(notes), damaged=self.damaged)
        return replace(picture, profile=profile, resolution=resolution, metadata=tags)

    def _tags(self) -> tuple[Tags, list[str]]:
        """What was offered, and the names of what could not be had."""
        parts, left, room = [], [], _MAX_TAG_BYTES
        for what, read in self.offers:
            part = Tags()
            with suppress(Exception):  # each library has its own, and the pixels are not at stake
                part = read() if room > 0 else part
            room -= len(part.exif) + len(part.xmp) + sum(len(words) for _, words in part.text)
            if part.kinds and room > 0:
                parts.append(part)
            else:
                left.append(f"unreadable {what}")
        return joined(parts, self.orientation in _TURNS), left


def painted_over(picture: Picture, lost: slice | tuple[slice, slice] | Array) -> Picture:
    """The picture with an opaque mid grey at `lost`, as libjpeg leaves it. Bilevel gets white."""
    pixels = picture.pixels if picture.pixels.flags.writeable else picture.pixels.copy()
    pixels[lost] = (picture.peak + 1) // 2
    if picture.has_alpha:
        pixels[..., -1][lost] = picture.peak
    return Picture(pixels, picture.depth)


def _upright(pixels: Array, orientation: int) -> Array:
    if orientation >= 5:
        pixels = pixels.swapaxes(0, 1)
    rows = -1 if orientation in (3, 4, 7, 8) else 1
    columns = -1 if orientation in (2, 3, 6, 7) else 1
    return pixels[::rows, ::columns]

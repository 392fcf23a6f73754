"""The resolution and tags that are to go into a file. What is not taken is named in a note."""

import math
import struct
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from PIL import Image
from PIL.TiffImagePlugin import IFDRational

from codec.base.annotations import UNITS, Resolution, Tags
from codec.base.picture import Picture
from codec.formats.reading.exif import RESOLUTION_UNIT, X_RESOLUTION, Y_RESOLUTION, read_exif
from codec.formats.reading.tags import COMMENT

#: What Pillow raises over EXIF that it cannot read or write again.
EXIF_ERRORS = (SyntaxError, OSError, ValueError, TypeError, KeyError, AttributeError, struct.error)


class Cargo:
    def __init__(self, picture: Picture) -> None:
        self.resolution, self.tags = picture.resolution, picture.metadata or Tags()

    def __bool__(self) -> bool:
        return bool(self.resolution or self.tags.kinds)

    def notes(self, suffix: str) -> tuple[str, ...]:
        matters = self.resolution is not None and not self.resolution.is_placeholder
        left = ", ".join(["resolution"] * matters + self.tags.kinds)
        return (f"left out of the {suffix} file: {left}",) if left else ()

    def take_resolution(self, fits: Callable[[Resolution], object] = bool) -> Resolution | None:
        if self.resolution is None or not fits(self.resolution):
            return None
        taken, self.resolution = self.resolution, None
        return taken

    def take_exif(self, room: float = math.inf) -> bytes:
        return self._take("exif") if len(self.tags.exif) <= room else b""

    def take_xmp(self, room: float = math.inf) -> bytes:
        return self._take("xmp") if len(self.tags.xmp) <= room else b""

    def take_text(self) -> tuple[tuple[str, str], ...]:
        return self._take("text")

    def take_comments(self, room: float = math.inf) -> list[bytes]:
        """For formats whose text has no keywords."""
        comments = [as_line(*pair).encode(errors="replace") for pair in self.tags.text]
        return comments if all(len(c) <= room for c in comments) and self._take("text") else []

    def take_exif_with_resolution(self) -> bytes:
        """For formats that have no other place for it. A placeholder is not worth one."""
        tiff, resolution = self.take_exif(), self.resolution
        if resolution is None or resolution.is_placeholder:
            return tiff
        with suppress(*EXIF_ERRORS):
            if not tiff or read_exif(tiff).resolution != resolution:
                exif = Image.Exif()
                exif.load(tiff)
                exif.update(resolution_tags(resolution))
                tiff = exif.tobytes().removeprefix(b"Exif\0\0")
            self.resolution = None
        return tiff

    def _take(self, name: str) -> Any:
        taken = getattr(self.tags, name)
        self.tags = self.tags._replace(**{name: taken[:0]})
        return taken


def as_line(keyword: str, words: str) -> str:
    return words if keyword == COMMENT else f"{keyword}: {words}"


def resolution_tags(resolution: Resolution) -> dict[int, Any]:
    x, y = (
        Fraction(n).limit_denominator(int((2**32 - 1) / max(n, 1)) or 1) for n in resolution[:2]
    )
    unit = 1 + UNITS.index(resolution.unit)
    return {X_RESOLUTION: IFDRational(x), Y_RESOLUTION: IFDRational(y), RESOLUTION_UNIT: unit}

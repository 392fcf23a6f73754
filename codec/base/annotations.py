"""What a file may say of a picture besides its colours: the size of its pixels, and its tags."""

from numbers import Real
from typing import Any, NamedTuple

from codec.base.errors import CodecError

#: A file of ours records a unit by its place here.
UNITS = (None, "inch", "cm")


class Resolution(NamedTuple):
    """Pixels to the unit, across and down. With no unit, only their proportion is known."""

    x: float
    y: float
    unit: str | None = "inch"

    @classmethod
    def checked(cls, given: Any) -> "Resolution":
        if isinstance(given, tuple | list) and len(given) in (2, 3):
            x, y, unit = cls(*given)
            if unit in UNITS and all(isinstance(n, Real) and 2**-32 < n < 2**32 for n in (x, y)):
                return cls(float(x), float(y), unit)
        raise CodecError(
            f"a resolution is two positive numbers and 'inch', 'cm' or None, not {given!r}"
        )

    def per(self, unit: str) -> tuple[float, float]:
        """The two numbers in another unit, or as they are if they have none."""
        scale = 1 if self.unit in (None, unit) else 2.54 if unit == "inch" else 1 / 2.54
        return self.x * scale, self.y * scale

    @property
    def is_placeholder(self) -> bool:
        """Programs write 72 or 96 dots an inch when they know no better."""
        return self.x == self.y and (self.unit is None or round(self.per("inch")[0]) in (72, 96))

    def __str__(self) -> str:
        if self.unit is None:
            return f"{self.x:g}:{self.y:g}"
        return "{:.4g}×{:.4g} dpi".format(*self.per("inch"))


class Tags(NamedTuple):
    """EXIF, XMP and text, in one form for all formats. They describe the upright picture."""

    exif: bytes = b""  # a TIFF structure, from its "II" or "MM"
    xmp: bytes = b""
    text: tuple[tuple[str, str], ...] = ()  # under PNG's keywords: ("Author", "…")

    @classmethod
    def checked(cls, given: Any) -> "Tags":
        match given:
            case (bytes(exif), bytes(xmp), [*text]) if all(map(_is_text, text)):
                return cls(exif, xmp, tuple((keyword, words) for keyword, words in text))
        raise CodecError("metadata is (EXIF bytes, XMP bytes, pairs of keyword and text)")

    @property
    def kinds(self) -> list[str]:
        """The names of those that it has."""
        return [name for name, held in zip(("EXIF", "XMP", "text"), self, strict=True) if held]


def _is_text(pair: Any) -> bool:
    return isinstance(pair, tuple | list) and [type(part) for part in pair] == [str, str]

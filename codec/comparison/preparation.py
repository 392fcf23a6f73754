"""What is done to a picture before any codec sees it: flatten, resize, reduce to 8 bits."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from codec.base.errors import CodecError
from codec.base.units import parse_number, plain_text

if TYPE_CHECKING:
    from codec.base.job import Job
    from codec.base.picture import Picture


class Resize(NamedTuple):
    """A box to fit the picture in, with 0 for a side that is free; or else a percentage."""

    width: int = 0
    height: int = 0
    percent: float = 0

    @classmethod
    def parse(cls, text: str) -> "Resize":
        words = plain_text(text).replace(" ", "")
        if box := re.fullmatch(r"(\d{1,9})?[x×](\d{1,9})?", words, re.ASCII):
            sides = [int(side) for side in box.groups() if side is not None]
            if sides and all(sides):
                return cls(int(box[1] or 0), int(box[2] or 0))
        elif re.fullmatch(r"\d{0,9}[.,]?\d{1,9}%", words, re.ASCII) and parse_number(words, "%"):
            return cls(percent=parse_number(words, "%"))
        raise CodecError(
            f"{text!r} is not a size to resize to; write 1600x1200, 1600x, x900 or 50%"
        )

    def applied_to(self, width: int, height: int) -> tuple[int, int]:
        scales = (self.width / width, self.height / height, self.percent / 100)
        scale = min(filter(None, scales), default=1)
        return max(round(width * scale), 1), max(round(height * scale), 1)


class Background(NamedTuple):
    name: str
    srgb: tuple[int, ...]

    @classmethod
    def parse(cls, text: str) -> "Background":
        from PIL import ImageColor

        name = plain_text(text)
        name = "#" * bool(re.fullmatch(r"[0-9a-f]{6}", name)) + name
        try:
            red, green, blue, *alpha = ImageColor.getrgb(name)
        except ValueError:
            pass
        else:
            if alpha in ([], [255]) and max(red, green, blue) <= 255:
                return cls(name, (red, green, blue))
        raise CodecError(f"{text!r} is not an opaque colour; write white, black or ff8800")


@dataclass(frozen=True)
class Preparation:
    resize: Resize | None = None
    flatten: Background | None = None
    eight_bits: bool = False

    @classmethod
    def parse(cls, resize: str | None, flatten: str | None, depth: int | None) -> "Preparation":
        if depth not in (None, 8):
            raise CodecError(f"a picture can be reduced to a depth of 8 bits, not {depth!r}")
        box = None if resize is None else Resize.parse(resize)
        return cls(box, None if flatten is None else Background.parse(flatten), depth == 8)

    def size_for(self, width: int, height: int, max_pixels: int) -> tuple[int, int]:
        new = self.resize.applied_to(width, height) if self.resize else (width, height)
        if new != (width, height) and new[0] * new[1] > max_pixels:
            raise CodecError(
                f"resized, it would be {new[0]}×{new[1]}, over the limit of {max_pixels:,} pixels"
            )
        return new

    def applied_to(
        self, picture: "Picture", max_pixels: int, job: "Job"
    ) -> tuple["Picture", tuple[str, ...]]:
        """The prepared picture, and a phrase for each step that changed it."""
        from codec.colour import reducing, resample

        steps, old = [], (picture.width, picture.height)
        new = self.size_for(*old, max_pixels)
        prepared = picture
        if self.flatten and picture.has_alpha:
            prepared = reducing.flattened(prepared, self.flatten.srgb)
            steps.append(f"laid on {self.flatten.name}")
        if new != old:
            prepared = resample.resized(prepared, *new, job)
            steps.append(f"resized from {old[0]}×{old[1]} to {new[0]}×{new[1]}")
        if self.eight_bits and prepared.depth != 8:
            prepared, step = reducing.in_eight_bits(prepared)
            steps.append(step)
        if steps:
            kept = ("notes", "damaged", "resolution", "metadata", "duration", "loops")
            prepared = replace(prepared, **{name: getattr(picture, name) for name in kept})
        if new != old and (dots := picture.resolution) and not dots.is_placeholder:
            scale = max(new) / max(old)  # so that it keeps its size on paper
            prepared = replace(
                prepared, resolution=dots._replace(x=dots.x * scale, y=dots.y * scale)
            )
        return prepared, tuple(steps)

"""Frames on their way into a format, one at a time, with a note for each change that it forces."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.formats.writing.draft import Draft

#: In milliseconds, for a page, which has no duration of its own.
_USUAL_DURATION = 100


class Change(NamedTuple):
    """The part of a frame that holds all that differs from the one before."""

    left: int
    top: int
    picture: Picture  # with no profile or palette


@dataclass
class Reel:
    format_name: str
    first: Picture
    rest: Iterator[Picture]
    _notes: list[str] = field(default_factory=list)

    @property
    def pictures(self) -> Iterator[Picture]:
        """They can be gone through once."""
        for picture in chain([self.first], self.rest):
            yield picture
            self._notes[:] = self.notes

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._notes))

    def note(self, *notes: str) -> None:
        self._notes += notes

    def draft(self, picture: Picture) -> Draft:
        return Draft(self.format_name, picture, self._notes)

    def frames(self) -> Iterator[Picture]:
        """For an animation, which has one size, and the first frame's profile and tags."""
        first = self.first
        for picture in self.pictures:
            if (picture.width, picture.height) != (first.width, first.height):
                raise CodecError(
                    f"{self.format_name} cannot hold frames of different sizes; write .tif instead"
                )
            kept = ("profile", "resolution", "metadata")
            for name in (n for n in kept if getattr(picture, n) not in (None, getattr(first, n))):
                self.note(f"all frames were given the first one's {name}")
            yield picture

    def changes(self, grid: int = 1) -> Iterator[Change]:
        """Each frame, cropped. Its corner lies at multiples of `grid`."""
        before, before_kind = np.zeros(0), None
        for picture in self.frames():
            kind = picture.channels, picture.depth, picture.duration is None
            rows = columns = slice(0, None)
            if kind == before_kind:
                rows, columns = bounds(np.atleast_3d(picture.pixels != before).max(axis=2), grid)
            part = replace(
                picture, pixels=picture.pixels[rows, columns], profile=None, palette=None
            )
            yield Change(columns.start, rows.start, part)
            before, before_kind = picture.pixels.copy(), kind

    def ticks(self, duration: float | None, tick: float, most: int) -> int:
        """A duration in the format's own steps, of `tick` milliseconds."""
        if duration is None:
            self.note(f"pages have no timing, so each is shown for {_USUAL_DURATION} ms")
            duration = _USUAL_DURATION
        ticks = min(round(duration / tick), most)
        if abs(ticks * tick - duration) > 1e-3:
            self.note(f"durations changed to the nearest that {self.format_name} can hold")
        return ticks

    def loops(self, most: int) -> int:
        loops = self.first.loops or 0
        if loops > most:
            self.note(f"the animation is played {most:,} times, not {loops:,}")
        return min(loops, most)


def bounds(marked: Array, grid: int = 1) -> tuple[slice, slice]:
    """The rows and columns that hold all marks, or one pixel if there are none."""
    rows, columns = (np.flatnonzero(marked.any(axis=axis)).tolist() or [0] for axis in (1, 0))
    top, left = rows[0] // grid * grid, columns[0] // grid * grid
    return slice(top, rows[-1] + 1), slice(left, columns[-1] + 1)

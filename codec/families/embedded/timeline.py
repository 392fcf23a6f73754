"""When each coefficient of a parsed stream became significant, and when it was refined."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.words import Cut

_PAGE_BITS = 256


class Plane(NamedTuple):
    """One plane of a parsed stream."""

    number: int
    start: int  # the bit at which its sorting pass begins
    refinement: int  # the bit at which its refinement pass begins
    older: int  # the length of the LSP before it
    significant: int  # and after it


class Signs:
    """Where the signs of one sorting pass lie, in a byte each: the place within a page."""

    def __init__(self, positions: Array, length: int) -> None:
        """The positions ascend, and none is beyond the pass's `length`."""
        pages = np.arange(0, length + _PAGE_BITS + 1, _PAGE_BITS, dtype=np.uint32)
        self._before_page = np.searchsorted(positions, pages)
        self._in_page = positions.astype(np.uint8)

    def before(self, position: int) -> int:
        page, place = divmod(position, _PAGE_BITS)
        first, end = self._before_page[page : page + 2]
        return int(first + np.searchsorted(self._in_page[first:end], place))


class Timeline(NamedTuple):
    planes: list[Plane]
    signs: list[Signs]  # for each plane, if they were recorded

    @property
    def significant(self) -> int:
        """The length of the LSP at the end."""
        return self.planes[-1].significant if self.planes else 0

    def cut(self, bits: int) -> Cut:
        if not self.planes:
            return Cut(0, 0, 0, 0)
        index = bisect_right(self.planes, bits, key=lambda plane: plane.start) - 1
        plane = self.planes[index]
        found = self.signs[index].before(min(bits, plane.refinement) - plane.start)
        refined = min(max(bits - plane.refinement, 0), plane.older)
        return Cut(plane.number, plane.older + found, plane.older, refined)

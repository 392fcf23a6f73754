"""A bilevel picture as the list of its corners, and algebra that never looks at a pixel.

A corner at (x, y) inverts everything from there to the right and downwards. It is kept as the
position y × W + x, and those past the last row or column are left out, as they change nothing.
"""

from dataclasses import dataclass, replace

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel


@dataclass(frozen=True, eq=False)
class Corners:
    width: int
    height: int
    positions: Array  # int64, ascending

    def __xor__(self, other: "Corners") -> "Corners":
        return self._cancelled(np.concatenate((self.positions, other.positions)))

    def __invert__(self) -> "Corners":
        return self ^ self._rectangle(0)

    def __and__(self, other: "Corners") -> "Corners":
        closing = self.width * self.height
        a, b = np.append(self.positions, closing), np.append(other.positions, closing)
        edges = np.empty((2, 3, min(self.width, len(a) + len(b)) + 1), np.int64)
        result = np.empty(len(a) + len(b), np.int64)
        count = _intersect(a, b, self.width, edges, result)
        if count > len(result):  # where shapes cross, there are corners that neither has
            result = np.empty(count, np.int64)
            _intersect(a, b, self.width, edges, result)
        return replace(self, positions=result[:count])

    def __or__(self, other: "Corners") -> "Corners":
        return ~(~self & ~other)

    def dilated(self, radius: int) -> "Corners":
        """By a square of side 2 × radius + 1: one direction at a time, doubling the reach."""
        result = self
        for dx, dy, side in ((1, 0, self.width), (0, 1, self.height)):
            for sign in (1, -1):
                covered, wanted = 1, min(radius + 1, side)
                while covered < wanted:
                    step = min(covered, wanted - covered)
                    result |= result._shifted(sign * step * dx, sign * step * dy)
                    covered += step
        return result

    def eroded(self, radius: int) -> "Corners":
        """Everything outside the picture is 0, so the border is eaten too."""
        return ~(~self).dilated(radius) & self._rectangle(radius)

    def _rectangle(self, margin: int) -> "Corners":
        """The picture without a margin."""
        if 2 * margin >= min(self.width, self.height):
            return replace(self, positions=self.positions[:0])
        x = np.array([margin, self.width - margin] * 2, np.int64)
        y = np.array([margin, self.height - margin], np.int64).repeat(2)
        return self._placed(x, y)

    def _shifted(self, dx: int, dy: int) -> "Corners":
        """Zeros come in from the left and the top; the last column and row repeat themselves."""
        y, x = np.divmod(self.positions, self.width)
        return self._placed(np.maximum(x + dx, 0), np.maximum(y + dy, 0))

    def _placed(self, x: Array, y: Array) -> "Corners":
        return self._cancelled((y * self.width + x)[(x < self.width) & (y < self.height)])

    def _cancelled(self, positions: Array) -> "Corners":
        """Two corners in one place undo each other."""
        ordered = np.sort(positions, kind="stable")  # merges the sorted runs that it finds
        starts = np.flatnonzero(np.diff(ordered, prepend=-1))
        is_odd = np.diff(starts, append=len(ordered)) & 1 == 1
        return replace(self, positions=ordered[starts[is_odd]])


# The sweep keeps the edges of the current row: the ascending x at which its value changes. Each
# list of edges ends with the width.


@kernel
def _intersect(a: Array, b: Array, width: int, edges: Array, result: Array) -> int:
    """Visit the rows that have a corner. Returns the number of corners, even past `result`."""
    above, below = edges[0], edges[1]  # each holds the edges of a, of b and of both
    above[0, 0] = above[1, 0] = above[2, 0] = width
    count = 0
    while len(a) > 1 or len(b) > 1:
        row_start = min(a[0], b[0]) // width * width
        a = a[_toggle(above[0], a, row_start, width, below[0]) :]
        b = b[_toggle(above[1], b, row_start, width, below[1]) :]
        _overlap(below[0], below[1], width, below[2])
        count = _list_changes(above[2], below[2], row_start, width, result, count)
        above, below = below, above
    return count


@inline
def _toggle(edges: Array, corners: Array, row_start: int, width: int, toggled: Array) -> int:
    """Each corner in the row starts an edge or ends one. Returns how many corners there were."""
    edge = corner = count = 0
    while True:
        old, new = edges[edge], min(corners[corner] - row_start, width)
        toggled[count] = min(old, new)
        if toggled[count] == width:
            return corner
        count += old != new
        edge += old <= new
        corner += new <= old


@inline
def _overlap(first: Array, second: Array, width: int, both: Array) -> None:
    """The edges of the intersection of two rows. After an odd number of edges a row is 1."""
    i = j = count = 0
    while True:
        x = both[count] = min(first[i], second[j])
        if x == width:
            return
        i += first[i] == x
        j += second[j] == x
        count += (i & j ^ count) & 1


@inline
def _list_changes(
    above: Array, below: Array, row_start: int, width: int, corners: Array, count: int
) -> int:
    """An edge that only one of two rows has begins or ends in a corner."""
    i = j = 0
    while True:
        x = min(above[i], below[j])
        if x == width:
            return count
        if above[i] != below[j]:
            if count < len(corners):
                corners[count] = row_start + x
            count += 1
        i += above[i] == x
        j += below[j] == x

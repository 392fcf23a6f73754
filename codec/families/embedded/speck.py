"""SPECK (Pearlman, Islam, Nagaraj and Said, 2004), the coder that MSPECK modifies.

An S set is a rectangle within a subband, and is split recursively as soon as it is significant.
The I set is all the subbands that have not been reached yet; it gives up one level at a time.
The LIS is visited from the smallest sets to the largest.
"""

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.coder import list_room
from codec.families.embedded.two_way_pass import (
    PassState,
    TwoWayPass,
    code_pixel,
    code_set,
    has_room,
    is_encoding,
    is_significant,
)
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel

# The columns of an array of S sets. `_MARK` is the largest in the set, once it has been scanned.
_CHANNEL, _Y, _X, _HEIGHT, _WIDTH, _MARK = range(6)
_UNKNOWN = -1
#: A side can be halved 32 times at most, and each time leaves three sets waiting.
_STACK_ROWS = 3 * 32 + 1


class Speck(TwoWayPass):
    def initialise(self) -> None:
        layout = self.layout
        self._stack = np.empty((_STACK_ROWS, 6), np.int32)
        self._lis = np.empty((list_room(layout.size // 2, self.bits), 6), np.int32)
        self._length = layout.channels
        self._i_sets = []
        for channel in range(layout.channels):
            self._lis[channel] = channel, 0, 0, *layout.grid, _UNKNOWN
            sizes = [(layout.grid[0] << n, layout.grid[1] << n) for n in range(layout.levels)]
            subbands = [
                (channel, down * height, right * width, height, width, _UNKNOWN)
                for height, width in sizes
                for down, right in ((0, 1), (1, 0), (1, 1))
            ]
            self._i_sets.append(np.array(subbands, np.int32))

    def sort_sets(self) -> None:
        lis, self._length = self._lis[: self._length], 0
        # Sorting stably by size gives the order of the paper's array of lists.
        _, size = np.frexp(np.maximum(lis[:, _HEIGHT], lis[:, _WIDTH]) - 1)
        self._process(lis.take(np.argsort(size.astype(np.uint8), kind="stable"), axis=0))

        places = self.layout.rows, self.layout.columns
        for channel, subbands in enumerate(self._i_sets):
            while len(subbands) and _code_i_set(self.state, *places, subbands):
                self._process(subbands[:3])
                subbands = self._i_sets[channel] = subbands[3:]

    def _process(self, sets: Array) -> None:
        places = self.layout.rows, self.layout.columns
        self._length = _process(self.state, *places, sets, self._stack, self._lis, self._length)


@inline
def _largest_mark(state: PassState, rows: Array, columns: Array, s: Array) -> int:
    """The scan stops at a significant coefficient, as the set is then split anyway."""
    if is_encoding(state) and s[_MARK] == _UNKNOWN:
        mark = 0
        for y in range(s[_Y], s[_Y] + s[_HEIGHT]):
            row_start = rows[s[_CHANNEL], y]
            for x in range(s[_X], s[_X] + s[_WIDTH]):
                mark = max(mark, state.marks[row_start + columns[x]])
            if is_significant(state, mark):
                return mark
        s[_MARK] = mark
    return int64(s[_MARK])


@inline
def _copy(source: Array, target: Array) -> None:
    for column in range(6):
        target[column] = source[column]


@inline
def _quarter(stack: Array, depth: int) -> int:
    """Replace the set at `depth` by its quarters, the first uppermost. Returns the new height."""
    channel, y, x, height, width, _ = stack[depth]
    upper, left = (height + 1) >> 1, (width + 1) >> 1
    for quarter in range(3, -1, -1):
        s = stack[depth]
        s[_CHANNEL], s[_MARK] = channel, _UNKNOWN
        s[_Y], s[_HEIGHT] = (y + upper, height - upper) if quarter & 2 else (y + 0, upper)
        s[_X], s[_WIDTH] = (x + left, width - left) if quarter & 1 else (x + 0, left)
        depth += s[_HEIGHT] > 0 and s[_WIDTH] > 0
    return depth


@kernel(_nrt=False)
def _process(
    state: PassState,
    rows: Array,
    columns: Array,
    sets: Array,
    stack: Array,
    lis: Array,
    length: int,
) -> int:
    """ProcessS on each set. Those that stay insignificant are added to `lis` after `length`."""
    for entry in range(len(sets)):
        _copy(sets[entry], stack[0])
        depth = 1
        while depth and has_room(state):
            depth -= 1
            s = stack[depth]
            middle = rows[s[_CHANNEL], s[_Y] + s[_HEIGHT] // 2] + columns[s[_X] + s[_WIDTH] // 2]
            if s[_HEIGHT] == s[_WIDTH] == 1:
                code_pixel(state, middle)
            elif code_set(state, _largest_mark(state, rows, columns, s), middle):
                depth = _quarter(stack, depth)
            else:
                _copy(s, lis[length])
                length += 1
    return length


@kernel(_nrt=False)
def _code_i_set(state: PassState, rows: Array, columns: Array, subbands: Array) -> bool:
    if not has_room(state):
        return False
    mark = 0
    for entry in range(len(subbands)):
        if not is_significant(state, mark):
            mark = _largest_mark(state, rows, columns, subbands[entry])
    return code_set(state, mark, rows[subbands[0, _CHANNEL], 0])

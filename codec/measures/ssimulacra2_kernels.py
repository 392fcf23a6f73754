"""SSIMULACRA2's inner loops: XYB, halving, and the three errors of one component at one scale."""

import numpy as np

from codec.base.picture import Array
from codec.colour import xyb
from codec.kernels.casts import float32
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import aligned_zeros, load, multiply_add, store, unsigned, zeros

# The blur is Charalampidis's recursive Gaussian for σ = 1.5: the sum of three oscillators, each of
# which a sample starts and the same sample stops ten steps later. Nine plain taps would give the
# same but for rounding. The reference's rounding, however, costs a good picture up to 0.7 points,
# so we round as it does: in float32, along whole rows and then whole columns.
_GAINS = tuple(map(float32, (0.055295236, -0.058836687, 0.012955819)))
_FEEDBACKS = tuple(float32(2 * np.cos(k * np.pi / 10)) for k in (1, 3, 5))
_SPAN = 10
_DELAY = 4  # a blurred value is whole this many steps after its own sample

#: The five moments a, b, a², b² and ab of a pixel are blurred together, as one vector.
_LANES = 8

_ZERO, _ONE, _TWO = float32(0), float32(1), float32(2)
_STABILISER = float32(0.0009)


@kernel
def to_xyb(light: Array, xs: Array, ys: Array, bs: Array) -> None:
    """Linear sRGB as X, Y and B − Y, each moved to about 0 to 1. All four arrays are flat."""
    for i in range(len(ys)):
        x, y, b = xyb.from_light(light[3 * i], light[3 * i + 1], light[3 * i + 2])
        xs[i], ys[i], bs[i] = x * float32(14) + float32(0.42), y + float32(0.01), b + float32(0.55)


@kernel
def halve(light: Array, half: Array) -> None:
    """Means of 2×2 pixels. An odd last row or column counts twice."""
    for y in range(len(half)):
        upper, lower = unsigned(2 * y), unsigned(min(2 * y + 1, len(light) - 1))
        for x in range(half.shape[1]):
            left, right = unsigned(2 * x), unsigned(min(2 * x + 1, light.shape[1] - 1))
            for c in range(3):
                total = light[upper, left, c] + light[upper, right, c] + light[lower, left, c]
                half[y, x, c] = (total + light[lower, right, c]) * float32(0.25)


@inline
def _swing(which: int, push: Array, last: Array, before: Array) -> Array:
    """The next value of one oscillator."""
    return multiply_add(_GAINS[which], push, multiply_add(_FEEDBACKS[which], last, before * -_ONE))


@inline
def _fill_moments(a: Array, b: Array, moments: Array) -> None:
    for x in range(len(a)):
        at = unsigned(x + _SPAN)
        moments[at, 0], moments[at, 1] = a[x], b[x]
        moments[at, 2], moments[at, 3], moments[at, 4] = a[x] * a[x], b[x] * b[x], a[x] * b[x]


@inline
def _blur_across(moments: Array, blurred: Array) -> None:
    """`moments` has `_SPAN` zeros before the row, and `_DELAY` after it."""
    slow = middle = fast = slow_before = middle_before = fast_before = zeros(_LANES, np.float32)
    for x in range(len(blurred) + _DELAY):
        push = load(moments, x * _LANES, _LANES) + load(moments, (x + _SPAN) * _LANES, _LANES)
        slow, slow_before = _swing(0, push, slow, slow_before), slow
        middle, middle_before = _swing(1, push, middle, middle_before), middle
        fast, fast_before = _swing(2, push, fast, fast_before), fast
        store(blurred, max(x - _DELAY, 0) * _LANES, slow + (middle + fast))


@inline
def _blur_down(row: Array, oldest: Array, last: Array, before: Array) -> None:
    """`row` replaces `oldest`, and is replaced by the blurred row `_DELAY` above it."""
    for at in range(0, row.size, _LANES):
        newest = load(row, at, _LANES)
        push = newest + load(oldest, at, _LANES)
        store(oldest, at, newest)
        total = zeros(_LANES, np.float32)
        for which in range(2, -1, -1):
            place = 3 * at + which * _LANES
            value = _swing(which, push, load(last, place, _LANES), load(before, place, _LANES))
            store(before, place, value)
            total = total + value
        store(row, at, total)


@inline
def _find_errors(a: Array, b: Array, blurred: Array, structure: Array, edges: Array) -> None:
    """`edges` is positive for ringing, and negative for blurring."""
    for x in range(len(a)):
        at = _LANES * x
        mean_a, mean_b = blurred[at], blurred[at + 1]
        variances = (blurred[at + 2] - mean_a * mean_a) + (blurred[at + 3] - mean_b * mean_b)
        covariance = blurred[at + 4] - mean_a * mean_b
        likeness = (_ONE - (mean_a - mean_b) ** 2) * (_TWO * covariance + _STABILISER)
        structure[x] = max(_ONE - likeness / (variances + _STABILISER), _ZERO)
        edge_a, edge_b = abs(a[x] - mean_a), abs(b[x] - mean_b)
        edges[x] = (edge_b - edge_a) / (_ONE + edge_a)


@inline(fastmath={"reassoc"})
def _add_powers(errors: Array, sign: float, sums: Array) -> None:
    first = fourth = _ZERO
    for x in range(len(errors)):
        error = max(sign * errors[x], _ZERO)
        first += error
        fourth += (error * error) * (error * error)
    sums[0] += first
    sums[1] += fourth


@kernel
def _take_rows(
    a: Array,
    b: Array,
    top: int,
    count: int,
    memory: tuple[Array, Array, Array, Array, Array, Array],
    sums: Array,
    errors: Array,
) -> None:
    """Take `count` rows from row `top` on; those that `a` and `b` lack lie below the picture."""
    moments, row, recent, swings, waiting, flat_row = memory
    for i in range(count):
        y = top + i
        held = waiting[y % len(waiting)]
        for x in range(a.shape[1]):
            held[0, x], held[1, x] = (a[i, x], b[i, x]) if i < len(a) else (_ZERO, _ZERO)
        _fill_moments(held[0], held[1], moments)
        _blur_across(moments, row)
        _blur_down(row, recent[y % _SPAN], swings[y & 1], swings[~y & 1])
        if y >= _DELAY:
            held, found = waiting[(y - _DELAY) % len(waiting)], errors[min(i, len(errors) - 1)]
            _find_errors(held[0], held[1], flat_row, found[0], found[1])
            _add_powers(found[0], _ONE, sums[0])
            _add_powers(found[1], _ONE, sums[1])
            _add_powers(found[1], -_ONE, sums[2])


class Comparison:
    """One component of two pictures at one scale. It takes their rows in order, a few at a time."""

    def __init__(self, height: int, width: int) -> None:
        self._height, self._width, self._top = height, width, 0
        self._sums = np.zeros((3, 2))
        row = _floats(width, _LANES)
        self._memory = (
            _floats(_SPAN + width + _DELAY, _LANES),  # the moments of a row
            row,  # those moments blurred
            _floats(_SPAN, width * _LANES),  # the last rows, blurred across only
            _floats(2, width * 3 * _LANES),  # the last two values of each column's oscillators
            _floats(_DELAY + 1, 2, width),  # rows of a and b whose blur is not yet whole
            row.reshape(-1),
        )

    def take(self, a: Array, b: Array, keep_errors: bool) -> Array:
        """Returns, if asked to keep them, the errors of the rows that these complete.

        They are shaped (rows, 2, width): that of structure, and ringing less blurring.
        """
        top = self._top
        self._top += len(a)
        count = len(a) + _DELAY * (self._top == self._height)
        errors = np.empty((count if keep_errors else 1, 2, self._width), np.float32)
        _take_rows(a, b, top, count, self._memory, self._sums, errors)
        return errors[max(_DELAY - top, 0) :]

    def norms(self) -> Array:
        """The means of the three errors, and their 4-norms."""
        means = self._sums.T / (self._height * self._width)
        return means ** [[1], [1 / 4]]


def _floats(*shape: int) -> Array:
    return aligned_zeros(int(np.prod(shape)), np.float32).reshape(shape)

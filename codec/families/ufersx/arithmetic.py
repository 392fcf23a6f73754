"""A binary arithmetic coder whose output can be cut at any byte.

The bytes are the digits of a fraction. The decoder keeps the interval in which that fraction must
lie, given the bytes read so far, and reads another only when the interval straddles the split
between 1 and 0. So it knows exactly how many bytes each decision needs, and never guesses.
"""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.kernels.casts import int64
from codec.kernels.jit import inline

PROBABILITY_BITS = 16
_FULL = 1 << 32
_SMALLEST = 1 << 24

_STATE = np.dtype(
    [
        ("range", "i8"),
        ("low", "i8"),  # encoder: of the range; decoder: of its interval, within the range
        ("span", "i8"),  # of the decoder's interval
        ("length", "i8"),  # bytes written or read
        ("limit", "i8"),
        ("position", "i8"),  # of the coefficient being decoded
        ("kind", "i8"),  # of the decision being decoded
        ("encoding", "?"),
        ("stopped", "?"),
    ],
    align=True,
)
_NOTE = np.dtype([("position", "u4"), ("kind", "u1")])


class Coder(NamedTuple):
    state: Any
    data: Array
    notes: Array  # decoder: for each byte, the decision that first needed it


def new_coder(data: Array, limit: int, encoding: bool) -> Coder:
    """An encoder that stops once `limit` bytes are final, or a decoder of that many."""
    state = np.array([(_FULL, 0, _FULL, 0, limit, 0, 0, encoding, False)], _STATE)[0]
    return Coder(state, data, np.zeros(0 if encoding else limit + 1, _NOTE))


@inline
def code(coder: Coder, bit: bool, chance: int) -> bool:
    """Write `bit`, or read one, that is 1 with this chance. It counts unless the coder stopped."""
    state = coder.state
    split = (state.range >> PROBABILITY_BITS) * chance
    if not state.encoding:
        # One comparison, for `low < split < low + span`: either of the two is unpredictable.
        while np.uint64(split - state.low - 1) < np.uint64(state.span - 1) and not state.stopped:
            _read_byte(coder)
        bit = state.low < split
    passed = split & bit - 1
    state.range = (split & -int64(bit)) | (state.range - split & bit - 1)
    state.low += passed if state.encoding else -passed
    while state.range < _SMALLEST:
        if state.encoding:
            _write_byte(coder)
        else:
            state.low <<= 8
            state.span <<= 8
        state.range <<= 8
    return bit


@inline
def _read_byte(coder: Coder) -> None:
    state = coder.state
    if state.length == state.limit:
        state.stopped = True
    note = coder.notes[state.length]
    note.position, note.kind = state.position, state.kind
    if not state.stopped:
        state.span >>= 8
        state.low += coder.data[state.length] * state.span
        state.length += 1


@inline
def _write_byte(coder: Coder) -> None:
    state = coder.state
    carry, at = state.low >= _FULL, state.length
    while carry:
        at -= 1
        carry = coder.data[at] == 255
        coder.data[at] += 1
    byte = state.low >> 24 & 255
    coder.data[state.length] = byte
    state.low = (state.low & _SMALLEST - 1) << 8
    # A later carry cannot pass a byte below 255.
    state.stopped |= state.length >= state.limit and byte < 255
    state.length += 1


def finish(coder: Coder) -> bytes:
    """The encoder's bytes, with as few more as settle every decision."""
    low, size, length, limit = (int(coder.state[n]) for n in ("low", "range", "length", "limit"))
    for extra in range(3):
        span = _FULL >> 8 * extra
        last = -(-low // span)
        if (last + 1) * span <= low + size:
            break
    number = (int.from_bytes(coder.data[:length].data) << 8 * extra) + last
    return number.to_bytes(length + extra)[:limit]

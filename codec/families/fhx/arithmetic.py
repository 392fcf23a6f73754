"""A binary arithmetic coder without carries. One function serves both directions."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline

_BYTES = 6
_TOP = 8 * (_BYTES - 1)
_MASK = (1 << 8 * _BYTES) - 1

#: `position` counts the bytes that have left the interval, even past the end of the stream.
INTERVAL = np.dtype([(name, "i8") for name in ("low", "high", "code", "position", "decoding")])


def start(interval: Any, stream: Array, decoding: bool) -> None:
    interval["high"], interval["decoding"] = _MASK, decoding
    interval["code"] = int.from_bytes(stream[:_BYTES].tobytes().ljust(_BYTES, b"\0"), "big")


def finish(interval: Any, stream: Array) -> bytes:
    """What was written, and one byte that lies inside the interval when zeros follow it."""
    return stream[: interval["position"]].tobytes() + bytes([interval["high"] >> _TOP])


@inline
def code_bit(interval: Any, stream: Array, chance: int, bit: int) -> int:
    """Write `bit`, or ignore it and read one. `chance` is the probability of a one."""
    low, high = interval.low, interval.high
    split = low + ((high - low) >> 16) * chance
    if interval.decoding:
        bit = 1 if interval.code <= split else 0
    low, high = (low, split) if bit else (split + 1, high)
    while low >> _TOP == high >> _TOP:
        if interval.decoding:
            ahead = interval.position + _BYTES
            interval.code = interval.code << 8 & _MASK
            if ahead < len(stream):
                interval.code |= stream[ahead]
        elif interval.position < len(stream):
            stream[interval.position] = low >> _TOP
        interval.position += 1
        low, high = low << 8 & _MASK, (high << 8 & _MASK) | 255
    interval.low, interval.high = low, high
    return bit

"""Rows of 32 integers, in which the mixer and the regression do their arithmetic."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline
from codec.kernels.lanes import CACHE_LINE, convert, load, store, total, zeros

LANES = 32


def record_type(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """A record padded to whole cache lines. List its rows and inner records first."""
    packed = np.dtype(list(fields))
    return np.dtype([*fields, ("padding", "u1", CACHE_LINE - packed.itemsize % CACHE_LINE)])


@inline
def lanes_of(row: Array) -> Any:
    return load(row, 0, LANES)


@inline
def clear(row: Array) -> None:
    store(row, 0, zeros(LANES, np.int32))


@inline
def dot(left: Any, right: Any) -> int:
    """The sum of the products of 32-bit lanes, in 64 bits."""
    return total(convert(left, np.int64) * convert(right, np.int64))


@inline
def scaled(lanes: Any, factor: int, shift: int) -> Any:
    """`lanes * factor / 2**shift`, rounded."""
    return lanes * factor + (1 << shift - 1) >> shift


@inline
def add(row: Array, lanes: Any) -> None:
    store(row, 0, lanes_of(row) + lanes)

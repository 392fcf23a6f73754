"""The previous frame's colours as rows of this frame's table, which may lack some of them."""

import numpy as np

from codec.base.picture import Array


def nearest_rows(table: Array, colours: Array) -> Array:
    """For each colour, the first row in dictionary order that is not below it, or else the last.

    `table` is shaped (N, columns), and `colours` (..., columns).
    """
    keys = _keys(table)
    order = np.argsort(keys, kind="stable")
    return order.astype(np.uint16).take(keys[order].searchsorted(_keys(colours)), mode="clip")


def _keys(colours: Array) -> Array:
    keys = np.zeros(colours.shape[:-1], np.uint64)
    for column in range(colours.shape[-1]):
        keys = keys << np.uint64(16) | colours[..., column]
    return keys

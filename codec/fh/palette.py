"""The order of a palette, which decides what the planes of its index look like."""

import numpy as np

from codec.picture import Array

_LUMA = np.array([299, 587, 114])


def arranged(colours: Array, counts: Array) -> Array:
    """The colours from dark to light."""
    luma = colours[:, :3] @ _LUMA if colours.shape[1] >= 3 else colours[:, 0]
    return colours[np.lexsort((*colours.T, luma))]

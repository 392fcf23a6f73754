"""The order of a palette, which decides what the planes of its index look like."""

import numpy as np

from codec.base.picture import Array

_LUMA = np.array([299, 587, 114])
#: Halving stops at groups of so many colours. On drawings, 16 to 128 do about equally well.
GROUP_SIZE = 32


def by_luma(colours: Array) -> Array:
    """From dark to light, which suits pictures with smooth shading."""
    return colours[np.lexsort((*colours.T, _luma(colours)))]


def by_halving(colours: Array, counts: Array) -> Array:
    """Each bit of the index cuts a group of colours in two, across its widest channel.

    Like colours then share their high bits. In the last groups the commonest colours come first,
    so that the low planes of a drawing are mostly 0.
    """
    colours, places = colours.astype(np.int64), np.arange(len(colours))
    for bits in range((len(colours) - 1).bit_length(), GROUP_SIZE.bit_length() - 1, -1):
        group, starts = places >> bits, places[:: 1 << bits]
        means = np.add.reduceat(colours, starts) // np.bincount(group)[:, None]
        widest = np.add.reduceat((colours - means[group]) ** 2, starts).argmax(1)
        order = np.lexsort((_luma(colours), colours[places, widest[group]], group))
        colours, counts = colours[order], counts[order]
    return colours[np.lexsort((-counts, places // GROUP_SIZE))]


def _luma(colours: Array) -> Array:
    return colours[:, :3] @ _LUMA if colours.shape[1] >= 3 else colours[:, 0]

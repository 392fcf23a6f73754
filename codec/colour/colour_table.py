"""A memory of what each 8-bit colour converts to."""

from collections.abc import Callable

import numpy as np

from codec.base.picture import Array
from codec.base.samples import by_bands


class ColourTable:
    """`transform` is asked for each colour once; looking it up again is several times faster.

    Only the pages of the table that are used take memory. Threads may share it, as they would
    write the same values.
    """

    def __init__(self, transform: Callable[[Array], Array]) -> None:
        self._transform = transform
        self._known = np.zeros(2**24, "<u4")  # R, G, B and 255, or 0 for a colour not yet seen

    def convert(self, pixels: Array) -> Array:
        """RGB or RGBA, with alpha as it was."""
        return by_bands(self._convert_band, pixels)

    def _convert_band(self, band: Array) -> Array:
        keys = np.zeros(band.shape[:2], "<u4")
        _copy_rgb(band, _as_bytes(keys))
        found = self._known.take(keys)
        if not found.all():
            new = found == 0
            found[new] = self._known[keys[new]] = self._ask(keys[new])
        result = band.copy()
        _copy_rgb(_as_bytes(found), result)
        return result

    def _ask(self, keys: Array) -> Array:
        words = np.full((1, len(keys)), 0xFF000000, "<u4")
        _copy_rgb(self._transform(_as_bytes(keys[None])[..., :3]), _as_bytes(words))
        return words[0]


def _as_bytes(words: Array) -> Array:
    return words[..., None].view(np.uint8)


def _copy_rgb(source: Array, target: Array) -> None:
    for channel in range(3):  # much faster than one copy with an innermost axis of three
        target[..., channel] = source[..., channel]

"""From a picture's samples to the 8-bit sRGB that a screen shows."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import look_up
from codec.colour.profiles import Conversion, conversion_for

#: Values that span at most this part of a deep picture's range are stretched to fill the screen's.
_NARROW = 1 / 4
#: The share of samples at each end that may be outliers, such as a sensor's hot pixels.
_OUTLIERS = 0.001
_SURVEYED_PIXELS = 2**20


@dataclass(frozen=True, eq=False)
class Levels:
    """How to show a picture and everything decoded from it, so that all panes look alike.

    Colour samples from `black` to `white` fill the screen's range; alpha keeps its own.
    """

    depth: int = 8
    black: int = 0
    white: int = 255
    conversion: Conversion | None = field(default=None, repr=False)

    @classmethod
    def of(cls, picture: Picture) -> "Levels":
        black, white = _display_range(picture)
        return cls(picture.depth, black, white, conversion_for(picture))

    def apply(self, pixels: Array) -> Array:
        """Contiguous 8-bit pixels with the same channels. Plain 8-bit ones are not copied."""
        if pixels.dtype == np.bool_:
            pixels = pixels.view(np.uint8)
        curve = self._curve
        shown = np.ascontiguousarray(pixels) if curve is None else look_up(curve, pixels)
        if self.conversion is not None and self.conversion.colours is not None and shown.ndim == 3:
            shown = self.conversion.colours.convert(shown)
        if pixels.ndim == 3 and pixels.shape[2] in (2, 4) and curve is not None:
            shown[..., -1] = look_up(self._alpha_curve, pixels[..., -1])
        return shown

    def describe(self) -> str:
        """What a viewer should know about the way the picture is shown; often nothing."""
        parts = []
        if self.depth > 8:
            parts.append(f"{self.depth} bits, shown from {self.black:,} to {self.white:,}")
        if self.conversion is not None:
            parts.append(self.conversion.description)
        return "; ".join(parts)

    @cached_property
    def _curve(self) -> Array | None:
        """The screen level of each colour sample, or None where that is the sample itself."""
        greys = None if self.conversion is None else self.conversion.greys
        if self.depth == 8 and greys is None:
            return None
        ramp = _ramp(self.depth, self.black, self.white)
        return ramp if greys is None else greys[ramp]

    @cached_property
    def _alpha_curve(self) -> Array:
        return _ramp(self.depth, 0, (1 << self.depth) - 1)


def _ramp(depth: int, black: int, white: int) -> Array:
    levels = (np.arange(1 << depth) - black) * 255 / (white - black)
    return np.rint(levels.clip(0, 255)).astype(np.uint8)


def _display_range(picture: Picture) -> tuple[int, int]:
    """The whole range, unless the picture would be nearly black or flat in it."""
    whole = (0, picture.peak)
    if picture.depth <= 8:
        return whole
    step = max(1, round((picture.width * picture.height / _SURVEYED_PIXELS) ** 0.5))
    samples = np.atleast_3d(picture.pixels)[::step, ::step, : picture.channels - picture.has_alpha]
    ranks = np.bincount(samples.ravel()).cumsum()
    spare = int(samples.size * _OUTLIERS)
    wanted = [0, spare, samples.size - 1 - spare, samples.size - 1]
    least, low, high, most = map(int, ranks.searchsorted(wanted, side="right"))
    if picture.channels >= 3:
        least = low = 0  # moving black would shift the hues
    if most - least <= 2 * (high - low) or high == low:
        low, high = least, most
    return (low, high) if 0 < high - low <= picture.peak * _NARROW else whole

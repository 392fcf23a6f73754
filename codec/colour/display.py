"""From a picture's samples to the 8-bit sRGB that a screen shows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from codec.base.picture import Array, Picture, dtype_for
from codec.base.samples import by_bands, look_up
from codec.colour.colour_table import ColourTable
from codec.colour.conversion import Space, space_for
from codec.colour.curves import HDR_NAMES

#: Values that span at most this part of a scan's range are stretched to fill the screen's. That
#: takes in 13 bits stored in 16, and leaves out a night scene with any light in it.
_NARROW = 1 / 8
#: The share of samples at each end that may be outliers, such as a sensor's hot pixels.
_OUTLIERS = 0.001
_SURVEYED_PIXELS = 2**20
_FEW_VALUES = 4


@dataclass(frozen=True, eq=False)
class Levels:
    """How to show a picture and everything decoded from it, so that all panes look alike.

    Colour samples from `black` to `white` fill the screen's range; alpha keeps its own.
    """

    depth: int = 8
    black: int = 0
    white: int = 255
    space: Space | None = field(default=None, repr=False)  # None if there is no profile

    @classmethod
    def of(cls, picture: Picture) -> "Levels":
        black, white = _display_range(picture)
        return cls(picture.depth, black, white, Space.of(picture) if picture.profile else None)

    def apply(self, pixels: Array) -> Array:
        """Contiguous 8-bit pixels with the same channels. Plain 8-bit ones are not copied."""
        if pixels.dtype == np.bool_:
            pixels = pixels.view(np.uint8)
        if self._show is None:
            return np.ascontiguousarray(pixels)
        shown = self._show(pixels)
        if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
            shown[..., -1] = look_up(self._alpha_curve, pixels[..., -1])
        return shown

    @property
    def is_stretched(self) -> bool:
        return (self.black, self.white) != (0, (1 << self.depth) - 1)

    def describe(self) -> str:
        """What a viewer should know about the way the picture is shown; often nothing."""
        parts = []
        if self.depth > 8:
            parts.append(f"{self.depth} bits, shown from {self.black:,} to {self.white:,}")
        if self.space is not None:
            meaning = self.space.meaning
            if not meaning.is_usable:
                parts.append("the colour profile is unusable, so colours are shown as sRGB")
            elif meaning.hdr is not None:
                parts.append(f"HDR ({HDR_NAMES[meaning.hdr]}), tone-mapped for the screen")
            elif not self.space.is_srgb:
                parts.append(f"shown through the colour profile {meaning.name}".strip())
        return "; ".join(parts)

    @cached_property
    def _show(self) -> Callable[[Array], Array] | None:
        """The quickest way to new pixels with the screen's colours; None if these have them."""
        space, stretch = self.space, _ramp(self.depth, self.black, self.white, self.depth)
        if space is None or space.is_srgb:
            ramp = _ramp(self.depth, self.black, self.white, 8)
            return None if self.depth == 8 else partial(look_up, ramp)
        if space.is_grey:
            return partial(look_up, _to_screen(space, stretch[None])[0, :, 0].copy())
        if self.depth == 8:
            return ColourTable(partial(_to_screen, space)).convert
        is_whole = (self.black, self.white) == (0, len(stretch) - 1)

        def show_band(band: Array) -> Array:
            colours = _to_screen(space, band if is_whole else stretch.take(band, mode="clip"))
            return colours if band.shape[2] == 3 else np.dstack([colours, colours[..., 0]])

        return partial(by_bands, show_band)

    @cached_property
    def _alpha_curve(self) -> Array:
        return _ramp(self.depth, 0, (1 << self.depth) - 1, 8)


def _to_screen(space: Space, pixels: Array) -> Array:
    return space_for(None, 8, False).from_linear(space.to_linear_srgb(pixels), 8)


def _ramp(depth: int, black: int, white: int, new_depth: int) -> Array:
    peak = (1 << new_depth) - 1
    levels = (np.arange(1 << depth) - black) * peak / (white - black)
    return np.rint(levels.clip(0, peak)).astype(dtype_for(new_depth))


def _display_range(picture: Picture) -> tuple[int, int]:
    """The whole range, unless the picture is a scan that would be nearly black or flat in it.

    A scan is deep and grey, has no profile, and was not scaled up from 8 bits. Any other picture is
    as dark as it was meant to be.
    """
    whole = (0, picture.peak)
    if picture.depth <= 8 or picture.channels >= 3 or picture.profile:
        return whole
    step = max(1, round((picture.width * picture.height / _SURVEYED_PIXELS) ** 0.5))
    samples = np.atleast_3d(picture.pixels)[::step, ::step, 0]
    counts = np.bincount(samples.ravel())
    if _were_eight_bits(np.flatnonzero(counts), picture.peak):
        return whole
    ranks = counts.cumsum()
    spare = int(samples.size * _OUTLIERS)
    wanted = [0, spare, samples.size - 1 - spare, samples.size - 1]
    least, low, high, most = map(int, ranks.searchsorted(wanted, side="right"))
    if most - least <= 2 * (high - low) or high == low:
        low, high = least, most
    return (low, high) if 0 < high - low <= picture.peak * _NARROW else whole


def _were_eight_bits(values: Array, peak: int) -> bool:
    """A few values, such as a mask's, may fall on those steps by chance."""
    steps = np.rint(np.rint(values * (255 / peak)) * (peak / 255))
    return len(values) > _FEW_VALUES and bool((values == steps).all())

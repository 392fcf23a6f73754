"""Between a picture's samples and linear light."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from codec.base.picture import Array, Picture, dtype_for
from codec.colour import curves, little_cms
from codec.colour.meaning import Meaning, meaning_of

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)  # of linear sRGB
_DARKEST = np.float32(1e-12)

#: The way back from light is a table over the high bits of a float32, so its steps are finest in
#: the dark, where curves are steepest. This many low bits are left out.
_LOW_BITS = 13


def same_colours(profile_a: bytes | None, profile_b: bytes | None) -> bool:
    """Whether equal samples look alike under the two. None, like an unusable profile, is sRGB."""
    return profile_a == profile_b or meaning_of(profile_a).equals(meaning_of(profile_b))


@dataclass(frozen=True, eq=False)
class Space:
    """The colours of one picture's samples. Threads may share it.

    Its methods take any part of the picture, and are quickest on a few rows at a time (see
    `by_bands`). Light is float32 shaped (H, W, channels), without alpha, and white is 1.
    """

    meaning: Meaning
    depth: int
    is_grey: bool

    @staticmethod
    def of(picture: Picture) -> "Space":
        return space_for(picture.profile, picture.depth, picture.channels < 3)

    @property
    def is_srgb(self) -> bool:
        """Also true of a profile that is unusable, or is sRGB within one level."""
        return self.meaning is meaning_of(None) or not self.meaning.is_usable

    def to_linear(self, pixels: Array) -> Array:
        """Light in the picture's own primaries, in 1 or 3 channels. That of HDR passes 1."""
        samples = np.atleast_3d(pixels.view(np.uint8) if pixels.dtype == np.bool_ else pixels)
        colours = samples[..., : 1 if self.is_grey else 3]
        if len(self._light) == 1:
            return self._light[0].take(colours, mode="clip")
        planes = [table.take(colours[..., c], mode="clip") for c, table in enumerate(self._light)]
        return np.stack(planes, 2)

    def from_linear(self, values: Array, depth: int) -> Array:
        """The inverse of `to_linear`, as samples of `depth` bits. Light out of range is clipped."""
        if len(self._signal) == 1:
            return self._samples(values, 0, depth)
        return np.stack([self._samples(values[..., c], c, depth) for c in range(3)], 2)

    def to_linear_srgb(self, pixels: Array) -> Array:
        """Three channels, which a wide gamut takes outside 0 to 1. HDR is tone-mapped."""
        if self.meaning.tables is not None:
            signal = pixels[..., :3] / np.float32((1 << self.depth) - 1)
            return little_cms.to_linear_srgb(signal, self.meaning.tables)
        light = self.to_linear(pixels)
        light = light.repeat(3, axis=2) if self.is_grey else _mixed(light, self.meaning.matrix)
        if self.meaning.hdr == curves.HLG:
            light = _with_system_gamma(light, curves.HLG_SYSTEM_GAMMA)
        return light if self.meaning.hdr is None else toned(light, curves.tone_mapped)

    def from_linear_srgb(self, values: Array, depth: int) -> Array:
        """The inverse of `to_linear_srgb`. A grey picture takes the luminance."""
        light = np.asarray(values, np.float32)
        if self.meaning.tables is not None:
            try:
                signal = little_cms.from_linear_srgb(light, self.meaning.tables)
            except ValueError:  # a scanner's or a camera's profile may only lead one way
                return self.from_linear(light, depth)
            return np.rint(signal.clip(0, 1) * ((1 << depth) - 1)).astype(dtype_for(depth))
        if self.is_grey:
            light = (light @ _LUMINANCE)[..., None]
        if self.meaning.hdr is not None:
            light = toned(light, curves.tone_unmapped)
        if self.meaning.hdr == curves.HLG:
            light = _with_system_gamma(light, 1 / curves.HLG_SYSTEM_GAMMA)
        if not self.is_grey:
            light = _mixed(light, np.linalg.inv(self.meaning.matrix))
        return self.from_linear(light, depth)

    def _samples(self, light: Array, channel: int, depth: int) -> Array:
        share = np.multiply(light, 1 / self._light[channel, -1], dtype=np.float32)
        bits = share.clip(0, 1, out=share).view(np.int32)
        table, step = self._signal[channel], 1 << _LOW_BITS
        if depth <= 8:
            bits += step // 2
            signal = table.take(bits >> _LOW_BITS, mode="clip")
        else:
            cells = bits >> _LOW_BITS
            signal = table.take(cells, mode="clip")
            rise = table[1:].take(cells, mode="clip") - signal
            signal += rise * (bits & step - 1).astype(np.float32) / step
        signal *= (1 << depth) - 1
        return np.rint(signal, out=signal).astype(dtype_for(depth))

    @cached_property
    def _light(self) -> Array:
        """For each curve, the light of every sample value."""
        return self.meaning.light(np.linspace(0, 1, 1 << self.depth)).astype(np.float32)

    @cached_property
    def _signal(self) -> Array:
        """For each curve, the signal at shares of its brightest light."""
        last = int(np.float32(1).view(np.int32)) >> _LOW_BITS
        shares = (np.arange(last + 1, dtype=np.int32) << _LOW_BITS).view(np.float32)
        ramp = np.linspace(0, 1, 1 << 16)
        tables = [np.interp(shares * light[-1], light, ramp) for light in self.meaning.light(ramp)]
        return np.array(tables, np.float32) * (shares > 0)


@lru_cache(maxsize=8)
def space_for(profile: bytes | None, depth: int, grey: bool) -> Space:
    return Space(meaning_of(profile, grey), depth, grey)


def _mixed(light: Array, matrix: Array) -> Array:
    if (matrix == np.eye(3)).all():
        return light
    return light @ np.ascontiguousarray(matrix.T, np.float32)


def toned(light: Array, curve: curves.Curve) -> Array:
    """Scale each pixel as `curve` does its brightest channel, which keeps its hue."""
    brightest = np.maximum(light[..., 0], _DARKEST)
    for channel in range(1, light.shape[2]):
        np.maximum(brightest, light[..., channel], out=brightest)
    return light * (curve(brightest) / brightest)[..., None]


def _with_system_gamma(light: Array, gamma: float) -> Array:
    luminance = light if light.shape[2] == 1 else (light @ _LUMINANCE)[..., None]
    return light * np.maximum(luminance, _DARKEST) ** (gamma - 1)

"""Transfer curves: from a signal of 0 to 1 to linear light, where 1 is the white of paper."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from codec.base.picture import Array

Curve: TypeAlias = Callable[[Array], Array]

# The transfer characteristics of ITU-T H.273 (CICP) that have a name here.
SRGB, PQ, HLG = 13, 16, 18
HDR_NAMES = {PQ: "PQ", HLG: "HLG"}

#: The ICC parameters (g, a, b, c, d) of the sRGB curve.
SRGB_PARAMETERS = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
#: An HLG display of 1,000 nits raises the scene's luminance to this power.
HLG_SYSTEM_GAMMA = 1.2

_WHITE_NITS = 203  # ITU-R BT.2408
_HLG_WHITE = 0.75
_KNEE = 2 / 3  # tone mapping leaves darker light alone


def parametric(
    signal: Array,
    g: float,
    a: float = 1,
    b: float = 0,
    c: float = 0,
    d: float = 0,
    e: float = 0,
    f: float = 0,
) -> Array:
    """ICC's general curve, with its letters: a line below `d`, and a power from there on."""
    return np.where(signal < d, c * signal + f, np.maximum(a * signal + b, 0) ** g + e)


def srgb(signal: Array) -> Array:
    return parametric(signal, *SRGB_PARAMETERS)


def srgb_signal(light: Array) -> Array:
    """The inverse of `srgb`."""
    return np.where(
        light < 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055
    )


def pq(signal: Array) -> Array:
    """SMPTE ST 2084."""
    power = signal ** (32 / 2523)
    ratio = np.maximum(power - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * power)
    return ratio ** (8192 / 1305) * 10_000 / _WHITE_NITS


def hlg(signal: Array) -> Array:
    """ITU-R BT.2100, as light in the scene: the system gamma is yet to come."""

    def scene(x: Array) -> Array:
        high = (np.exp((x - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(x <= 0.5, x * x / 3, high)

    return scene(signal) / scene(np.array(_HLG_WHITE))


def tone_mapped(light: Array) -> Array:
    """Bend everything above the knee into what is left below 1, with no step in the slope."""
    excess = np.maximum(light - _KNEE, 0)
    return np.minimum(light, _KNEE) + excess / (1 + excess / (1 - _KNEE))


def tone_unmapped(shown: Array) -> Array:
    """The inverse of `tone_mapped`; the screen's white becomes the brightest light there is."""
    excess = np.clip(shown - _KNEE, 0, 0.995 * (1 - _KNEE))
    return np.minimum(shown, _KNEE) + excess / (1 - excess / (1 - _KNEE))

"""What a profile says about colour, in the terms that conversion needs."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from codec.base.picture import Array
from codec.colour import curves, little_cms
from codec.colour.curves import Curve
from codec.colour.icc_format import CURVE_TAGS, Profile
from codec.colour.primaries import BT709, PRIMARIES, SRGB_CHROMATICITIES, colorants

_XYZ_TO_SRGB = np.linalg.inv(colorants(SRGB_CHROMATICITIES))
_LEVELS = np.linspace(0, 1, 256)
#: Makers round the same primaries differently, by up to about half of this.
_MATRIX_TOLERANCE = 0.003


@dataclass(frozen=True, eq=False)
class Meaning:
    """A curve for each channel, then a matrix to linear sRGB. The defaults are sRGB itself.

    A profile made of look-up tables is kept whole in `tables`, and has the default curves as an
    estimate of its light. `hdr` is `PQ`, `HLG` or None.
    """

    curves: tuple[Curve, ...] = (curves.srgb,)
    matrix: Array = field(default_factory=lambda: np.eye(3))
    tables: bytes | None = None
    hdr: int | None = None
    name: str = ""
    is_grey: bool = False
    is_usable: bool = True

    def has_primaries_of(self, other: "Meaning") -> bool:
        return np.allclose(self.matrix, other.matrix, 0, _MATRIX_TOLERANCE)

    def equals(self, other: "Meaning") -> bool:
        """Whether the same samples are the same colours, within one level of 255."""
        if (self.tables, self.hdr) != (other.tables, other.hdr):
            return False
        ours, theirs = (curves.srgb_signal(side.light(_LEVELS)) for side in (self, other))
        return self.has_primaries_of(other) and np.allclose(ours, theirs, 0, 1 / 255)

    def light(self, signal: Array) -> Array:
        """One row for each curve. Each rises, so that it can be inverted."""
        rows = np.array([curve(signal) for curve in self.curves])
        return np.maximum.accumulate(rows.clip(0, None if self.hdr else 1), axis=1)


_SRGB = Meaning()
_UNUSABLE = Meaning(is_usable=False)


@lru_cache(maxsize=16)
def meaning_of(profile: bytes | None, grey: bool | None = None) -> Meaning:
    """The meaning for a grey picture, a colour one, or by default whichever the profile is for.

    A profile that is unusable, or is sRGB within one level, gives sRGB exactly.
    """
    if profile is None:
        return _SRGB
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            meaning = _read(profile)
            light = meaning.light(_LEVELS)
    except (ValueError, FloatingPointError):
        return _UNUSABLE
    is_flat = (light[:, -1] - light[:, 0]).min() < 0.1 or np.linalg.cond(meaning.matrix) > 1000
    if is_flat or (meaning.is_grey and grey is False):
        return _UNUSABLE
    if grey and not meaning.is_grey:
        meaning = _neutral_axis(meaning)
    return _SRGB if meaning.equals(_SRGB) else meaning


def _read(data: bytes) -> Meaning:
    profile = Profile.parse(data)
    if profile.model not in (b"GRAY", b"RGB "):
        raise ValueError("the profile is for other channels")
    plain = Meaning(name=profile.name, is_grey=profile.model == b"GRAY")
    primaries, transfer = profile.cicp or (BT709, curves.SRGB)
    if transfer in curves.HDR_NAMES and primaries in PRIMARIES:
        curve = curves.pq if transfer == curves.PQ else curves.hlg
        matrix = _to_srgb(colorants(PRIMARIES[primaries][1]))
        return replace(plain, curves=(curve,), matrix=matrix, hdr=transfer)
    if plain.is_grey:
        if b"A2B0" in profile.tags or profile.connection != b"XYZ ":
            return replace(plain, curves=(_sampled_greys(data, 1),))
        return replace(plain, curves=(profile.curve(b"kTRC"),))
    if b"A2B0" in profile.tags:
        little_cms.to_linear_srgb(np.zeros((1, 1, 3)), data)  # raises if the tables are unusable
        return replace(plain, tables=data)
    is_one_curve = len({profile.tags.get(name) for name in CURVE_TAGS}) == 1
    names = CURVE_TAGS[:1] if is_one_curve else CURVE_TAGS
    return replace(
        plain, curves=tuple(map(profile.curve, names)), matrix=_to_srgb(profile.colorants())
    )


def _to_srgb(to_xyz: Array) -> Array:
    """The matrix to linear sRGB, without the tint that a profile's rounding gives to white."""
    matrix = _XYZ_TO_SRGB @ to_xyz
    white = matrix.sum(axis=1, keepdims=True)
    return matrix / white if np.allclose(white, 1, 0, _MATRIX_TOLERANCE) else matrix


def _neutral_axis(meaning: Meaning) -> Meaning:
    """What a colour profile says about a grey picture."""
    green = meaning.curves[len(meaning.curves) // 2]
    curve = green if meaning.tables is None else _sampled_greys(meaning.tables, 3)
    return Meaning((curve,), hdr=meaning.hdr, name=meaning.name, is_grey=True)


def _sampled_greys(profile: bytes, channels: int) -> Curve:
    ramp = np.linspace(0, 1, 4096)
    light = little_cms.to_linear_srgb(np.tile(ramp[None, :, None], channels), profile)[0, :, 1]
    return lambda signal: np.interp(signal, ramp, light)

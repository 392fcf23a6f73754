"""Profiles made of look-up tables, which only Little CMS evaluates."""

from functools import cache

import numpy as np

from codec.base.picture import Array
from codec.colour import icc_format
from codec.colour.icc_format import Profile
from codec.colour.primaries import D50, SRGB_CHROMATICITIES, colorants


def to_linear_srgb(signal: Array, profile: bytes) -> Array:
    """`signal` is shaped (H, W, 1 or 3). A profile that cannot be used raises `ValueError`."""
    return _transformed(signal, profile, _linear_srgb())


def from_linear_srgb(light: Array, profile: bytes) -> Array:
    """Raises `ValueError` too where the profile has no tables for this direction."""
    return _transformed(light, _linear_srgb(), profile)


def _transformed(values: Array, source: bytes, target: bytes) -> Array:
    import imagecodecs

    if values.size == 0:
        return np.zeros((*values.shape[:2], 3), np.float32)
    is_grey = values.shape[2] == 1
    try:
        return imagecodecs.cms_transform(
            np.ascontiguousarray(values[..., 0] if is_grey else values, np.float32),
            source,
            target,
            colorspace="gray" if is_grey else "rgb",
            outcolorspace="rgb",
        )
    except imagecodecs.CmsError as error:
        raise ValueError(str(error)) from error


@cache
def _linear_srgb() -> bytes:
    columns = map(icc_format.xyz_tag, colorants(SRGB_CHROMATICITIES).T)
    tags = {b"wtpt": icc_format.xyz_tag(D50)}
    tags.update(zip(icc_format.COLORANT_TAGS, columns, strict=True))
    tags.update(dict.fromkeys(icc_format.CURVE_TAGS, icc_format.parametric_tag([1.0])))
    return Profile(b"RGB ", b"XYZ ", tags).to_bytes()

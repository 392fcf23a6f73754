"""Colour that is not stored as plain RGB and alpha."""

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, rescaled
from codec.colour.conversion import space_for
from codec.colour.primaries import D50, SRGB_CHROMATICITIES, colorants
from codec.formats.reading.metadata import Metadata


def from_cmyk(inks: Array, depth: int, metadata: Metadata) -> Picture:
    """RGB from inks, which alpha may follow. The file's profile is used up by this."""
    profile = metadata.profile
    metadata.profile = metadata.stated_colour = None
    rgb = _through_profile(inks[..., :4], depth, profile) if profile else None
    if rgb is not None:
        metadata.notes.append("CMYK converted to sRGB through the file's colour profile")
    else:
        rgb = by_bands(lambda band: _by_formula(band, (1 << depth) - 1), inks)
        metadata.notes.append("CMYK converted to RGB by formula, so colours are approximate")
        if profile:
            metadata.drop("an unusable colour profile")
    return Picture(np.dstack([rgb, inks[..., 4:]]) if inks.shape[2] > 4 else rgb, depth)


def from_lab(samples: Array, depth: int, metadata: Metadata) -> Picture:
    """sRGB from L, a and b, the last two offset by half the range. Alpha may follow."""
    space = space_for(None, depth, grey=False)
    to_srgb = np.linalg.inv(colorants(SRGB_CHROMATICITIES)) * D50

    def convert(band: Array) -> Array:
        y = (band[..., 0] * (100 / (2**depth - 1)) + 16) / 116
        a, b = np.moveaxis(band[..., 1:3] * (256 / 2**depth) - 128, 2, 0)
        roots = np.dstack([y + a / 500, y, y - b / 200])
        xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841)
        return np.dstack([space.from_linear_srgb(xyz @ to_srgb.T, depth), band[..., 3:]])

    metadata.profile = metadata.stated_colour = None
    metadata.notes.append("Lab converted to sRGB")
    return Picture(by_bands(convert, samples), depth)


def from_ycbcr(
    samples: Array, depth: int, metadata: Metadata, weights: Array, levels: Array
) -> Picture:
    """`weights` are those of luma, and `levels` each channel's black and white; or else JPEG's."""
    peak, middle = 2**depth - 1, 2 ** (depth - 1)
    red, green, blue = weights if len(weights) == 3 and weights.all() else (0.299, 0.587, 0.114)
    if len(levels) != 6 or (levels[::2] >= levels[1::2]).any():
        levels = np.array([0, peak, middle, peak, middle, peak])
    gains = np.array([peak, middle - 1, middle - 1]) / (levels[1::2] - levels[::2])

    def convert(band: Array) -> Array:
        y, cb, cr = np.moveaxis((band[..., :3] - levels[::2]) * gains, 2, 0)
        r, b = y + cr * (2 - 2 * red), y + cb * (2 - 2 * blue)
        rgb = np.dstack([r, (y - red * r - blue * b) / green, b])
        return np.dstack([np.rint(rgb.clip(0, peak)).astype(band.dtype), band[..., 3:]])

    metadata.notes.append("YCbCr converted to RGB")
    return Picture(by_bands(convert, samples), depth)


def straightened(pixels: Array, depth: int, metadata: Metadata) -> Array:
    """Divide the colours by the alpha that they were multiplied with."""
    peak = (1 << depth) - 1

    def divide(band: Array) -> Array:
        wide = band.astype(np.uint32)
        alpha = wide[..., -1:]
        colours = (wide[..., :-1] * peak + alpha // 2) // np.maximum(alpha, 1)
        wide[..., :-1] = np.where(alpha > 0, np.minimum(colours, peak), wide[..., :-1])
        return wide.astype(band.dtype)

    metadata.notes.append("premultiplied alpha converted to straight alpha")
    return by_bands(divide, pixels)


def _by_formula(inks: Array, peak: int) -> Array:
    light = peak - inks.astype(np.uint32)
    return ((light[..., :3] * light[..., 3:4] + peak // 2) // peak).astype(inks.dtype)


def _through_profile(inks: Array, depth: int, profile: bytes) -> Array | None:
    import imagecodecs

    stored = 8 if depth == 8 else 16
    if depth != stored:
        inks = rescaled(inks, (1 << depth) - 1, stored)
    try:
        rgb = imagecodecs.cms_transform(
            np.ascontiguousarray(inks),
            profile,
            imagecodecs.cms_profile("srgb"),
            colorspace="cmyk",
            outcolorspace="rgb",
        )
    except imagecodecs.CmsError:
        return None
    return rgb if depth == stored else rescaled(rgb, (1 << stored) - 1, depth)

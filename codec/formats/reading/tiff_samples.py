"""What the samples of a TIFF page mean."""

from typing import Any

import numpy as np
import tifffile
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from codec.base.picture import Array, Picture
from codec.base.samples import rescaled
from codec.formats.reading.colour import from_cmyk, from_lab, from_ycbcr, straightened
from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.numbers import unsigned
from codec.formats.reading.samples import indexed

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.ICCLAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def check_kind(page: Any) -> None:
    if page.dtype is None or page.dtype.kind not in "buif":
        raise Unsupported("complex samples or ones of a rare width; save it with 16 bits")
    if page.photometric not in _COLOUR_CHANNELS:
        name = getattr(page.photometric, "name", page.photometric)
        raise Unsupported(f"colours of the kind {name}; export it as RGB or grey")
    if page.samplesperpixel < _COLOUR_CHANNELS[page.photometric]:
        raise Damaged("it has too few channels for its kind of colour")
    if page.imagedepth != 1:
        raise Unsupported("a volume in one page; save its slices as pages")


def picture_of(page: Any, samples: Array, metadata: Metadata) -> Picture:
    depth = page.bitspersample
    if isinstance(depth, tuple):
        metadata.notes.append(f"channels of {', '.join(map(str, depth))} bits scaled to 8")
        depth = 8
    samples, alpha = _without_extras(page, samples, metadata)
    samples, depth = unsigned(samples, metadata, bits=depth, has_alpha=alpha is not None)
    if page.photometric in (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB):
        if page.photometric == PHOTOMETRIC.CIELAB:  # whose a and b are signed
            samples[..., 1:3] ^= 1 << depth - 1
        return from_lab(samples, depth, metadata)
    is_decoded = page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS and page.shaped[0] == 1
    if page.photometric == PHOTOMETRIC.YCBCR and not is_decoded:
        weights = fractions(page, "YCbCrCoefficients")
        return from_ycbcr(samples, depth, metadata, weights, fractions(page, "ReferenceBlackWhite"))
    if page.photometric == PHOTOMETRIC.PALETTE:
        return _indexed(page, samples, metadata)
    if alpha == EXTRASAMPLE.ASSOCALPHA:
        samples = straightened(samples, depth, metadata)
    if page.photometric == PHOTOMETRIC.SEPARATED:
        return from_cmyk(samples, depth, metadata)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples[..., 0] ^= (1 << depth) - 1
    return Picture(samples, depth)


def fractions(page: Any, tag: str) -> Array:
    """The values of a rational tag; none if it is absent."""
    tops, bottoms = np.reshape(page.tags.valueof(tag, ()), (-1, 2)).T
    return tops / np.maximum(bottoms, 1)


def _without_extras(page: Any, samples: Array, metadata: Metadata) -> tuple[Array, int | None]:
    """The colours with at most an alpha channel, and the kind of that alpha."""
    colours = _COLOUR_CHANNELS[page.photometric]
    count = samples.shape[2] - colours
    if count == 0:
        return samples, None
    kinds = (*page.extrasamples, *[EXTRASAMPLE.UNSPECIFIED] * count)[:count]
    alphas = [i for i, kind in enumerate(kinds) if kind != EXTRASAMPLE.UNSPECIFIED][:1]
    if count == 1 and not alphas:
        metadata.notes.append("an extra channel of unstated meaning was taken as alpha")
        alphas = [0]
    if count > len(alphas):
        metadata.note_channels(count - len(alphas), samples.shape[2])
        samples = samples[..., [*range(colours), *(colours + i for i in alphas)]]
    return samples, kinds[alphas[0]] if alphas else None


def _indexed(page: Any, samples: Array, metadata: Metadata) -> Picture:
    if page.colormap is None:
        raise Damaged("its palette is missing")
    table, depth = page.colormap.T, 16
    if table.max() < 256:  # against the standard, but common
        table, depth = table.astype(np.uint8), 8
    elif not (table % 257).any() or not (table % 256).any():
        table, depth = (table >> 8).astype(np.uint8), 8
    if samples.shape[2] == 1:
        return indexed(samples[..., 0], table, metadata, depth)
    colours = indexed(samples[..., 0], table, metadata, depth)
    alpha = rescaled(samples[..., 1], (1 << page.bitspersample) - 1, depth)
    return Picture(np.dstack([rescaled(colours.pixels, colours.peak, depth), alpha]), depth)

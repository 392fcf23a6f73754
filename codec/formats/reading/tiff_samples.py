"""What the samples of a TIFF page mean."""

from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, SAMPLEFORMAT

from codec.base.picture import Array, Picture
from codec.base.samples import rescaled
from codec.formats.reading.colour import from_cmyk, straightened
from codec.formats.reading.guard import Damaged, Unsupported, unsupported_samples
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.samples import indexed

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def check_kind(page: Any) -> None:
    if page.sampleformat == SAMPLEFORMAT.INT:
        raise unsupported_samples("signed")
    if page.sampleformat not in (SAMPLEFORMAT.UINT, SAMPLEFORMAT.VOID):
        raise unsupported_samples("floating-point")
    if np.max(page.bitspersample) > 16:
        raise unsupported_samples(f"{np.max(page.bitspersample)}-bit")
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
    if page.photometric == PHOTOMETRIC.PALETTE:
        return _indexed(page, samples, metadata)
    if alpha == EXTRASAMPLE.ASSOCALPHA:
        samples = straightened(samples, depth, metadata)
    if page.photometric == PHOTOMETRIC.SEPARATED:
        return from_cmyk(samples, depth, metadata)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples[..., 0] ^= (1 << depth) - 1
    return Picture(samples, depth)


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
        metadata.notes.append(
            f"{count - len(alphas)} of {samples.shape[2]} channels dropped, "
            "being neither colour nor alpha"
        )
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
        return indexed(samples[..., 0], table, depth, metadata.profile)
    colours = indexed(samples[..., 0], table, depth, metadata.profile)
    alpha = rescaled(samples[..., 1], (1 << page.bitspersample) - 1, depth)
    return Picture(np.dstack([rescaled(colours.pixels, colours.peak, depth), alpha]), depth)

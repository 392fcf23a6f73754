"""Signed, wide and floating-point samples as unsigned integers of at most 16 bits."""

import numpy as np

from codec.base.picture import Array, dtype_for
from codec.base.samples import by_bands
from codec.formats.reading.metadata import Metadata

_PEAK = 2**16 - 1


def unsigned(
    samples: Array, metadata: Metadata, *, bits: int = 0, has_alpha: bool = False
) -> tuple[Array, int]:
    """The samples and their depth, with a note on the mapping. Differences are kept if they fit.

    `bits` is the width of the samples in the file, if that is not the width of their type.
    """
    bits = bits or 8 * samples.itemsize
    if samples.dtype.kind in "bu" and bits <= 16:
        return samples, bits
    colours = samples[..., :-1] if has_alpha else samples
    if samples.dtype.kind == "f":
        mapped, depth = _from_floats(colours, metadata)
    else:
        mapped, depth = _from_integers(colours, bits, metadata)
    if not has_alpha:
        return mapped.astype(dtype_for(depth), copy=False), depth
    opaque = 1 if samples.dtype.kind == "f" else 2 ** (bits - (samples.dtype.kind == "i")) - 1
    alpha = _scaled(samples[..., -1], 0, opaque, 2**depth - 1)
    return np.dstack([mapped, alpha]).astype(dtype_for(depth), copy=False), depth


def from_fractions(samples: Array, kind: str, metadata: Metadata) -> Array:
    """16 bits from a format in which 0 is black and 1 is white, whatever lies beyond."""
    note = f"{kind} samples from 0 to 1 scaled to 16 bits"
    if not (samples.min() >= 0 and samples.max() <= 1):
        note += ", and those outside clipped"
    metadata.notes.append(note)
    return _scaled(samples, 0, 1)


def _from_integers(samples: Array, bits: int, metadata: Metadata) -> tuple[Array, int]:
    low, high = int(samples.min()), int(samples.max())
    if bits > 16:
        return _from_whole_numbers(samples, low, high, f"{bits}-bit", metadata)
    shift = 2 ** (bits - 1) if low < 0 else 0  # the same for every slice of a scan
    effect = f"moved up by {shift:,}" if shift else "keep their values, as none is negative"
    metadata.notes.append(f"signed samples {effect}")
    return _scaled(samples, -shift, _PEAK - shift), bits


def _from_whole_numbers(
    samples: Array, low: int, high: int, kind: str, metadata: Metadata
) -> tuple[Array, int]:
    if high - low > _PEAK:
        return _stretched(samples, low, high, kind, metadata), 16
    shift = 0 if low >= 0 and high <= _PEAK else -low
    depth = 8 if high + shift < 256 else 16
    effect = f"are moved by {shift:+,}" if shift else "keep their values"
    metadata.notes.append(f"{kind} samples {effect}, in {depth} bits")
    return _scaled(samples, -shift, _PEAK - shift), depth


def _from_floats(samples: Array, metadata: Metadata) -> tuple[Array, int]:
    kind, finite = "floating-point", np.isfinite(samples)
    if not finite.all():
        count = finite.size - np.count_nonzero(finite)
        metadata.notes.append(f"{count:,} infinite or undefined samples became black or white")
    low = float(samples.min(where=finite, initial=np.inf))
    high = float(samples.max(where=finite, initial=-np.inf))
    if low >= 0 and high <= 1:
        metadata.notes.append(f"{kind} samples from 0 to 1 scaled to 16 bits")
        return _scaled(samples, 0, 1), 16
    with np.errstate(invalid="ignore"):
        if ((np.rint(samples) == samples) | ~finite).all():
            return _from_whole_numbers(samples, int(low), int(high), kind, metadata)
    return _stretched(samples, low, high, kind, metadata), 16


def _stretched(samples: Array, low: float, high: float, kind: str, metadata: Metadata) -> Array:
    if low == high or np.atleast_3d(samples).shape[2] > 1:  # moving black would shift the hues
        low, high = min(low, 0), max(high, 0)
    metadata.notes.append(f"{kind} samples from {low:.6g} to {high:.6g} scaled to 16 bits")
    return _scaled(samples, low, high)


def _scaled(samples: Array, low: float, high: float, peak: int = _PEAK) -> Array:
    def scale(band: Array) -> Array:
        with np.errstate(all="ignore"):
            levels = (band.astype(float) - float(low)) * (peak / (high - low))
        return np.rint(np.nan_to_num(levels).clip(0, peak)).astype(np.uint16)

    return by_bands(scale, samples)

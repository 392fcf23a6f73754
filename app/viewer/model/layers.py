"""Things that a pane can show. Each gives any region, at any power-of-two reduction."""

import math
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from PIL import Image

from codec.base.job import Job, available_cores
from codec.base.picture import Array, Picture
from codec.colour.display import Levels
from codec.contract.protocols import REDUCTIONS, Region
from codec.progressive import Progressive, rendering_as

_STRIP_PIXELS = 1 << 19  # large pictures are reduced in strips, none of which keeps the GIL long
#: However few of its pixels are set, a reduced map's pixel is at least this bright.
_FAINTEST = 0.3
_COARSE_PIXELS = 320
#: A draft this small leaves a core to the event loop, which is busy with the same move meanwhile.
_BRIEF_PIXELS = 1 << 19
#: Cividis-like: brightness rises steadily, and the hues survive colour blindness.
_HEAT = np.array([(8, 12, 32), (32, 66, 128), (122, 124, 126), (214, 186, 92), (255, 246, 170)])
HEAT_COLOURS = np.stack(
    [np.interp(np.arange(256), np.linspace(0, 255, len(_HEAT)), ramp) for ramp in _HEAT.T], -1
).astype(np.uint8)


class Layer(Hashable, Protocol):
    @property
    def size(self) -> tuple[int, int]:
        """Width and height. A layer smaller than the picture is stretched over it."""

    def pixels(self, region: Region, reduce: int) -> Array:
        """8-bit pixels for the screen. The region's corner is a multiple of `reduce`."""

    def values_at(self, x: int, y: int) -> str:
        """What the pixel readout says of one pixel."""


def averaged(pixels: Array, factor: int) -> Array:
    """The mean of each square of pixels; colours are weighted by their alpha."""
    return pixels if factor == 1 else np.asarray(Image.fromarray(pixels).reduce(factor))


def whole(layer: Layer) -> Array:
    """Every pixel, for a file; a plane or a residual map stays bilevel."""
    pixels = layer.pixels(Region(0, 0, *layer.size), 1)
    return pixels > 0 if isinstance(layer, BitMap) else pixels


def _listed(samples: Array) -> str:
    return ",".join(str(int(sample)) for sample in np.atleast_1d(samples))


class _Held:
    """A layer that is all in memory. Each reduction is made once, when it is first on view."""

    def __init__(self, width: int, height: int) -> None:
        self.size = (width, height)
        self._reduced: dict[int, Array] = {}
        self._reducing = threading.Lock()

    def pixels(self, region: Region, reduce: int) -> Array:
        x, y, width, height = region
        if reduce == 1:
            return self._paint(self._part(slice(y, y + height), slice(x, x + width)), 1)
        with self._reducing:  # both panes may ask at once
            if reduce not in self._reduced:
                self._reduced[reduce] = self._in_strips(reduce, self._paint)
        bottom, right = math.ceil((y + height) / reduce), math.ceil((x + width) / reduce)
        return self._reduced[reduce][y // reduce : bottom, x // reduce : right]

    def values_at(self, x: int, y: int) -> str:
        return _listed(self._part(slice(y, y + 1), slice(x, x + 1))[0, 0])

    def _in_strips(self, reduce: int, paint: Callable[[Array, int], Array]) -> Array:
        rows = max(_STRIP_PIXELS // (self.size[0] * reduce), 1) * reduce
        strips = (slice(top, top + rows) for top in range(0, self.size[1], rows))
        return np.concatenate([paint(self._part(strip, slice(None)), reduce) for strip in strips])

    def _part(self, rows: slice, columns: slice) -> Array:
        raise NotImplementedError

    def _paint(self, part: Array, reduce: int) -> Array:
        raise NotImplementedError


class Still(_Held):
    def __init__(self, picture: Picture, levels: Levels) -> None:
        super().__init__(picture.width, picture.height)
        self.picture, self.levels = picture, levels

    def _part(self, rows: slice, columns: slice) -> Array:
        return self.picture.pixels[rows, columns]

    def _paint(self, part: Array, reduce: int) -> Array:
        return averaged(self.levels.apply(part), reduce)


class BitMap(_Held):
    """A plane or, when `sparse`, a residual map, whose lone ones must outlast any reduction."""

    def __init__(self, bits: Array, *, sparse: bool) -> None:
        super().__init__(bits.shape[1], bits.shape[0])
        self._packed, self.sparse = np.packbits(bits, axis=1), sparse
        self._coarse: Image.Image | None = None

    def bits(self) -> Array:
        return self._part(slice(None), slice(None)).view(bool)

    def equals(self, other: "BitMap") -> bool:
        return np.array_equal(self._packed, other._packed)

    def thumbnail(self, width: int, height: int) -> Array:
        """The first takes a pass over the map, and later ones no time."""
        if self._coarse is None:
            reduce = max(max(self.size) // _COARSE_PIXELS, 1)
            self._coarse = Image.fromarray(self._in_strips(reduce, _density))
        return self._shades(np.asarray(self._coarse.resize((width, height), Image.Resampling.BOX)))

    def _part(self, rows: slice, columns: slice) -> Array:
        start, stop, _ = columns.indices(self.size[0])
        packed = self._packed[rows, start // 8 : -(-stop // 8)]
        return np.unpackbits(packed, axis=1)[:, start % 8 : stop - start // 8 * 8]

    def _paint(self, part: Array, reduce: int) -> Array:
        if reduce == 1 or not self.sparse:
            return averaged(part * np.uint8(255), reduce)
        return self._shades(_density(part, reduce))

    def shrunk(self, pixels: Array, width: int, height: int) -> Array:
        """Some of this map's `pixels` at up to half their size, with no lit one lost."""
        small = np.asarray(Image.fromarray(pixels).resize((width, height), Image.Resampling.BOX))
        return np.maximum(small, (small > 0) * np.uint8(255 * _FAINTEST))

    def _shades(self, density: Array) -> Array:
        faintest = _FAINTEST * self.sparse
        return np.rint(255 * (faintest * (density > 0) + (1 - faintest) * density)).astype(np.uint8)


def _density(bits: Array, reduce: int) -> Array:
    return averaged(bits.astype(np.float32), reduce)


class HeatMap(_Held):
    """Amounts as colours. A `power` below 1 brings out small ones.

    `top` is the least amount in the brightest colour: by default, the largest that there is.
    """

    def __init__(self, amounts: Array, power: float, top: float | None = None) -> None:
        super().__init__(amounts.shape[1], amounts.shape[0])
        self._amounts, self._power = amounts, power
        self.top = float(amounts.max()) if top is None else top

    def values_at(self, x: int, y: int) -> str:
        return f"{self._amounts[y, x]:.2f}".removesuffix(".00")

    def _part(self, rows: slice, columns: slice) -> Array:
        return self._amounts[rows, columns]

    def _paint(self, part: Array, reduce: int) -> Array:
        shades = 255 * (part.astype(np.float32) / (self.top or 1)).clip(0, 1) ** self._power
        return HEAT_COLOURS.take(averaged(np.rint(shades).astype(np.uint8), reduce), axis=0)


@dataclass(frozen=True, eq=False)
class Prefix:
    """The start of an embedded stream: only what is in view is decoded, as a draft."""

    stream: Progressive
    nbytes: int
    levels: Levels

    @property
    def size(self) -> tuple[int, int]:
        return self.stream.width, self.stream.height

    def pixels(self, region: Region, reduce: int) -> Array:
        by_codec = min(reduce, REDUCTIONS[-1])
        is_brief = region.width * region.height <= _BRIEF_PIXELS * by_codec**2
        stream = rendering_as(self.stream, Job(threads=max(available_cores() - is_brief, 1)))
        pixels = stream.render(self.nbytes, region=region, reduce=by_codec, draft=True)
        return averaged(self.levels.apply(pixels), reduce // by_codec)

    def values_at(self, x: int, y: int) -> str:
        return "…"


class Difference(_Held):
    """|left − right|, amplified. It is taken before any reduction, which would hide it.

    Pictures that are stored differently have no samples in common, and differ as on the screen.
    """

    def __init__(self, left: Still, right: Still, gain: float) -> None:
        super().__init__(*left.size)
        self._stills, self._by_samples = (left, right), left.levels is right.levels
        span = left.levels.white - left.levels.black if self._by_samples else 255
        self._gain = gain * 255 / span

    def _part(self, rows: slice, columns: slice) -> Array:
        parts = ((still.picture.pixels[rows, columns], still.levels) for still in self._stills)
        return _distance(*(p if self._by_samples else levels.apply(p) for p, levels in parts))

    def _paint(self, part: Array, reduce: int) -> Array:
        return averaged(_amplified(part, self._gain), reduce)


@dataclass(frozen=True, eq=False)
class DraftDifference:
    """The difference of what is on screen, for as long as the slider moves."""

    left: Layer
    right: Layer
    gain: float

    @property
    def size(self) -> tuple[int, int]:
        return self.left.size

    def pixels(self, region: Region, reduce: int) -> Array:
        pair = (layer.pixels(region, reduce) for layer in (self.left, self.right))
        return _amplified(_distance(*pair), self.gain)

    def values_at(self, x: int, y: int) -> str:
        return "…"


def _distance(first: Array, second: Array) -> Array:
    if first.shape != second.shape:
        first, second = (np.asarray(Image.fromarray(p).convert("RGBA")) for p in (first, second))
    if first.dtype == np.bool_:
        return (first ^ second).view(np.uint8)
    return np.maximum(first, second) - np.minimum(first, second)


def _amplified(distance: Array, gain: float) -> Array:
    """An opaque picture, in which a difference in alpha shows in every colour."""
    if distance.ndim == 3 and distance.shape[2] in (2, 4):
        distance = np.maximum(distance[..., :-1], distance[..., -1:])
        distance = distance[..., 0] if distance.shape[2] == 1 else distance
    table = np.ceil(np.arange(np.iinfo(distance.dtype).max + 1) * gain).clip(0, 255)
    return table.astype(np.uint8).take(distance)

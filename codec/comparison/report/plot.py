"""Rate-distortion plots as inline SVG. Colours and line styles come from the style sheet."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

_WIDTH, _HEIGHT = 520, 400
_LEFT, _RIGHT, _TOP, _BOTTOM = 50, 14, 12, 44
_MARKERS = (
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-3.5-3.5h7v7h-7z",
    "M0-4.8L4.5 3.4H-4.5z",
    "M0-5L5 0L0 5L-5 0z",
    "M0 4.8L4.5-3.4H-4.5z",
)


class Series(NamedTuple):
    title: str
    style: int  # picks the colour and the marker
    dashed: bool
    points: Sequence[tuple[float, float]] = ()  # (bits a pixel, quality), by rising rate


class _Axis(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def place(self, value: float) -> float:
        return round(
            self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1
        )


def plot(all_series: Sequence[Series], label: str, spec: str) -> str:
    """Quality against a logarithmic rate; empty if there is no point. `spec` formats a quality."""
    points = [point for series in all_series for point in series.points]
    if not points:
        return ""
    octaves = [math.log2(rate) for rate, _ in points]
    x = _Axis(min(octaves) - 0.2, max(octaves) + 0.2, _LEFT, _WIDTH - _RIGHT)
    low, high = min(quality for _, quality in points), max(quality for _, quality in points)
    margin = max((high - low) / 25, 1e-3)
    y = _Axis(low - margin, high + margin, _HEIGHT - _BOTTOM, _TOP)

    parts = [f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(label)}">']
    for level in _round_levels(y):
        at = y.place(level)
        parts.append(f'<path class="grid" d="M{x.start} {at}H{x.end}"/>')
        parts.append(_text(x.start - 8, at + 4, "end", f"{level:.8g}"))
    for octave in _octaves(x):
        at = x.place(octave)
        parts.append(f'<path class="grid" d="M{at} {y.start}V{y.end}"/>')
        parts.append(_text(at, y.start + 18, "middle", f"{2**octave:.3g}"))
    parts.append(_text((x.start + x.end) / 2, _HEIGHT - 6, "middle", "bits a pixel"))
    parts += [_curve(series, x, y, spec) for series in all_series if series.points]
    return f"<figure><figcaption>{escape(label)}</figcaption>{''.join(parts)}</svg></figure>"


def swatch(series: Series) -> str:
    """A sample of the series' line, for legends and tables."""
    sample = f'<path class="line" d="M0 7H30"/>{_marker(series, 15, 7, "")}'
    return f'<svg class="swatch {_classes(series)}" viewBox="0 0 30 14">{sample}</svg>'


def _curve(series: Series, x: _Axis, y: _Axis, spec: str) -> str:
    places = [(x.place(math.log2(rate)), y.place(quality)) for rate, quality in series.points]
    line = "L".join(f"{across} {down}" for across, down in places)
    markers = (
        _marker(series, *place, f"{series.title}: {quality:{spec}} at {rate:.3f} bpp")
        for place, (rate, quality) in zip(places, series.points, strict=True)
    )
    shapes = f'<path class="line" d="M{line}"/>{"".join(markers)}'
    return f'<g class="curve {_classes(series)}">{shapes}</g>'


def _marker(series: Series, across: float, down: float, tip: str) -> str:
    shape = _MARKERS[series.style % len(_MARKERS)]
    title = f"<title>{escape(tip)}</title>" if tip else ""
    return f'<path class="dot" transform="translate({across} {down})" d="{shape}">{title}</path>'


def _classes(series: Series) -> str:
    return f"s{series.style}{' dashed' * series.dashed}"


def _text(across: float, down: float, anchor: str, text: str) -> str:
    return f'<text x="{across:g}" y="{down:g}" text-anchor="{anchor}">{text}</text>'


def _round_levels(axis: _Axis) -> list[float]:
    least_step = (axis.high - axis.low) / 10
    power = 10 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    return [n * step for n in range(math.ceil(axis.low / step), math.floor(axis.high / step) + 1)]


def _octaves(axis: _Axis) -> Sequence[float]:
    whole = range(math.ceil(axis.low), math.floor(axis.high) + 1)
    return whole[:: len(whole) // 9 + 1] or [(axis.low + axis.high) / 2]

"""The lines of the rate–distortion plot, and where they cross."""

import math
from typing import NamedTuple

import numpy as np

from app.viewer.model.choice import Choice
from app.viewer.model.document import Document
from app.viewer.model.survey import Metric
from codec.base.picture import Array


class Line(NamedTuple):
    choice: Choice
    rates: Array  # bpp, ascending
    values: Array
    estimated: bool = False

    def at(self, bpp: float) -> float | None:
        if len(self.rates) == 0 or not self.rates[0] <= bpp <= self.rates[-1]:
            return None
        return float(np.interp(math.log(bpp), np.log(self.rates), self.values))


class Crossing(NamedTuple):
    bpp: float
    upward: bool


def lines_of(document: Document) -> list[Line]:
    """One for each lossy codec in the survey; it is empty until points arrive."""
    survey = document.survey
    lines = [_line(document, choice) for choice in survey.entrants if choice.entry.lossy]
    if survey.metric is not Metric.GAIN or not lines:
        return lines
    reference = next(line for line in lines if line.choice == survey.reference)
    return [_gain(line, reference) for line in lines]


def crossings(gain: Line) -> list[Crossing]:
    """Where a line of gains changes its sign, by interpolation in log rate."""
    apart = gain.values != 0
    x, y = np.log(gain.rates[apart]), gain.values[apart]
    return [
        Crossing(math.exp(x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1])), bool(y[i] < 0))
        for i in np.flatnonzero(y[:-1] * y[1:] < 0)
    ]


def verdict(gain: Line, reference: Choice) -> str:
    """For example "MSPECK overtakes UFERS at 0.31 bpp"."""
    if len(gain.rates) < 2 or not gain.values.any():
        return ""
    found = crossings(gain)
    if not found:
        place = "ahead of" if gain.values.sum() > 0 else "behind"
        return f"{gain.choice.title} is {place} {reference.title} throughout"
    last = found[-1]
    pair = (gain.choice, reference) if last.upward else (reference, gain.choice)
    earlier = f", the last of {len(found)} crossings" * (len(found) > 1)
    return f"{pair[0].title} overtakes {pair[1].title} at {last.bpp:.2g} bpp{earlier}"


def _line(document: Document, choice: Choice) -> Line:
    survey, source = document.survey, document.source
    if survey.metric is Metric.PSNR and source is not None:
        for side in document.sides:
            if side.codec == choice and side.estimate is not None:
                sizes, values = side.estimate
                return Line(choice, sizes * source.bpp(1), values, estimated=True)
    measure = "ssim" if survey.metric is Metric.SSIM else "psnr"
    points = {point.bpp: getattr(point, measure) for point in survey.curves.get(choice, ())}
    table = np.array(sorted(pair for pair in points.items() if math.isfinite(pair[1])))
    return Line(choice, *table.reshape(-1, 2).T)


def _gain(line: Line, reference: Line) -> Line:
    pairs = ((bpp, value, reference.at(bpp)) for bpp, value in zip(*line[1:3], strict=True))
    table = np.array([(bpp, value - base) for bpp, value, base in pairs if base is not None])
    return Line(line.choice, *table.reshape(-1, 2).T)

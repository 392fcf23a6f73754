"""The BD-rate between the results of two candidates."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from codec.base.errors import CodecError
from codec.comparison.result import Result
from codec.measures.bd_rate import bd_rate
from codec.measures.registry import Measure

#: Two curves that share less than this part of their joint range of quality say little.
_THIN = 0.25
THIN_MARK = "*"
THIN_NOTE = (
    f"{THIN_MARK} The two curves share less than a quarter of their range of quality, "
    "so this BD-rate says little."
)


class Gap(NamedTuple):
    percent: float
    is_thin: bool = False

    def text(self, unit: str = " %") -> str:
        return f"{self.percent:+.1f}{unit}{THIN_MARK * self.is_thin}"


def gap_between(anchor: Iterable[Result], test: Iterable[Result], measure: Measure) -> Gap | None:
    """None where the curves have no range of quality in common."""
    curves = [_curve(results, measure) for results in (anchor, test)]
    try:
        percent = bd_rate(*curves)
    except CodecError:
        return None
    lows, highs = (
        [pick(quality for _, quality in curve) for curve in curves] for pick in (min, max)
    )
    return Gap(percent, min(highs) - max(lows) < _THIN * (max(highs) - min(lows)))


def _curve(results: Iterable[Result], measure: Measure) -> list[tuple[float, float]]:
    """An exact file is no point of a lossy curve."""
    scores = ((r.bpp, r.score(measure.key)) for r in results if not r.exact)
    points = ((bpp, measure.straightened(score)) for bpp, score in scores if score is not None)
    return [point for point in points if math.isfinite(point[1])]

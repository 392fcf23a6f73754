"""The lines of the rate–distortion plot, and where they cross."""

import math
from typing import NamedTuple

import numpy as np

from app.viewer.model.document import Document
from app.viewer.model.side import Side
from codec.base.picture import Array
from codec.comparison.candidates import Candidate, Choice, File
from codec.comparison.columns import csv_bytes
from codec.comparison.result import Result
from codec.contract.target import Target
from codec.measures.registry import MEASURES, PSNR, Measure


class Line(NamedTuple):
    choice: Candidate
    rates: Array  # bpp, ascending
    values: Array
    estimated: bool = False

    def at(self, bpp: float) -> float | None:
        if len(self.rates) == 0 or not self.rates[0] <= bpp <= self.rates[-1]:
            return None
        return float(np.interp(math.log(bpp), np.log(self.rates), self.values))


class Point(NamedTuple):
    candidate: Candidate
    bpp: float
    value: float | None  # None for an exact file, which is off the scale
    is_on_view: bool = False


class Crossing(NamedTuple):
    bpp: float
    upward: bool


def lines_of(document: Document) -> list[Line]:
    """One for each lossy codec in the survey, empty until points arrive, and for a .ufers file."""
    survey, source = document.survey, document.source
    if source is None or not source.has_original:
        return []
    lines = []
    for choice in survey.curves:
        side = survey.estimating_side(choice)
        lines.append((side and _estimated(document, side)) or measured_line(document, choice))
    if survey.shows_gain:
        reference = survey.reference and measured_line(document, survey.reference)
        return [gain_over(line, reference) for line in lines] if reference else []
    files = (side for side in document.sides if isinstance(side.candidate, File))
    by_psnr = document.results.judge is PSNR
    return [*lines, *(line for side in files if by_psnr and (line := _estimated(document, side)))]


def points_of(document: Document, lines: list[Line]) -> list[Point]:
    """What each side shows, and every file. Until its score is in, a side sits on its curve."""
    source, survey, key = document.source, document.survey, document.results.judge.key
    if source is None or not source.has_original:
        return []
    answers = (document.results.store.answer(file, Target()) for file in survey.files)
    shown = [
        (s.candidate, s.rendition.nbytes, s.result, True) for s in document.sides if s.rendition
    ]
    files = [
        (a.result.candidate, a.result.nbytes, a.result, False) for a in answers if a and a.result
    ]
    base = (
        survey.reference and measured_line(document, survey.reference)
        if survey.shows_gain
        else None
    )
    points: dict[tuple[Candidate, int], Point] = {}
    for candidate, nbytes, result, is_on_view in (*shown, *files):
        assert candidate is not None
        bpp, value = source.bpp(nbytes), result.score(key) if result else None
        if value is None:
            value = next((line.at(bpp) for line in lines if line.choice == candidate), None)
        elif base is not None:
            value = None if (below := base.at(bpp)) is None else value - below
        if is_exact := result is not None and result.exact:
            value = None
        if value is not None or is_exact:
            points.setdefault((candidate, nbytes), Point(candidate, bpp, value, is_on_view))
    return list(points.values())


def measured_line(document: Document, choice: Choice) -> Line:
    points = _frontier(document.results.store.results_of(choice), document.results.judge)
    return Line(choice, *np.array([(r.bpp, score) for r, score in points]).reshape(-1, 2).T)


def gain_over(line: Line, reference: Line) -> Line:
    pairs = ((bpp, value, reference.at(bpp)) for bpp, value in zip(*line[1:3], strict=True))
    table = np.array([(bpp, value - base) for bpp, value, base in pairs if base is not None])
    return Line(line.choice, *table.reshape(-1, 2).T)


def verdicts_of(document: Document) -> list[str]:
    """A sentence for each curve that crosses the reference; in a plot of gains, for all."""
    survey, reference = document.survey, document.survey.reference
    if reference is None or survey.answers_on(reference) is None:
        return []
    base = measured_line(document, reference)
    finished = (choice for choice in survey.curves if survey.answers_on(choice) is not None)
    gains = [gain_over(measured_line(document, choice), base) for choice in finished]
    gains = [gain for gain in gains if survey.shows_gain or crossings(gain)]
    gains.sort(key=lambda gain: not crossings(gain))
    return [text for gain in gains if (text := verdict(gain, reference))]


def points_csv(document: Document) -> bytes:
    """Every real file of the plot."""
    store, survey, key = document.results.store, document.survey, document.results.judge.key
    sides = [side.candidate for side in document.sides if side.candidate]
    candidates = dict.fromkeys((*survey.curves, *sides, *survey.files))
    results = (r for each in candidates for r in store.results_of(each) if r.score(key) is not None)
    lines = (
        (r.candidate.title, r.nbytes, r.bpp, *map(r.score, MEASURES), r.quality, r.settings)
        for r in results
    )
    return csv_bytes(("codec", "nbytes", "bpp", *MEASURES, "quality", "settings"), lines)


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


def _estimated(document: Document, side: Side) -> Line | None:
    if side.estimate is None or side.candidate is None or document.source is None:
        return None
    sizes, values = side.estimate
    return Line(side.candidate, sizes * document.source.bpp(1), values, estimated=True)


def _frontier(results: list[Result], measure: Measure) -> list[tuple[Result, float]]:
    """Without the trials that a smaller file beats, or an exact file, which is off the scale."""
    kept: list[tuple[Result, float]] = []
    for result in results:
        score = None if result.exact else result.score(measure.key)
        if score is not None and (
            not kept or (score > kept[-1][1] and result.bpp > kept[-1][0].bpp)
        ):
            kept.append((result, score))
    return kept

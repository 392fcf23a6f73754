"""Quality against bitrate, for the sides and the codecs and files that go with them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from app.viewer.model.curves import Line, Point, crossings, lines_of, points_of, verdicts_of
from app.viewer.model.document import Document
from app.viewer.model.formatting import bpp_text, sentence
from app.viewer.model.shown import CANCELLED
from app.viewer.theme import is_restyling
from app.viewer.views.chart import Chart, Dot, Series
from app.viewer.views.legend import Style
from app.viewer.views.styles import style_of
from app.viewer.widgets import explained
from codec.comparison.candidates import Candidate, Choice
from codec.measures.registry import PSNR

#: The plot starts here, unless the point on view is further left.
_USUAL_LOWEST_BPP = 0.01
#: In decades: the least that is shown, and the room that is left beside the point on view.
_NARROWEST, _BESIDE = 0.05, 0.15
_ZOOM_A_NOTCH, _NOTCH = 0.8, 120
_HOVER_PIXELS = 12


class _Span(NamedTuple):
    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


class RdPlot(Chart):
    """The horizontal axis is log10 of the bits a pixel. It always holds the point on view."""

    def __init__(self, document: Document, *, for_export: bool = False) -> None:
        self._lines: list[Line] = []
        self._hovered: list[Dot] = []
        super().__init__(cached=not for_export)
        explained(self, "Quality against bitrate")
        self._document, self._for_export = document, for_export
        self._x = self._y = self._whole = _Span(0, 0)
        self._zoom: _Span | None = None
        self._styles: dict[Candidate, Style] = {}
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMouseTracking(True)
        document.opened.connect(self._show_whole)

    def redraw(self) -> None:
        document = self._document
        self._lines = lines_of(document)
        points = points_of(document, self._lines)
        if document.source is None or not (points or any(len(line.rates) for line in self._lines)):
            self.show_message(self._reason_for_nothing())
            return
        self._choose_styles(points)
        self._whole = self._whole_span(points)
        self._x = self._zoomed_span()
        self._y = self._value_span(points)
        self.set_x_ticks(_ticks(10**self._x.low, 10**self._x.high))
        self.set_titles("bits a pixel", self._title() if self._for_export else "")
        self.show_series(list(self._series(points)), self._x, self._y)
        self._mark(points)

    def move_marker(self) -> None:
        if self._document.source is None:
            return
        points, rule = points_of(self._document, self._lines), self._rule()
        on_view = [point for point in points if point.is_on_view]
        is_lost = any(
            point.value is not None and not self._y.holds(point.value) for point in on_view
        )
        is_new = any(point.candidate not in self._styles for point in points)
        if self.message and not points:
            return
        if self.message or is_new or is_lost or not self._x.holds(rule):
            self.redraw()
        else:
            self._mark(points)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._show_whole()
        elif event.buttons() & Qt.MouseButton.LeftButton and not self.message:
            x = self.x_at(event.position())
            self._hovered = []
            self._document.rate.set_bpp(10 ** min(max(x, self._x.low), self._x.high))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        elif not self.message:
            self._hover(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = []
        self.move_marker()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom about the pointer, as far as that keeps the point on view."""
        if not self.message:
            factor, centre = (
                _ZOOM_A_NOTCH ** (event.angleDelta().y() / _NOTCH),
                self.x_at(event.position()),
            )
            factor = max(factor, _NARROWEST / (self._x.high - self._x.low))
            zoom = _Span(*(centre + (end - centre) * factor for end in self._x))
            is_whole = zoom.high - zoom.low >= self._whole.high - self._whole.low
            self._zoom, self._hovered = None if is_whole else zoom, []
            self.redraw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if is_restyling(event) and "_styles" in vars(self):
            self.redraw()

    def _show_whole(self) -> None:
        self._zoom, self._hovered = None, []
        self.redraw()

    def _rule(self) -> float:
        source, rate = self._document.source, self._document.rate
        return math.log10(source.bpp(rate.figure or rate.nbytes)) if source else 0

    def _whole_span(self, points: list[Point]) -> _Span:
        """Far left, all of the curves are shown at once, so that a drag redraws them only once."""
        rule, ends = self._rule(), [line.rates[[0, -1]] for line in self._lines if len(line.rates)]
        curves, floor = np.log10(ends).ravel().tolist(), math.log10(_USUAL_LOWEST_BPP)
        if rule >= floor and max(curves, default=floor) > floor + 1:
            curves = [max(x, floor) for x in curves]
        marks = [rule, *(math.log10(point.bpp) for point in points)]
        low, high = min(curves, default=math.inf), max(curves, default=-math.inf)
        return _Span(
            low if low <= min(marks) else min(marks) - _BESIDE,
            high if high >= max(marks) and high > low else max(marks) + _BESIDE,
        )

    def _zoomed_span(self) -> _Span:
        if self._zoom is None:
            return self._whole
        (low, high), rule = self._zoom, self._rule()
        margin = (high - low) / 10
        shift = min(rule - margin - low, 0) + max(rule + margin - high, 0)
        self._zoom = _Span(low + shift, high + shift)
        return self._zoom

    def _value_span(self, points: list[Point]) -> _Span:
        ends = [10**end for end in self._x]
        values = [
            p.value for p in points if p.value is not None and self._x.holds(math.log10(p.bpp))
        ]
        judge, curves = self._document.results.judge, list[float]()
        for line in self._lines:
            curves += line.values[(line.rates >= ends[0]) & (line.rates <= ends[1])].tolist()
            curves += (value for end in ends if (value := line.at(end)) is not None)
        has_floor = not self._document.survey.shows_gain and max(curves, default=0) > judge.floor
        is_above = has_floor and min(values, default=math.inf) >= judge.floor
        values += (max(value, judge.floor) if is_above else value for value in curves)
        low, high = (min(values), max(values)) if values else (0, min(judge.perfect, 60))
        spare = max((high - low) / 50, 10 ** (1 - judge.decimals))
        has_exact = any(point.value is None for point in points)
        return _Span(low - spare, high + spare * (4 if has_exact else 1))

    def _choose_styles(self, points: list[Point]) -> None:
        """Of two settings of one codec, the plainer has the codec's own style."""
        survey = self._document.survey
        shown = dict.fromkeys(
            (*(line.choice for line in self._lines), *(p.candidate for p in points))
        )
        codecs = sorted((c for c in shown if isinstance(c, Choice)), key=lambda c: len(c.changes))
        firsts = {choice.name: choice for choice in reversed(codecs)}.values()
        self._styles = {c: style_of(c, survey.files, is_second=c not in firsts) for c in shown}

    def _series(self, points: list[Point]) -> Iterator[Series]:
        survey = self._document.survey
        for line in self._lines:
            title = line.choice.title
            if isinstance(line.choice, Choice) and survey.refusal_of(line.choice):
                title += " (not for this picture)"
            style = self._styles[line.choice]
            style = style._replace(dashes=style.dashes or ())
            yield Series(np.log10(line.rates), line.values, *style, title, not line.estimated)
        with_lines = [line.choice for line in self._lines]
        for candidate in dict.fromkeys(
            p.candidate for p in points if p.candidate not in with_lines
        ):
            colour, _, shape = self._styles[candidate]
            yield Series(np.empty(0), np.empty(0), colour, None, shape, candidate.title)

    def _mark(self, points: list[Point]) -> None:
        """The sides and the files, an exact one at the top; in a plot of gains, the crossings."""
        dots: list[Dot] = []
        for line in self._lines if self._document.survey.shows_gain else ():
            colour = self._styles[line.choice].colour
            dots += (Dot(math.log10(c.bpp), 0, colour, filled=False) for c in crossings(line))
        for point in points:
            colour, _, shape = self._styles[point.candidate]
            y, words = (self._y.high, "exact") if point.value is None else (point.value, "")
            dots.append(Dot(math.log10(point.bpp), y, colour, True, shape, words))
        self.mark([*dots, *self._hovered], None if self._for_export else self._rule())

    def _hover(self, pointer: QPointF) -> None:
        """Name the nearest real file or, away from those, the nearest curve."""
        bpp, points = 10 ** self.x_at(pointer), points_of(self._document, self._lines)
        real = [
            Point(line.choice, *pair)
            for line in self._lines
            for pair in zip(line.rates, line.values, strict=True)
            if not line.estimated
        ]
        along = [
            Point(line.choice, bpp, y) for line in self._lines if (y := line.at(bpp)) is not None
        ]

        def distance(point: Point) -> float:
            y = self._y.high if point.value is None else point.value
            away = self.place_of(math.log10(point.bpp), y) - pointer
            return math.hypot(away.x(), away.y())

        self._hovered = []
        for kind, reach in (([*points, *real], _HOVER_PIXELS / 2), (along, _HOVER_PIXELS)):
            if kind and distance(nearest := min(kind, key=distance)) <= reach:
                self._hovered = [self._label(nearest, is_between=kind is along)]
                break
        self._mark(points)

    def _label(self, point: Point, *, is_between: bool) -> Dot:
        document, judge = self._document, self._document.results.judge
        assert document.source is not None
        size = document.results.size_text(document.source.nbytes(point.bpp))
        size += f", {bpp_text(point.bpp)} bpp"
        if point.value is None:
            value = "exact"
        elif document.survey.shows_gain:
            value = f"{point.value:+.{judge.decimals}f} {judge.unit}".strip()
        else:
            value = judge.text(point.value)
        words = f"{point.candidate.title}\n{size}\n{'≈ ' * is_between}{value}"
        colour, _, shape = self._styles[point.candidate]
        y = self._y.high if point.value is None else point.value
        return Dot(math.log10(point.bpp), y, colour, False, shape, words)

    def _title(self) -> str:
        document, judge = self._document, self._document.results.judge
        return "  ·  ".join((f"{judge.title}{axis_words(document)}", *verdicts_of(document)[:1]))

    def _reason_for_nothing(self) -> str:
        source, survey = self._document.source, self._document.survey
        if source is not None and not source.has_original:
            return "Quality is measured against the original.\nChoose File › Give Original."
        if survey.cancelled:
            return CANCELLED
        refusals = [survey.refusal_of(choice) for choice in survey.curves]
        if not refusals:
            return "There is no lossy codec to plot.\nAdd one under Codecs."
        if all(refusals):
            return f"{sentence(refusals[0])}\nAdd another codec under Codecs."
        return "The curves appear as their points are measured."


def axis_words(document: Document) -> str:
    """What follows the measure's name in the title of the vertical axis."""
    judge, survey, source = document.results.judge, document.survey, document.source
    unit = f", {judge.unit}" * bool(judge.unit)
    if survey.shows_gain and survey.reference:
        return f" above {survey.reference.title}{unit}"
    return unit + (f" · peak {source.picture.peak:,}" if source and judge is PSNR else "")


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    decades = math.log10(high / low)
    if decades < 0.6:
        step = 10 ** math.floor(math.log10(high - low))
        step /= 1 if high - low > 2.5 * step else 2
        rates = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
        return [(math.log10(rate), f"{rate:.4g}") for rate in rates[:: len(rates) // 6 + 1]]
    digits = (1,) if decades > 2.9 else (1, 3) if decades > 1.5 else (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    round_rates = [digit * 10.0**power for power in powers for digit in digits]
    return [(math.log10(rate), f"{rate:g}") for rate in round_rates]

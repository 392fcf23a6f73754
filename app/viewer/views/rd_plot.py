"""Quality against bitrate, for the sides and the codecs chosen to go with them."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent

from app.viewer.model.curves import Line, crossings, lines_of, verdict
from app.viewer.model.document import Document
from app.viewer.model.formatting import sentence
from app.viewer.model.survey import Metric
from app.viewer.theme import colours, is_restyling
from app.viewer.views.chart import Chart, Dot, Series
from app.viewer.widgets import explained
from codec import catalog
from codec.contract.entry import Family

#: The plot starts here, unless the slider is further left.
_USUAL_LOWEST_BPP = 0.01
_LOSSY = [name for name, entry in catalog.CODECS.items() if entry.lossy]


class RdPlot(Chart):
    """The horizontal axis is log10 of the bits a pixel."""

    def __init__(self, document: Document, *, for_export: bool = False) -> None:
        self._lines: list[Line] = []
        super().__init__(cached=not for_export)
        explained(self, "Quality against bitrate")
        self._document, self._for_export = document, for_export
        self._from_the_start = False
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def verdicts(self) -> list[str]:
        """In words, where each codec overtakes the reference."""
        survey = self._document.survey
        if survey.metric is not Metric.GAIN or survey.reference not in survey.finished:
            return []
        done = (line for line in self._lines if line.choice in survey.finished)
        return [text for line in done if (text := verdict(line, survey.reference))]

    def redraw(self) -> None:
        document, survey = self._document, self._document.survey
        self._lines = lines = lines_of(document)
        drawn = [line for line in lines if len(line.rates)]
        if document.source is None or not drawn:
            self.show_message(self._reason_for_nothing())
            return
        self._from_the_start = self._is_far_left()
        low = min(line.rates[0] for line in drawn)
        high = max(max(line.rates[-1] for line in drawn), 1.5 * low)
        if not self._from_the_start and high > 10 * _USUAL_LOWEST_BPP:
            low = max(low, _USUAL_LOWEST_BPP)
        values = np.concatenate([line.values[line.rates >= low] for line in drawn])
        spare = 0.01 if survey.metric is Metric.SSIM else 0.1
        self.set_x_ticks(_ticks(low, high))
        remarks = self.verdicts[:1] if self._for_export else []
        self.set_titles("bits a pixel", "  ·  ".join((self._y_title_text(), *remarks)))
        y_range = (values.min() - spare, values.max() + spare)
        self.show_series(self._series(), (math.log10(low), math.log10(high)), y_range)
        self.move_marker()

    def move_marker(self) -> None:
        document, source = self._document, self._document.source
        if source is None or self.message:
            return
        if self._is_far_left() != self._from_the_start:
            self.redraw()
            return
        rule = None if self._for_export else math.log10(source.bpp(document.rate.nbytes))
        dots = [
            dot
            for line, series in zip(self._lines, self.series, strict=True)
            for dot in self._dots(line, series.colour)
        ]
        self.mark(dots, rule)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton and not self.message:
            x = min(max(event.position().x(), 0), self.width())
            self._document.rate.set_bpp(10 ** self.x_at(QPointF(x, 0)))

    mouseMoveEvent = mousePressEvent

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if is_restyling(event) and self._lines:
            self.redraw()

    def _is_far_left(self) -> bool:
        source = self._document.source
        return source is not None and source.bpp(self._document.rate.nbytes) < _USUAL_LOWEST_BPP

    def _dots(self, line: Line, colour: str) -> list[Dot]:
        """Each side's own file, and in a plot of gains, the crossings."""
        source, metric = self._document.source, self._document.survey.metric
        found = crossings(line) if metric is Metric.GAIN else []
        dots = [Dot(math.log10(crossing.bpp), 0, colour, filled=False) for crossing in found]
        for side in self._document.sides:
            if source and side.codec == line.choice and (file := side.rendition):
                bpp = source.bpp(file.nbytes)
                exact = {Metric.PSNR: file.psnr, Metric.SSIM: file.ssim}.get(metric)
                value = exact if exact is not None and math.isfinite(exact) else line.at(bpp)
                if value is not None:
                    dots.append(Dot(math.log10(bpp), value, colour))
        return dots

    def _series(self) -> list[Series]:
        """A codec keeps its colour if it can; the standard ones are dashed."""
        palette, survey, series = colours().series, self._document.survey, list[Series]()
        standard = [name for name in _LOSSY if catalog.find(name).family is Family.STANDARD]
        for line in self._lines:
            name, title = line.choice.name, line.choice.title
            first = standard.index(name) + 1 if name in standard else 2 * _LOSSY.index(name)
            turn = [palette[(first + step) % len(palette)] for step in range(len(palette))]
            used = [each.colour for each in series]
            colour = min(turn, key=used.count)
            if line.choice in survey.refusals:
                title += " (not for this picture)"
            x = np.log10(line.rates)
            series.append(
                Series(x, line.values, colour, title, name in standard, not line.estimated)
            )
        return series

    def _y_title_text(self) -> str:
        survey, source = self._document.survey, self._document.source
        if survey.metric is Metric.GAIN and survey.reference:
            return f"PSNR above {survey.reference.title}, dB"
        if survey.metric is Metric.PSNR and source:
            return f"PSNR, dB (peak {source.picture.peak:,})"
        return "SSIM"

    def _reason_for_nothing(self) -> str:
        source, survey = self._document.source, self._document.survey
        if source is not None and not source.has_original:
            return "Quality is measured against the original.\nChoose File › Give Original."
        if not self._lines:
            return "A lossless codec has no curve.\nAdd a lossy one under Codecs."
        if all(line.choice in survey.refusals for line in self._lines):
            return f"{sentence(survey.refusals[self._lines[0].choice])}\nAdd another under Codecs."
        return "The curves appear as their points are measured."


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    decades = math.log10(high / low)
    digits = (1,) if decades > 2.9 else (1, 3) if decades > 1.5 else (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    rates = [digit * 10.0**power for power in powers for digit in digits]
    return [(math.log10(rate), f"{rate:g}") for rate in rates]

"""A calm pyqtgraph plot in the window's colours, with a legend and marks painted over it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QMargins, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem

from app.viewer.theme import colours, is_restyling, scaled_font
from app.viewer.views.legend import CIRCLE, SOLID, Legend, Style, draw_marker
from app.viewer.widgets import Align, draw_box, draw_paragraph, draw_text

_SIDES = ("left", "bottom")


class Series(NamedTuple):
    x: Any
    y: Any
    colour: str
    dashes: tuple[float, ...] | None = SOLID
    shape: int = CIRCLE
    name: str = ""  # for the legend
    dotted: bool = False  # with a marker on each point

    @property
    def style(self) -> Style:
        return Style(self.colour, self.dashes, self.shape)


class Dot(NamedTuple):
    x: float
    y: float
    colour: str
    filled: bool = True
    shape: int = CIRCLE
    words: str = ""  # written beside it


class _Axis(pg.AxisItem):
    def boundingRect(self) -> QRectF:
        """Wider than usual, or the labels at either end would be left out."""
        return super().boundingRect().adjusted(-14, -8, 14, 8)


class Chart(pg.PlotWidget):
    """Curves and axes are cached, so that moving the marks is cheap."""

    def __init__(self, *, cached: bool = True) -> None:
        self.series: Sequence[Series] = ()
        self.dots: Sequence[Dot] = ()
        self.rule: float | None = None
        self.message = ""
        self._curves: list[Any] = []
        self._x_title = self._y_title = ""
        self._cached = cached
        self._legend: Legend | None = None
        self.pixel_ratio: float | None = None  # of an export; otherwise the screen's
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in _SIDES})
        self._plot = plot = self.getPlotItem()
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.showGrid(True, True, 0.18)
        for name in _SIDES:
            axis = plot.getAxis(name)
            axis.setStyle(tickFont=scaled_font(self, 0.85), maxTickLevel=0, tickTextOffset=4)
            self._cache(axis)
        plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("−0.000"))
        plot.getAxis("left").setTickDensity(1.6)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 90)
        self._restyle()

    def set_titles(self, x_title: str, y_title: str) -> None:
        self._x_title, self._y_title = x_title, y_title

    def set_x_ticks(self, ticks: Sequence[tuple[float, str]]) -> None:
        self._plot.getAxis("bottom").setTicks([ticks])

    def show_series(
        self, series: Sequence[Series], x_range: Sequence[float], y_range: Sequence[float]
    ) -> None:
        self.series, self.message = series, ""
        while len(self._curves) < len(series):
            self._curves.append(pg.PlotCurveItem(antialias=True))
            self._plot.addItem(self._curves[-1])
            self._cache(self._curves[-1])
        for curve in self._curves[len(series) :]:
            curve.setData([], [])
        for curve, each in zip(self._curves, reversed(series), strict=False):
            curve.setData(
                each.x,
                each.y,
                pen=each.style.pen(self.pixel_ratio or self.devicePixelRatioF()),
                antialias=True,
            )
        self._plot.setRange(xRange=x_range, yRange=y_range, padding=0.03)
        self._make_room()
        self._plot.show()
        self.viewport().update()

    def mark(self, dots: Sequence[Dot], rule: float | None = None) -> None:
        """Only the band between the old marks and the new is repainted."""
        if (dots, rule) == (self.dots, self.rule):
            return
        values = [*(dot.x for dot in set(dots) ^ set(self.dots)), rule, self.rule]
        has_words = any(dot.words for dot in set(dots) ^ set(self.dots))
        self.dots, self.rule = dots, rule
        if has_words:
            self.viewport().update()
        elif places := [round(self.place_of(x, 0).x()) for x in values if x is not None]:
            area = self._plot.vb.sceneBoundingRect().toAlignedRect().adjusted(0, -6, 0, 6)
            area.setLeft(min(places) - 8)
            area.setRight(max(places) + 8)
            self.viewport().update(area)

    def show_message(self, text: str) -> None:
        self.series, self.dots, self.rule, self.message = (), (), None, text
        self._plot.hide()
        self.viewport().update()

    def place_of(self, x: float, y: float) -> QPointF:
        return self._plot.vb.mapViewToScene(QPointF(x, y))

    def x_at(self, place: QPointF) -> float:
        return self._plot.vb.mapSceneToView(place).x()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if "_plot" in vars(self):
            self._make_room()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if is_restyling(event) and "_plot" in vars(self):
            self._restyle()

    def drawForeground(self, painter: QPainter, exposed: QRectF | QRect) -> None:
        whole, look = QRectF(self.viewport().rect()), colours()
        painter.setFont(self.font())
        if self.message:
            draw_paragraph(painter, whole, self.message)
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(scaled_font(self, 0.85))
        area, line = self._plot.vb.sceneBoundingRect(), self.fontMetrics().height()
        above = QRectF(8, 0, whole.width() - 16, line)
        below = QRectF(8, whole.bottom() - line, whole.width() - 18, line)
        draw_text(painter, above, self._y_title, look.muted, Align.AlignLeft)
        draw_text(painter, below, self._x_title, look.muted, Align.AlignRight)
        if self._legend is not None and exposed.top() < area.top() - 6:
            self._legend.draw(painter, QPointF(8, line * bool(self._y_title)))
        painter.setClipRect(area.adjusted(-5, -5, 5, 5))
        if self.rule is not None:
            x = self.place_of(self.rule, 0).x()
            painter.setPen(QPen(QColor(look.muted), 1))
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
        painter.setPen(Qt.PenStyle.NoPen)
        first, last = (self.x_at(QPointF(x, 0)) for x in (exposed.left() - 4, exposed.right() + 4))
        for each in self.series:
            painter.setBrush(QColor(each.colour))
            for x, y in zip(each.x, each.y, strict=True) if each.dotted else ():
                if first <= x <= last:
                    draw_marker(painter, self.place_of(x, y), each.shape, 2.2)
        painter.setClipping(False)
        for dot in self.dots:
            if area.adjusted(-5, -5, 5, 5).contains(self.place_of(dot.x, dot.y)):
                self._draw_dot(painter, dot, area)

    def _draw_dot(self, painter: QPainter, dot: Dot, area: QRectF) -> None:
        look, place = colours(), self.place_of(dot.x, dot.y)
        painter.setPen(QPen(QColor(look.window if dot.filled else dot.colour), 1.5))
        painter.setBrush(QColor(dot.colour if dot.filled else look.window))
        draw_marker(painter, place, dot.shape, 4 + dot.filled)
        if dot.words:
            size = painter.fontMetrics().size(0, dot.words).grownBy(QMargins(5, 2, 5, 2))
            box = QRectF(place + QPointF(8, 4), size)
            box.moveLeft(max(min(box.left(), self.viewport().width() - box.width() - 2), 2))
            if box.bottom() > area.bottom():
                box.moveBottom(place.y() - 8)
            draw_box(painter, box, look.window, look.line)
            painter.setPen(QColor(look.text))
            painter.drawText(box.adjusted(5, 2, 0, 0), dot.words)

    def _make_room(self) -> None:
        """Above the curves: for the title, if there is one, and then for the legend."""
        keys = [(each.name, each.style) for each in self.series if each.name]
        metrics, line = QFontMetrics(scaled_font(self, 0.85)), self.fontMetrics().height()
        self._legend = Legend(keys, metrics, self.viewport().width() - 16)
        top = 8 + line * bool(self._y_title) + self._legend.height
        self._plot.layout.setContentsMargins(2, top, 12, line - 2)

    def _cache(self, item: Any) -> None:
        if self._cached:
            item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def _restyle(self) -> None:
        look = colours()
        self.setBackground(look.window)
        for name in _SIDES:
            axis = self._plot.getAxis(name)
            axis.setPen(look.line)
            axis.setTickPen(look.muted)
            axis.setTextPen(look.muted)

"""A calm pyqtgraph plot in the window's colours, with a legend and marks painted over it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QGraphicsItem

from app.viewer.theme import colours, is_restyling, scaled_font
from app.viewer.widgets import Align, draw_box, draw_paragraph, draw_text

_SIDES = ("left", "bottom")


class Series(NamedTuple):
    x: Any
    y: Any
    colour: str
    name: str = ""  # for the legend
    dashed: bool = False
    dotted: bool = False  # with a dot on each point


class Dot(NamedTuple):
    x: float
    y: float
    colour: str
    filled: bool = True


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
        self._cached, self._legend_corner = cached, (1, 0)
        self.pixel_ratio: float | None = None  # of an export; otherwise the screen's
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in _SIDES})
        self._plot = plot = self.getPlotItem()
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.showGrid(True, True, 0.18)
        line = self.fontMetrics().height()
        plot.layout.setContentsMargins(2, line + 8, 12, line - 2)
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
                pen=_pen(each, self.pixel_ratio or self.devicePixelRatioF()),
                antialias=True,
            )
        self._plot.setRange(xRange=x_range, yRange=y_range, padding=0.03)
        self._legend_corner = _emptiest_corner(series, x_range, y_range)
        self._plot.show()
        self.viewport().update()

    def mark(self, dots: Sequence[Dot], rule: float | None = None) -> None:
        """Only the band between the old marks and the new is repainted."""
        if (dots, rule) == (self.dots, self.rule):
            return
        values = [*(dot.x for dot in (*dots, *self.dots)), rule, self.rule]
        self.dots, self.rule = dots, rule
        if places := [round(self.place_of(x, 0).x()) for x in values if x is not None]:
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
        above = QRectF(8, area.top() - line - 7, whole.width() - 16, line)
        below = QRectF(8, whole.bottom() - line, whole.width() - 18, line)
        draw_text(painter, above, self._y_title, look.muted, Align.AlignLeft)
        draw_text(painter, below, self._x_title, look.muted, Align.AlignRight)
        painter.setClipRect(area.adjusted(-5, -5, 5, 5))
        if self.rule is not None:
            x = self.place_of(self.rule, 0).x()
            painter.setPen(QPen(QColor(look.muted), 1))
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
        self._draw_legend(painter, area, QRectF(exposed))
        painter.setPen(Qt.PenStyle.NoPen)
        for each in self.series:
            painter.setBrush(QColor(each.colour))
            for point in zip(each.x, each.y, strict=True) if each.dotted else ():
                painter.drawEllipse(self.place_of(*point), 2.2, 2.2)
        for dot in self.dots:
            painter.setPen(QPen(QColor(look.window if dot.filled else dot.colour), 1.5))
            painter.setBrush(QColor(dot.colour if dot.filled else look.window))
            painter.drawEllipse(self.place_of(dot.x, dot.y), *[4 + dot.filled] * 2)

    def _draw_legend(self, painter: QPainter, area: QRectF, exposed: QRectF) -> None:
        named = [each for each in self.series if each.name]
        if not named:
            return
        metrics = painter.fontMetrics()
        width = min(max(metrics.horizontalAdvance(each.name) for each in named) + 36, area.width())
        box = QRectF(0, 0, width, len(named) * metrics.height() + 6)
        room = area.adjusted(4, 4, -4, -4)
        across, up = self._legend_corner
        left = room.right() - width if across else room.left()
        box.moveTo(left, room.top() if up else room.bottom() - box.height())
        if not box.intersects(exposed):
            return
        draw_box(painter, box, colours().window, colours().line)
        box = QRectF(box.left() + 3, box.top() + 3, width - 3, metrics.height())
        for each in named:
            painter.setPen(_pen(each))
            middle = box.center().y()
            painter.drawLine(QPointF(box.left() + 3, middle), QPointF(box.left() + 21, middle))
            draw_text(
                painter, box.adjusted(27, 0, 0, 0), each.name, colours().text, Align.AlignLeft
            )
            box.translate(0, box.height())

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


def _emptiest_corner(
    series: Sequence[Series], x_range: Sequence[float], y_range: Sequence[float]
) -> tuple[int, int]:
    """As (across, up), each 0 or 1."""
    x = np.interp(np.concatenate([each.x for each in series]), x_range, (0, 1))
    y = np.interp(np.concatenate([each.y for each in series]), y_range, (0, 1))
    corners = ((1, 0), (0, 1), (1, 1), (0, 0))
    return min(corners, key=lambda c: np.sum((abs(x - c[0]) < 0.45) & (abs(y - c[1]) < 0.3)))


def _pen(series: Series, device_pixels: float | None = None) -> QPen:
    """A curve's pen must ignore the plot's scale, so its width counts device pixels."""
    pen = QPen(QColor(series.colour), 1.8 * (device_pixels or 1))
    pen.setCosmetic(device_pixels is not None)
    if series.dashed:
        pen.setDashPattern([2.5, 2.0])
    return pen

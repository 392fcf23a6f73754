"""How a curve is drawn, and the key to the curves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from app.viewer.theme import colours
from app.viewer.widgets import Align, draw_text

SOLID, DASHED, DOTTED, DASH_DOT = DASHES = ((), (2.5, 2.0), (0.6, 1.8), (4.5, 1.8, 0.6, 1.8))
CIRCLE, SQUARE, TRIANGLE, DIAMOND = range(4)
_CORNERS = {
    SQUARE: ((-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)),
    TRIANGLE: ((0, -1.25), (1.15, 0.85), (-1.15, 0.85)),
    DIAMOND: ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
}
_SAMPLE, _GAP = 20, 9


class Style(NamedTuple):
    colour: str
    dashes: tuple[float, ...] | None = SOLID  # None for a lone point
    shape: int = CIRCLE

    def pen(self, device_pixels: float | None = None) -> QPen:
        """A curve's pen must ignore the plot's scale, so its width counts device pixels."""
        pen = QPen(QColor(self.colour), 1.8 * (device_pixels or 1))
        pen.setCosmetic(device_pixels is not None)
        if self.dashes:
            pen.setDashPattern(list(self.dashes))
        return pen


def draw_marker(painter: QPainter, place: QPointF, shape: int, radius: float) -> None:
    if shape == CIRCLE:
        painter.drawEllipse(place, radius, radius)
    else:
        painter.drawPolygon([place + QPointF(*corner) * radius for corner in _CORNERS[shape]])


class Legend:
    """Names in lines that wrap, to stand above the plot, where they cover no curve."""

    def __init__(
        self, keys: Sequence[tuple[str, Style]], metrics: QFontMetrics, width: float
    ) -> None:
        self._keys, self._boxes = keys, list(_flow([name for name, _ in keys], metrics, width))
        self.height = round(self._boxes[-1].bottom()) + 2 if keys else 0

    def draw(self, painter: QPainter, corner: QPointF) -> None:
        for (name, style), box in zip(self._keys, self._boxes, strict=True):
            box = box.translated(corner)
            start = QPointF(box.left(), box.center().y())
            if style.dashes is not None:
                painter.setPen(style.pen())
                painter.drawLine(start, start + QPointF(_SAMPLE - 4, 0))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(style.colour))
            radius = 4 if style.dashes is None else 2.6
            draw_marker(painter, start + QPointF(_SAMPLE / 2 - 2, 0), style.shape, radius)
            room = box.adjusted(_SAMPLE, -2, 0, 2)  # an underscore may lie below the line's box
            draw_text(painter, room, name, colours().text, Align.AlignLeft)


def _flow(names: Sequence[str], metrics: QFontMetrics, width: float) -> Iterator[QRectF]:
    x = y = 0.0
    for name in names:
        length = min(_SAMPLE + metrics.horizontalAdvance(name) + 2, width)
        if x and x + length > width:
            x, y = 0, y + metrics.height()
        yield QRectF(x, y, length, metrics.height())
        x += length + _GAP

"""Lines over a pane's picture: the grid and the values at high zoom, and subbands' borders."""

import math
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QWidget

from app.viewer.model.frames import Frame
from app.viewer.model.viewport import View
from app.viewer.theme import scaled_font
from app.viewer.views.caption import PLATE, STRONG_INK
from app.viewer.widgets import Align, draw_box, draw_text

#: How wide a pixel must be on the screen to get a grid, and to get its values.
GRID_SIDE, _VALUES_SIDE = 12, 32
_GRID = QColor(128, 128, 128, 110)
_BORDER = QColor(255, 255, 255, 110)


class Canvas(NamedTuple):
    """Where the picture lies in a pane, in the units that a painter uses."""

    view: View
    ratio: float
    offset: int

    @property
    def side(self) -> float:
        return self.view.scale / self.ratio

    def box_of(self, x: float, y: float, width: float = 1, height: float = 1) -> QRectF:
        left, top = self.view.left / self.ratio - self.offset, self.view.top / self.ratio
        across, down = (zoom / self.ratio for zoom in self.view.zooms)
        return QRectF(left + x * across, top + y * down, width * across, height * down)


class PixelGrid:
    """It is drawn once for each frame, so that moving the pointer over it stays cheap."""

    def __init__(self, pane: QWidget) -> None:
        self._pane = pane
        self._drawn: tuple[Frame, QImage] | None = None

    def is_shown(self, canvas: Canvas) -> bool:
        return canvas.side >= GRID_SIDE

    def draw(self, painter: QPainter, canvas: Canvas, frame: Frame) -> None:
        if not self.is_shown(canvas) or frame.view.scale != canvas.view.scale:
            self._drawn = None
            return
        if self._drawn is None or self._drawn[0] is not frame:
            self._drawn = (frame, self._render(Canvas(frame.view, canvas.ratio, 0), frame))
        panned = canvas.box_of(0, 0).topLeft()
        panned -= Canvas(frame.view, canvas.ratio, 0).box_of(0, 0).topLeft()
        painter.drawImage(panned, self._drawn[1])

    def _render(self, canvas: Canvas, frame: Frame) -> QImage:
        image = QImage(QSize(*canvas.view.canvas), QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(canvas.ratio)
        image.fill(0)
        area, columns, rows = frame.area, frame.image.width(), frame.image.height()
        whole = canvas.box_of(area.left(), area.top(), area.width(), area.height())
        xs = [whole.left() + whole.width() * n / columns for n in range(columns + 1)]
        ys = [whole.top() + whole.height() * n / rows for n in range(rows + 1)]
        with QPainter(image) as painter:
            painter.setPen(QPen(_GRID, 0))
            painter.drawLines([QLineF(x, ys[0], x, ys[-1]) for x in xs])
            painter.drawLines([QLineF(xs[0], y, xs[-1], y) for y in ys])
            if canvas.side >= _VALUES_SIDE:
                painter.setFont(scaled_font(self._pane, 0.8))
                _draw_values(painter, frame, xs, ys)
        return image


def _draw_values(painter: QPainter, frame: Frame, xs: list[float], ys: list[float]) -> None:
    """One channel to a line, if the longest fit."""
    area, metrics = frame.area, painter.fontMetrics()
    columns, rows = range(len(xs) - 1), range(len(ys) - 1)
    left = round(area.left() / area.width() * len(columns))
    top = round(area.top() / area.height() * len(rows))
    if (frame.layer.values_at(left, top).count(",") + 1) * metrics.ascent() > ys[1] - ys[0] - 1:
        return
    values = {
        (i, j): frame.layer.values_at(left + i, top + j).split(",") for i in columns for j in rows
    }
    longest = max((text for texts in values.values() for text in texts), key=len)
    if metrics.horizontalAdvance(longest) > xs[1] - xs[0] - 2:
        return
    for (i, j), texts in values.items():
        painter.setPen(QColor(ink_on(frame.image.pixelColor(i, j))))
        first = (ys[j] + ys[j + 1] - len(texts) * metrics.ascent()) / 2
        for line, text in enumerate(texts):
            box = QRectF(xs[i], first + line * metrics.ascent(), xs[1] - xs[0], metrics.ascent())
            painter.drawText(box, Align.AlignCenter | Qt.TextFlag.TextDontClip, text)


def ink_on(colour: QColor) -> str:
    """Black or white, whichever can be read on it. A clear pixel shows the light checkerboard."""
    brightness = 0.3 * colour.redF() + 0.6 * colour.greenF() + 0.1 * colour.blueF()
    return "#101216" if brightness > 0.5 or colour.alphaF() < 0.5 else "#ffffff"


def draw_frame(painter: QPainter, box: QRectF, colour: str = "#ffffff", width: float = 1.5) -> None:
    """With a dark rim, so that it shows on white as on black."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for ink, thickness in ((PLATE, width + 2), (colour, width)):
        painter.setPen(QPen(QColor(ink), thickness, j=Qt.PenJoinStyle.MiterJoin))
        painter.drawRect(box)


def draw_subbands(
    painter: QPainter, pane: QWidget, canvas: Canvas, levels: int, *, named: bool
) -> None:
    """Each level halves the one before it. A band is named if it has room."""
    painter.setFont(scaled_font(pane, 0.8))
    bands = [(0, 0, levels, "LL")]
    for level in range(1, levels + 1):
        bands += [(i, j, level, f"{'LH'[i]}{'LH'[j]}{level}") for i, j in ((1, 0), (0, 1), (1, 1))]
    borders = QPainterPath()  # as one, so that those that meet are no brighter
    for i, j, level, name in bands:
        width, height = (math.ldexp(side, -level) for side in canvas.view.picture)
        box = canvas.box_of(i * width, j * height, width, height)
        if i == j == 1:
            corner, start = box.topLeft(), canvas.box_of(0, 0).topLeft()
            borders.addRect(corner.x(), start.y(), 1 / canvas.ratio, 2 * box.height())
            borders.addRect(start.x(), corner.y(), 2 * box.width(), 1 / canvas.ratio)
        box &= QRectF(pane.rect())
        metrics = painter.fontMetrics()
        tag = QRectF(
            box.left() + 2, box.top() + 2, metrics.horizontalAdvance(name) + 6, metrics.height()
        )
        if named and box.width() > 1.2 * tag.width() and box.height() > 1.5 * tag.height():
            draw_box(painter, tag, PLATE, radius=2)
            draw_text(painter, tag, name, STRONG_INK)
    borders.setFillRule(Qt.FillRule.WindingFill)
    painter.fillPath(borders, _BORDER)

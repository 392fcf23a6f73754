"""Where the strip puts each plane's two maps and its figures, to have the maps largest."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFontMetrics

_PAD = 2
_GAUGE, _GAUGE_ROOM = 4, 11
_THINNEST = 4


class Column(NamedTuple):
    whole: QRectF
    plane: QRectF
    residual: QRectF
    number: QRectF
    gauge: QRectF
    lines: list[QRectF]  # one for the count and the size, or one for each


class StripLayout:
    """The maps stand one above the other or, where few planes leave the width for it, abreast."""

    def __init__(self, room: QSize, picture: QSize, depth: int, metrics: QFontMetrics) -> None:
        self._depth, self._line = depth, metrics.height()
        self._digits = metrics.horizontalAdvance(str(depth)) + 6
        self.label_width = metrics.horizontalAdvance("count · size") + 16
        text = metrics.horizontalAdvance("00,000 · 000.0 KiB") + 4
        share = (room.width() - self.label_width - 6) / depth
        self.line_count = 1 if share >= text else 2
        self.is_tight = share < metrics.horizontalAdvance("000.0 KiB") + 4  # no room for units
        self._height = room.height() - 2
        across = max(share - self._digits - _GAUGE_ROOM, 1)
        self._down = down = max(self._height - self.line_count * self._line - 2 * _PAD, 1)
        stacked, abreast = (
            QSizeF(picture).scaled(width, height, Qt.AspectRatioMode.KeepAspectRatio)
            for width, height in ((across, (down - _PAD) / 2), ((across - _PAD) / 2, down))
        )
        self.is_abreast = abreast.width() > 1.15 * stacked.width()
        best = abreast if self.is_abreast else stacked
        self._map = QSize(*(max(int(side), _THINNEST) for side in (best.width(), best.height())))
        self._step = (self._map.width() + _PAD, 0) if self.is_abreast else (0, (down + _PAD) // 2)
        needed = self._digits + self._map.width() + self._step[0] + _GAUGE_ROOM
        self._width = min(share, max(needed, text) + 24)

    def column(self, bit: int) -> Column:
        left = self.label_width + (self._depth - 1 - bit) * self._width
        whole = QRectF(left, 0, self._width, self._height)
        (width, height), (across, down) = (self._map.width(), self._map.height()), self._step
        x = whole.center().x() - (width + across + _GAUGE_ROOM - self._digits) / 2
        plane = QRectF(round(x), _PAD + (self._down - height - down) // 2, width, height)
        residual = plane.translated(across, down)
        number = QRectF(
            left, plane.center().y() - self._line, plane.left() - left - 3, 2 * self._line
        )
        gauge = QRectF(residual.right() + 4, _PAD, _GAUGE, self._down)
        tops = (2 * _PAD + self._down + n * self._line for n in range(self.line_count))
        lines = [QRectF(left - 6, top, self._width + 12, self._line) for top in tops]
        return Column(whole, plane, residual, number, gauge, lines)

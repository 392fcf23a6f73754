"""Named horizontal bars, each with its figure."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from app.viewer.theme import colours
from app.viewer.widgets import Align, draw_box, draw_text


class Bar(NamedTuple):
    name: str
    value: float
    text: str


def bar_rows(room: QRectF, count: int, line: int) -> list[QRectF]:
    height = min(room.height() / max(count, 1), 1.6 * line)
    return [
        QRectF(room.left(), room.top() + n * height, room.width(), height) for n in range(count)
    ]


def draw_bars(painter: QPainter, rows: Sequence[QRectF], bars: Sequence[Bar]) -> None:
    look, advance = colours(), painter.fontMetrics().horizontalAdvance
    longest = max(abs(bar.value) for bar in bars) or 1
    figures = max(advance(bar.text) for bar in bars) + 8
    names = min(max(advance(bar.name) for bar in bars) + 8, 0.6 * rows[0].width())
    for box, bar in zip(rows, bars, strict=True):
        draw_text(
            painter,
            box.adjusted(0, 0, names - box.width(), 0),
            bar.name,
            look.text,
            Align.AlignLeft,
        )
        draw_text(painter, box, bar.text, look.muted, Align.AlignRight)
        length = max((box.width() - names - figures) * abs(bar.value) / longest, 1.5)
        thick = 0.55 * box.height()
        shape = QRectF(box.left() + names, box.center().y() - thick / 2, length, thick)
        draw_box(painter, shape, look.accent if bar.value >= 0 else look.faint, radius=2)

"""What a pane writes over its picture: the caption, and the key to its colours."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QWidget

from app.viewer.model.frames import to_image
from app.viewer.model.layers import HEAT_COLOURS
from app.viewer.model.shown import Scale, Shown, Swatch
from app.viewer.theme import scaled_font
from app.viewer.widgets import Align, draw_box, draw_text

#: The same in both themes, and opaque: a bit plane that showed through would drown the words.
PLATE, PLATE_EDGE, STRONG_INK, INK = "#1b1e23", "#6b737e", "#ffffff", "#d5dae0"
_RIM = "#3c424b"
_MARGIN = 8
_PAD_X, _PAD_Y = 8, 4
_GAP = 10
_NARROWEST = 24
_MOST_LINES = 2  # of the detail, and of the remark
_RAMP_WIDTH = 110
_CLAUSES = " · "


class _Run(NamedTuple):
    text: str
    font: QFont
    colour: str

    @property
    def width(self) -> int:
        return QFontMetrics(self.font).horizontalAdvance(self.text) + 2


def draw_caption(painter: QPainter, pane: QWidget, shown: Shown, corner: Qt.AlignmentFlag) -> None:
    room = pane.width() - 2 * (_MARGIN + _PAD_X)
    if not shown.title or room < _NARROWEST:
        return
    lines = _lines(pane, shown, room)
    heights = [QFontMetrics(line[0].font).height() for line in lines]
    width = max(sum(run.width + _GAP for run in line) - _GAP for line in lines)
    box = _draw_plate(painter, pane, min(width, room), sum(heights), corner)
    for line, height in zip(lines, heights, strict=True):
        place = QRectF(box.left(), box.top(), box.width(), height)
        for run in line:
            painter.setFont(run.font)
            draw_text(painter, place, run.text, run.colour, Align.AlignLeft)
            place.setLeft(place.left() + run.width + _GAP)
        box.translate(0, height)


def draw_scale(painter: QPainter, pane: QWidget, scale: Scale, corner: Qt.AlignmentFlag) -> None:
    font = scaled_font(pane, 0.88)
    low, high = (_Run(text, font, INK).width + 6 for text in scale)
    ramp = min(_RAMP_WIDTH, pane.width() - 2 * (_MARGIN + _PAD_X) - low - high)
    if ramp < _NARROWEST:
        return
    box = _draw_plate(painter, pane, low + ramp + high, QFontMetrics(font).height(), corner)
    painter.setFont(font)
    draw_text(painter, box, scale.low, INK, Align.AlignLeft)
    draw_text(painter, box, scale.high, INK, Align.AlignRight)
    colours = box.adjusted(low, 2, -high, -2)
    painter.drawImage(colours, to_image(HEAT_COLOURS[None]))
    draw_box(painter, colours, edge=PLATE_EDGE, radius=0)


def draw_key(
    painter: QPainter, pane: QWidget, key: Sequence[Swatch], corner: Qt.AlignmentFlag
) -> None:
    """In a row if there is room, and otherwise in a column."""
    font, room = scaled_font(pane, 0.88), pane.width() - 2 * (_MARGIN + _PAD_X)
    line = QFontMetrics(font).height()
    widths = [line + _Run(swatch.meaning, font, INK).width for swatch in key]
    across = sum(widths) + _GAP * (len(key) - 1)
    if room < 3 * _NARROWEST:
        return
    size = (across, line) if across <= room else (min(max(widths), room), line * len(key))
    box = _draw_plate(painter, pane, *size, corner)
    box.setHeight(line)
    painter.setFont(font)
    for swatch, width in zip(key, widths, strict=True):
        square = QRectF(box.left(), box.top() + 2, line - 4, line - 4)
        draw_box(painter, square, swatch.colour, PLATE_EDGE, 2)
        draw_text(painter, box.adjusted(line, 0, 0, 0), swatch.meaning, INK, Align.AlignLeft)
        box.translate(*((width + _GAP, 0) if across <= room else (0, line)))


def _lines(pane: QWidget, shown: Shown, room: int) -> list[list[_Run]]:
    """The detail stands beside the title if both fit, and otherwise below it."""
    bold, plain, small = scaled_font(pane, 1, bold=True), pane.font(), scaled_font(pane, 0.88)
    name = QFontMetrics(bold).elidedText(shown.title, Qt.TextElideMode.ElideMiddle, room - 2)
    title, details = _Run(name, bold, STRONG_INK), _wrapped(shown.detail, plain, room)
    if len(details) == 1 and title.width + _GAP + details[0].width <= room:
        lines = [[title, *details]]
    else:
        lines = [[run] for run in (title, *details)]
    return lines + [[run] for run in _wrapped(shown.remark, small, room)]


def _wrapped(text: str, font: QFont, room: int) -> list[_Run]:
    """Broken between clauses or, if one is too long for that, between words."""
    clauses_fit = all(_Run(clause, font, INK).width <= room for clause in text.split(_CLAUSES))
    joint = _CLAUSES if clauses_fit else " "
    runs: list[_Run] = []
    for piece in filter(None, text.split(joint)):
        longer = _Run(f"{runs[-1].text}{joint}{piece}", font, INK) if runs else None
        if longer and (longer.width <= room or len(runs) == _MOST_LINES):
            runs[-1] = longer
        else:
            runs.append(_Run(piece, font, INK))
    return runs


def _draw_plate(
    painter: QPainter, pane: QWidget, width: float, height: float, corner: Qt.AlignmentFlag
) -> QRectF:
    """Returns the room on it, which is as large as asked for."""
    box = QRectF(_MARGIN, _MARGIN, width + 2 * _PAD_X, height + 2 * _PAD_Y)
    if corner & Align.AlignRight:
        box.moveRight(pane.width() - _MARGIN)
    if corner & Align.AlignBottom:
        box.moveBottom(pane.height() - _MARGIN)
    draw_box(painter, box, PLATE, _RIM, 6)
    return box.adjusted(_PAD_X, _PAD_Y, -_PAD_X, -_PAD_Y)

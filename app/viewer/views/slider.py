"""The bitrate slider: a logarithmic track with a scale of bits a pixel."""

import math

from PySide6.QtCore import QPointF, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSlider

from app.viewer.model.document import Document
from app.viewer.theme import colours, scaled_font
from app.viewer.widgets import (
    SIDEWAYS,
    UP_AND_DOWN,
    draw_box,
    draw_text,
    explained,
    painting,
    set_enabled,
)

_POSITIONS = 2000
_RADIUS = 7
_INSET = _RADIUS + 4
_LARGE_STEP = 8  # doubles or halves the size


class BitrateSlider(QSlider):
    def __init__(self, document: Document) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_POSITIONS)
        self.setObjectName("bitrateSlider")
        explained(self, "Bitrate")
        self._document, self._rate = document, document.rate
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._moved)
        self._rate.changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(120, 2 * _RADIUS + self.fontMetrics().height() + 3)

    minimumSizeHint = sizeHint

    def x_of(self, position: float) -> float:
        return _INSET + position * (self.width() - 2 * _INSET)

    def _moved(self, value: int) -> None:
        self._rate.set_position(value / _POSITIONS)

    def _follow(self) -> None:
        was_enabled = self.isEnabled()
        set_enabled(self, self._rate.is_adjustable)
        if self.isEnabled() and not was_enabled and self.window().focusWidget() is None:
            self.setFocus()
        if not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(round(self._rate.position_of(self._rate.nbytes) * _POSITIONS))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            if abs(event.position().x() - self.x_of(self.value() / _POSITIONS)) > _RADIUS:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            position = (event.position().x() - _INSET) / (self.width() - 2 * _INSET)
            self.setSliderPosition(round(position * _POSITIONS))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)
        self._follow()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if turn := event.angleDelta().y():
            self._rate.step(1 if turn > 0 else -1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = SIDEWAYS.get(event.key()) or -UP_AND_DOWN.get(event.key(), 0)
        if step:
            large = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._rate.step(step * (_LARGE_STEP if large else 1))
        elif event.key() == Qt.Key.Key_Space:
            self._rate.toggle_play()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, rate, y = colours(), self._rate, _RADIUS + 4
        accent = look.accent if self.isEnabled() else look.faint
        handle = self.x_of(self.value() / _POSITIONS)
        coded = self.x_of(rate.position_of(rate.coded_bytes)) if rate.coded_bytes else self.x_of(1)
        with painting(self) as painter:
            for end, colour in ((self.x_of(1), look.hover), (coded, look.faint)):
                draw_box(painter, QRectF(_INSET, y - 2, end - _INSET, 4), colour, radius=2)
            draw_box(painter, QRectF(_INSET, y - 2, min(handle, coded) - _INSET, 4), accent, "", 2)
            for step in rate.steps:
                mark = QRectF(self.x_of(rate.position_of(step)) - 0.5, y - 5, 1, 10)
                painter.fillRect(mark, QColor(look.muted))
            painter.setFont(scaled_font(self, 0.8))
            for x, text in self._scale():
                box = QRectF(x - 30, y + _RADIUS, 60, self.height() - y - _RADIUS)
                painter.fillRect(QRectF(x - 0.5, y + 3, 1, 3), QColor(look.faint))
                draw_text(painter, box, text, look.muted)
            painter.setPen(QPen(QColor(look.wash if self.hasFocus() else look.window), 3))
            painter.setBrush(QColor(accent))
            painter.drawEllipse(QPointF(handle, y), _RADIUS + 1.5, _RADIUS + 1.5)

    def _scale(self) -> list[tuple[float, str]]:
        """The powers of ten, in bits a pixel, that have room for their labels."""
        source, marks = self._document.source, [(-32.0, "")]
        if source is None or not self.isEnabled():
            return []
        low, high = (math.log10(source.bpp(limit)) for limit in self._rate.limits)
        for power in range(math.ceil(low), math.floor(high) + 1):
            x = self.x_of(self._rate.position_of(source.nbytes(10.0**power)))
            if x - marks[-1][0] > 50 and x < self.width() - 18:
                marks.append((x, f"{10.0**power:.{max(-power, 0)}f}" + " bpp" * (power == 0)))
        return marks[1:]

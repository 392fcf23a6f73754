"""One of the two big pictures, with its caption."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from app.viewer.model.document import LEFT, Document
from app.viewer.model.frames import Frame, render_frame
from app.viewer.model.layers import Layer
from app.viewer.model.scene import Mode, Subject
from app.viewer.model.shown import BUSY, Shown
from app.viewer.model.viewport import View
from app.viewer.theme import colours
from app.viewer.views.caption import draw_caption, draw_scale
from app.viewer.widgets import SIDEWAYS, UP_AND_DOWN, Align, draw_box, explained

_WHEEL_NOTCH = 120
_KEY_PAN = 80
_CHECK = 8
#: The last picture stays up this long while the next is made, so that short waits do not blink.
_PATIENCE_MS = 250


class Pane(QWidget):
    """A window onto the stage's canvas, which begins `offset` to the left of the pane."""

    def __init__(self, parent: QWidget, document: Document, index: int) -> None:
        super().__init__(parent)
        side = "left" if index == LEFT else "right"
        self.setObjectName(f"{side}Pane")
        explained(self, f"{side.capitalize()} picture")
        self.offset = 0
        self.frame: Frame | None = None
        self._document, self._index = document, index
        self._shown = Shown()
        self._asked: tuple[Layer | None, View] | None = None
        self._grip: QPointF | None = None
        self._wheel = 0
        self._lane = document.workers.lane()
        self._patience = QTimer(self, singleShot=True)
        self._patience.timeout.connect(lambda: self._request(waited=True))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMouseTracking(True)
        document.scene.changed.connect(self._request)
        document.viewport.changed.connect(self._request)
        document.viewport.changed.connect(self.update)
        document.opened.connect(self._start_afresh)
        document.workers.progressed.connect(self._follow_work)

    def _request(self, *, waited: bool = False) -> None:
        """The caption changes with the frame, so that the two never disagree."""
        wanted, view = self._wanted(), self._document.viewport.view
        if wanted.message != BUSY:
            self._patience.stop()
        elif self._shown.message != BUSY and self.frame is not None and not waited:
            if not self._patience.isActive():
                self._patience.start(_PATIENCE_MS)
            return
        if wanted.layer is not None and (wanted.layer, view) != self._asked:
            self._asked = (wanted.layer, view)
            work = partial(render_frame, wanted.layer, view)
            self._lane.submit(lambda _: work(), partial(self._take, wanted), interrupt=False)
        if self.frame is not None and self.frame.layer is wanted.layer:
            self._take(wanted, self.frame)

    def _take(self, shown: Shown, frame: Frame) -> None:
        wanted = self._wanted()
        shown = wanted if wanted.layer is frame.layer else shown
        if (frame, shown) == (self.frame, self._shown):
            return
        self.frame, self._shown = frame, shown
        self.setAccessibleDescription(shown.description)
        self.update()

    def _wanted(self) -> Shown:
        return self._document.scene.shown[self._index]

    def _start_afresh(self) -> None:
        self._lane.cancel()
        self._asked = None
        if self.frame and self.frame.view.picture != self._document.viewport.view.picture:
            self.frame = None
        self._request()

    def _follow_work(self) -> None:
        if self._shown.message == BUSY:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look = colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.stage))
            if self.frame is None:
                return
            self._paint_frame(painter, self.frame)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._shown.message:
                self._paint_message(painter)
            self._paint_caption(painter)
            if self.hasFocus():
                draw_box(painter, QRectF(self.rect()), edge=look.accent, radius=0)

    def _paint_frame(self, painter: QPainter, frame: Frame) -> None:
        """In device pixels. A frame made for an earlier view is stretched to the present one."""
        view, area, ratio = self._document.viewport.view, frame.area, self.devicePixelRatioF()
        edges = (area.left(), area.top(), area.right(), area.bottom())
        left, top, right, bottom = (round(edge * view.scale) for edge in edges)
        target = QRect(left, top, right - left, bottom - top)
        target.translate(view.left - round(self.offset * ratio), view.top)
        painter.save()
        origin = painter.deviceTransform().map(QPointF())  # may lie between two device pixels
        painter.scale(1 / ratio, 1 / ratio)
        painter.translate(QPointF(origin.toPoint()) - origin)
        if frame.image.hasAlphaChannel():
            painter.fillRect(target, _checkerboard(round(_CHECK * ratio)))
        painter.drawImage(target, frame.image)
        painter.restore()

    def _paint_message(self, painter: QPainter) -> None:
        look, text = colours(), self._shown.message
        if text == BUSY:
            document = self._document
            own = None if document.scene.is_inspecting else document.sides[self._index].task
            task = own or document.workers.foremost()
            text = f"{task.label}…" if task else ""
        veil = QColor(look.stage)
        veil.setAlphaF(0.75)
        painter.fillRect(self.rect(), veil)
        if text:
            flags = Align.AlignCenter | Qt.TextFlag.TextWordWrap
            room = QRectF(0, 0, min(self.width() - 60, 380), self.height())
            room.moveCenter(QRectF(self.rect()).center())
            box = painter.boundingRect(room, flags, text)
            draw_box(painter, box.adjusted(-16, -10, 16, 10), look.window, look.line, 8)
            painter.setPen(QColor(look.text))
            painter.drawText(room, flags, text)

    def _paint_caption(self, painter: QPainter) -> None:
        scene, shown = self._document.scene, self._shown
        is_over_left = self._index != LEFT and scene.mode in (Mode.WIPE, Mode.FLICKER)
        side = Align.AlignRight if is_over_left else Align.AlignLeft
        caption, scale = side | Align.AlignTop, side | Align.AlignBottom
        if scene.subject is Subject.COEFFICIENTS:  # the top left is where they all are
            caption, scale = scale, Align.AlignRight | Align.AlignTop
        draw_caption(painter, self, shown, caption)
        if shown.scale and not shown.message:
            draw_scale(painter, self, shown.scale, scale)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        while abs(self._wheel) >= _WHEEL_NOTCH:
            direction = 1 if self._wheel > 0 else -1
            self._wheel -= direction * _WHEEL_NOTCH
            self._document.viewport.zoom_step(direction, self._on_canvas(event.position()))

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            viewport = self._document.viewport
            scale = viewport.view.scale * (1 + event.value())
            viewport.zoom_to(scale, self._on_canvas(event.position()))
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()
        if not self._document.viewport.fitted:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            moved = ((event.position() - self._grip) * self.devicePixelRatioF()).toPoint()
            self._grip += QPointF(moved) / self.devicePixelRatioF()
            self._document.viewport.pan(moved.x(), moved.y())
        self._point(self._on_canvas(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None
        self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        viewport = self._document.viewport
        if viewport.fitted:
            scale = 1 if viewport.view.scale < 1 else 2 * round(viewport.view.scale)
            viewport.zoom_to(scale, self._on_canvas(event.position()))
        else:
            viewport.fit()

    def leaveEvent(self, event: QEvent) -> None:
        self._document.scene.point(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows pan, and the readout then tells of the pixel in the middle."""
        viewport = self._document.viewport
        across, down = SIDEWAYS.get(event.key(), 0), UP_AND_DOWN.get(event.key(), 0)
        if across or down:
            fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            step = max(viewport.view.scale, 1) if fine else _KEY_PAN
            viewport.pan(-across * step, -down * step)
            self._point(viewport.view.centre)
        elif event.key() == Qt.Key.Key_Space:
            self._document.rate.toggle_play()
        else:
            super().keyPressEvent(event)

    def _on_canvas(self, position: QPointF) -> tuple[float, float]:
        ratio = self.devicePixelRatioF()
        return (position.x() + self.offset) * ratio, position.y() * ratio

    def _point(self, spot: tuple[float, float]) -> None:
        view = self._document.viewport.view
        x, y = view.to_picture(*spot)
        inside = 0 <= x < view.picture[0] and 0 <= y < view.picture[1]
        self._document.scene.point((int(x), int(y)) if inside else None)


def _checkerboard(square: int) -> QBrush:
    tile = QImage(2, 2, QImage.Format.Format_RGB32)
    tile.fill(QColor("#bdbdbd"))
    for corner in (0, 1):
        tile.setPixelColor(corner, corner, QColor("#8f8f8f"))
    return QBrush(tile.scaled(2 * square, 2 * square))

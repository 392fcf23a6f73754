"""What the mouse and the keys do in a pane: zoom, pan, point, and pin a pixel of a plane."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from app.viewer.model.document import Document
from app.viewer.widgets import CHOOSING_KEYS, SIDEWAYS, UP_AND_DOWN

_WHEEL_NOTCH = 120
_KEY_PAN = 80
_LONG_STEP = 10  # of the pin, in pixels


class PaneInput(QWidget):
    """A window onto the stage's canvas, which begins `offset` to the left of the pane."""

    def __init__(self, parent: QWidget, document: Document, index: int) -> None:
        super().__init__(parent)
        self.offset = 0
        self._document, self._index = document, index
        self._grip: QPointF | None = None
        self._pressed_at: QPointF | None = None  # until the press becomes a drag
        self._wheel = 0
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMouseTracking(True)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        spot = self._on_canvas(event.position())
        while abs(self._wheel) >= _WHEEL_NOTCH:
            direction = 1 if self._wheel > 0 else -1
            self._wheel -= direction * _WHEEL_NOTCH
            self._document.viewport.zoom_step(direction, spot)
            self._point(spot)

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            viewport = self._document.viewport
            scale = viewport.view.scale * (1 + event.value())
            viewport.zoom_to(scale, self._on_canvas(event.position()))
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip, self._pressed_at = event.position(), event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None:
            strayed = (event.position() - self._pressed_at).manhattanLength()
            if self._document.scene.is_plane and strayed < QApplication.startDragDistance() / 2:
                return  # a click may tremble
            self._pressed_at = None
            if not self._document.viewport.fitted:
                self.setCursor(Qt.CursorShape.ClosedHandCursor)
        if self._grip is not None:
            moved = ((event.position() - self._grip) * self.devicePixelRatioF()).toPoint()
            self._grip += QPointF(moved) / self.devicePixelRatioF()
            self._document.viewport.pan(moved.x(), moved.y())
        self._point(self._on_canvas(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        scene = self._document.scene
        if self._pressed_at is not None and scene.is_plane:
            self._point(self._on_canvas(self._pressed_at))
            scene.plane.pin(None if self._is_on_pin(self._pressed_at) else scene.pointer)
            self.setFocus(Qt.FocusReason.MouseFocusReason)
        self._grip = self._pressed_at = None
        self.unsetCursor()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        viewport = self._document.viewport
        if not viewport.fitted:
            viewport.fit()
            return
        scale = 1 if viewport.view.scale < 1 else 2 * round(viewport.view.scale)
        viewport.zoom_to(scale, self._on_canvas(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._document.scene.point(None, self._index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """On a plane the arrows move the pin. Elsewhere they pan, and point at the middle."""
        scene, viewport = self._document.scene, self._document.viewport
        across, down = SIDEWAYS.get(event.key(), 0), UP_AND_DOWN.get(event.key(), 0)
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if scene.is_plane and (across or down):
            step = _LONG_STEP if shifted else 1
            self._move_pin(across * step, down * step)
        elif scene.is_plane and event.key() in CHOOSING_KEYS:
            scene.plane.pin(None) if scene.plane.pinned else self._move_pin(0, 0)
        elif across or down:
            length = max(viewport.view.scale, 1) if shifted else _KEY_PAN
            viewport.pan(-across * length, -down * length)
            self._point(viewport.view.centre)
        elif event.key() == Qt.Key.Key_Space:
            self._document.rate.toggle_play()
        else:
            super().keyPressEvent(event)

    def _move_pin(self, across: int, down: int) -> None:
        """With none yet, it starts under the pointer or in the middle."""
        scene, viewport = self._document.scene, self._document.viewport
        x, y = scene.studied or viewport.view.to_picture(*viewport.view.centre)
        width, height = viewport.view.picture
        pixel = (min(max(int(x) + across, 0), width - 1), min(max(int(y) + down, 0), height - 1))
        scene.point(None, self._index)
        scene.plane.pin(pixel)
        viewport.reveal(pixel)

    def _is_on_pin(self, position: QPointF) -> bool:
        """A pixel may be too small to hit twice, so the ring around it counts."""
        scene, view = self._document.scene, self._document.viewport.view
        if scene.plane.pinned is None:
            return False
        x, y = view.to_picture(*self._on_canvas(position))
        distance = max(abs(x - scene.plane.pinned[0] - 0.5), abs(y - scene.plane.pinned[1] - 0.5))
        return distance <= max(0.5, 3 * self.devicePixelRatioF() / view.scale)

    def _on_canvas(self, position: QPointF) -> tuple[float, float]:
        ratio = self.devicePixelRatioF()
        return (position.x() + self.offset) * ratio, position.y() * ratio

    def _point(self, spot: tuple[float, float]) -> None:
        view = self._document.viewport.view
        x, y = view.to_picture(*spot)
        inside = 0 <= x < view.picture[0] and 0 <= y < view.picture[1]
        self._document.scene.point((int(x), int(y)) if inside else None, self._index)

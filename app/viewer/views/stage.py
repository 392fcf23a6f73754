"""The two panes, arranged for the mode: side by side, wiped, flickering or as their difference."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.scene import Mode, Scene
from app.viewer.theme import colours
from app.viewer.views.pane import Pane
from app.viewer.widgets import SIDEWAYS, explained, painting

_GAP = 2
_FLICKER_MS = 500
_KNOB = 28
_KEY_WIPE = 0.02


class Stage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("stage")
        self._document = document
        self._left, self._right = Pane(self, document, LEFT), Pane(self, document, RIGHT)
        self._handle = _WipeHandle(self, document.scene)
        self._flicker = QTimer(self, interval=_FLICKER_MS)
        self._flicker.timeout.connect(self._turn)
        self._left_is_up = False
        self.setMinimumSize(240, 140)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        document.scene.rearranged.connect(self._arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._arrange()
        return super().event(event)

    def _arrange(self) -> None:
        scene, width, height = self._document.scene, self.width(), self.height()
        mode, left, right = scene.arrangement, self.rect(), self.rect()
        if mode is Mode.SIDE:
            half = (width - _GAP) // 2
            left, right = QRect(0, 0, half, height), QRect(width - half, 0, half, height)
        elif mode is Mode.WIPE:
            edge = round(width * scene.wipe)
            left, right = QRect(0, 0, edge, height), QRect(edge, 0, width - edge, height)
            self._handle.setGeometry(edge - _KNOB // 2, 0, _KNOB, height)
        self._right.offset = right.x() if mode is Mode.WIPE else 0
        for pane, place in ((self._left, left), (self._right, right)):
            pane.setGeometry(place)
            pane.update()
        self._left.setVisible(mode is not Mode.DIFF)
        self._handle.setVisible(mode is Mode.WIPE)
        self._handle.raise_()
        self._flicker.start() if mode is Mode.FLICKER else self._flicker.stop()
        canvas = (left.width() if mode is Mode.SIDE else width, height)
        self._document.viewport.set_canvas(*(int(n * self.devicePixelRatioF()) for n in canvas))

    def _turn(self) -> None:
        self._left_is_up = not self._left_is_up
        (self._left if self._left_is_up else self._right).raise_()


class _WipeHandle(QWidget):
    def __init__(self, stage: Stage, scene: Scene) -> None:
        super().__init__(stage)
        self.setObjectName("wipeHandle")
        explained(self, "Wipe")
        self._stage, self._scene = stage, scene
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, shade = QRectF(self.rect()).center(), QColor(16, 18, 22, 200)
        with painting(self) as painter:
            painter.fillRect(QRectF(middle.x() - 2, 0, 4, self.height()), QColor(0, 0, 0, 70))
            painter.fillRect(QRectF(middle.x() - 1, 0, 2, self.height()), QColor("white"))
            painter.setPen(QPen(QColor(colours().accent if self.hasFocus() else "white"), 2))
            painter.setBrush(shade)
            painter.drawEllipse(middle, _KNOB / 2 - 1, _KNOB / 2 - 1)
            painter.setPen(QPen(QColor("white"), 1.5))
            for way in (-1, 1):
                points = ((3 * way, -4), (7 * way, 0), (3 * way, 4))
                painter.drawPolyline([middle + QPointF(*point) for point in points])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._scene.set_wipe(self.mapToParent(event.position()).x() / self._stage.width())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in SIDEWAYS:
            self._scene.set_wipe(self._scene.wipe + SIDEWAYS[event.key()] * _KEY_WIPE)
        else:
            super().keyPressEvent(event)

"""While the window is about a plane the rate bar fades, and any use of it leads back."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGraphicsOpacityEffect, QSlider, QWidget

from app.viewer.actions import Actions
from app.viewer.model.scene import Scene, Subject

_FADED = 0.3
_LOSSY_ACTIONS = ("play", "more", "fewer", "target", "save")
_USES = (QEvent.Type.MouseButtonPress, QEvent.Type.Wheel, QEvent.Type.KeyPress)
_PASSING_KEYS = (
    *(Qt.Key.Key_Tab, Qt.Key.Key_Backtab),
    *(Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_Meta),
)


class LossyControls(QObject):
    def __init__(self, rate_bar: QWidget, scene: Scene, actions: Actions) -> None:
        super().__init__(rate_bar)
        self._scene = scene
        self._fade = QGraphicsOpacityEffect(rate_bar, opacity=_FADED)
        self._fade.setEnabled(False)
        rate_bar.setGraphicsEffect(self._fade)
        for control in rate_bar.findChildren(QWidget):
            control.installEventFilter(self)
        for slider in rate_bar.findChildren(QSlider):
            slider.valueChanged.connect(self._lead_back)
        for name in _LOSSY_ACTIONS:
            actions[name].triggered.connect(self._lead_back)
        scene.rearranged.connect(lambda: self._fade.setEnabled(scene.is_plane))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_passing = isinstance(event, QKeyEvent) and event.key() in _PASSING_KEYS
        if event.type() in _USES and not is_passing:
            self._lead_back()
        return False

    def _lead_back(self) -> None:
        if self._scene.is_plane:
            self._scene.inspect(Subject.PICTURES)

"""Open and Save, the codec of each side, the way to compare them, and the zoom."""

from PySide6.QtWidgets import QFrame, QToolBar, QWidget

from app.viewer.actions import Actions
from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.scene import GAINS, Mode
from app.viewer.views.side_chooser import SideChooser
from app.viewer.widgets import button, combo, holder, row


class ToolBar(QToolBar):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolBar")
        self.toggleViewAction().setVisible(False)
        self._scene = scene = document.scene
        self._gain = combo("Amplification", "How much the difference is amplified.")
        self._gain.addItems([f"× {gain}" for gain in GAINS])
        self._gain.activated.connect(lambda index: scene.set_gain(GAINS[index]))
        self._back = button(actions["back"])
        choosers = (SideChooser(document, LEFT), SideChooser(document, RIGHT))
        modes = _segments(*(button(actions[mode.name.lower()]) for mode in Mode))
        zooms = _segments(button(actions["fit"]), button(actions["actual"]))
        files = (button(actions["open"]), button(actions["save"]))
        self.addWidget(holder(row(*files, *choosers, None, self._back, self._gain, modes, zooms)))
        for name, chooser in zip(("left", "right"), choosers, strict=True):
            actions[name].triggered.connect(chooser.codecs.showPopup)
        scene.rearranged.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self._gain.setVisible(self._scene.mode is Mode.DIFF)
        self._gain.setCurrentIndex(GAINS.index(self._scene.gain))
        self._back.setVisible(self._scene.is_inspecting)


def _segments(*buttons: QWidget) -> QFrame:
    frame = QFrame()
    frame.setObjectName("segments")
    frame.setLayout(row(*buttons, margins=(1, 1), spacing=0))
    return frame

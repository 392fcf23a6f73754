"""Open and Save, what each pane shows, the way to compare them, and the zoom."""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFrame, QToolBar, QWidget

from app.viewer.actions import Actions
from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.scene import GAINS, Mode
from app.viewer.views.map_chooser import MapChooser
from app.viewer.views.side_chooser import SideChooser
from app.viewer.widgets import button, combo, holder, row

_MARGINS = 14
_DIFF_HELP = (
    "How much the difference is amplified; or the error map, which shows where each side loses "
    "its SSIMULACRA2 points against the original."
)


class ToolBar(QToolBar):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolBar")
        self.toggleViewAction().setVisible(False)
        self._scene = scene = document.scene
        self._gain = combo("Kind of difference", _DIFF_HELP)
        self._gain.setObjectName("diffChooser")
        self._gain.addItems([*(f"× {gain}" for gain in GAINS), "Error map"])
        self._gain.activated.connect(self._choose_difference)
        self._back = button(actions["back"])
        self._sides = [SideChooser(document, actions, pane) for pane in (LEFT, RIGHT)]
        self._maps = [MapChooser(scene.plane, pane) for pane in (LEFT, RIGHT)]
        modes = _segments(*(button(actions[mode.name.lower()]) for mode in Mode))
        self._zooms = _segments(button(actions["fit"]), button(actions["actual"]))
        self._files = holder(
            row(button(actions["open"]), button(actions["prepare"]), button(actions["save"]))
        )
        choosers = (*self._sides, *self._maps)
        self._row = row(self._files, self._back, *choosers, None, self._gain, modes, self._zooms)
        content = holder(self._row)
        content.setMinimumWidth(1)  # whatever comes into the row must not widen the window
        self.addWidget(content)
        for pane, name in ((LEFT, "left"), (RIGHT, "right")):
            actions[name].triggered.connect(partial(self._open_chooser, pane))
        scene.rearranged.connect(self._follow)
        self._follow()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest) and self.isVisible():
            self._fit()
        return super().event(event)

    def _open_chooser(self, pane: int) -> None:
        (self._maps[pane].maps if self._scene.is_plane else self._sides[pane].codecs).showPopup()

    def _choose_difference(self, index: int) -> None:
        if index < len(GAINS):
            self._scene.set_gain(GAINS[index])
        elif not self._scene.shows_error_maps:
            self._scene.toggle_error_maps()

    def _follow(self) -> None:
        scene = self._scene
        self._gain.setVisible(scene.mode is Mode.DIFF and not scene.is_plane)
        self._gain.setCurrentIndex(len(GAINS) if scene.maps_errors else GAINS.index(scene.gain))
        self._back.setVisible(scene.is_inspecting)
        for side, chooser in zip(self._sides, self._maps, strict=True):
            side.setVisible(not scene.is_plane)
            chooser.setVisible(scene.is_plane)
        self._fit()

    def _fit(self) -> None:
        """In a narrow window the buttons that the menus have too make room for the rest."""
        spare = self.width() - _MARGINS - self._row.sizeHint().width()
        widths = {w: w.sizeHint().width() + self._row.spacing() for w in (self._files, self._zooms)}
        spare += sum(width for widget, width in widths.items() if not widget.isHidden())
        for widget, width in widths.items():
            is_shown = width <= spare and not (widget is self._files and self._scene.is_inspecting)
            widget.setVisible(is_shown)
            spare -= width * is_shown


def _segments(*buttons: QWidget) -> QFrame:
    frame = QFrame()
    frame.setObjectName("segments")
    frame.setLayout(row(*buttons, margins=(1, 1), spacing=0))
    return frame

"""The pixel readout and the zoom, the picture's notes, and the work under way."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QSpinBox, QStatusBar

from app.viewer.actions import Actions
from app.viewer.model.document import RIGHT, Document
from app.viewer.model.formatting import sentence
from app.viewer.model.paced import Paced
from app.viewer.model.scene import Mode
from app.viewer.model.story import story_of, tell_briefly
from app.viewer.widgets import Align, ElidedLabel, button, explained, holder, label, row

_TOLD_MS = 6000
_FRAME_HELP = "Which frame or page of the file is shown, counting from 0."


class StatusBar(QStatusBar):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document = document
        self._pixel, self._notes = label(muted=True), ElidedLabel(Align.AlignRight)
        self._pixel.setObjectName("pixelReadout")
        self._notes.setObjectName("notes")
        self._frame = explained(QSpinBox(prefix="Frame "), "Frame", _FRAME_HELP)
        self._frame.setKeyboardTracking(False)
        self._frame.setObjectName("frameChooser")
        self._frame.valueChanged.connect(self._choose_frame)
        self._work, self._bar = label(), explained(QProgressBar(textVisible=False), "Progress")
        self._work.setObjectName("workLabel")
        self._bar.setFixedWidth(90)
        self._busy = holder(row(self._work, self._bar, button(actions["cancel"], flat=True)))
        hint = button(actions["show_planes"], flat=True)
        hint.setObjectName("planesHint")
        hint.hide()
        actions["show_planes"].visibleChanged.connect(
            lambda: hint.setVisible(actions["show_planes"].isVisible())
        )
        parts = (hint, self._pixel, self._notes, self._frame, self._busy)
        content = holder(row(*parts, margins=(6, 0), spacing=14))
        content.setMinimumSize(1, self.fontMetrics().height() + 4)
        self.addPermanentWidget(content, 1)
        self._busy.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self._busy.hide()
        self._frame.hide()
        self._told = QTimer(self, singleShot=True, interval=_TOLD_MS)
        self._told.timeout.connect(self._show_notes)

        document.opened.connect(self._opened)
        document.told.connect(self._tell)
        document.workers.progressed.connect(self._show_work)
        for signal in (document.scene.pointed, document.scene.changed, document.viewport.changed):
            signal.connect(self._read_out)
        notes = Paced(self, document.workers, self._show_notes)
        for side in document.sides:
            side.changed.connect(notes.ask)

    def _opened(self) -> None:
        source = self._document.source
        assert source is not None
        self._frame.blockSignals(True)
        self._frame.setRange(0, source.frame_count - 1)
        self._frame.setValue(source.frame)
        self._frame.blockSignals(False)
        self._frame.setSuffix(f" of 0–{source.frame_count - 1}")
        self._frame.setVisible(source.frame_count > 1)
        self._told.stop()
        self._show_notes()

    def _choose_frame(self, frame: int) -> None:
        self._document.reread(frame=frame)

    def _tell(self, text: str) -> None:
        self._notes.show_text(text)
        self._told.start()

    def _show_notes(self) -> None:
        if not self._told.isActive():
            notes = [sentence(note) for note in self._document.notes]
            self._notes.show_text("  ".join(notes), "\n".join(notes))

    def _show_work(self) -> None:
        task = self._document.workers.foremost()
        self._busy.setVisible(task is not None)
        self._work.setText(
            self.fontMetrics().elidedText(task.label, Qt.TextElideMode.ElideMiddle, 360)
            if task
            else ""
        )
        if task is not None:
            self._bar.setMaximum(0 if task.fraction is None else 100)
            self._bar.setValue(round(100 * (task.fraction or 0)))

    def _read_out(self) -> None:
        scene, view = self._document.scene, self._document.viewport.view
        if self._document.source is None:
            return
        parts = []
        if scene.pointer is not None:
            x, y = scene.pointer
            parts.append(f"x {x} y {y}")
            names = ("left", "difference" if scene.arrangement is Mode.DIFF else "right")
            has_values = not (scene.is_plane and scene.mode is Mode.DIFF)
            for name, shown in zip(names, scene.shown, strict=True):
                if has_values and (layer := shown.layer) is not None and not shown.message:
                    place = (
                        x * layer.size[0] // view.picture[0],
                        y * layer.size[1] // view.picture[1],
                    )
                    if values := layer.values_at(*place):
                        parts.append(f"{name} {values}")
            if scene.is_plane and (story := story_of(scene.plane.plane_of(RIGHT), scene.pointer)):
                parts.append(tell_briefly(story, scene.plane.choice_of(RIGHT).title))
        self._pixel.setText(" · ".join((*parts, f"{100 * view.scale:.0f} %")))

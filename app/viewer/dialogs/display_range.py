"""Ask which sample values are shown as black and as white."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QSpinBox,
    QWidget,
)

from app.viewer.model.document import Document


def ask_display_range(parent: QWidget, document: Document) -> None:
    if document.source is None:
        return
    levels, peak = document.source.levels, document.source.picture.peak
    dialog, black, white = QDialog(parent), QSpinBox(), QSpinBox()
    dialog.setWindowTitle("Display Range")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    form = QFormLayout(dialog)
    for name, box, least, value in (
        ("black", black, 0, levels.black),
        ("white", white, 1, levels.white),
    ):
        box.setRange(least, least + peak - 1)
        box.setValue(value)
        box.setObjectName(name)
        form.addRow(f"Shown as &{name}", box)
    kinds = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
    form.addRow(buttons)
    for box in (black, white):
        box.valueChanged.connect(
            lambda: buttons.button(kinds.Ok).setEnabled(black.value() < white.value())
        )
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.accepted.connect(lambda: document.set_display_range(black.value(), white.value()))
    dialog.open()

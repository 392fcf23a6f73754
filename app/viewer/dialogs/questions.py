"""The window's questions."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QSpinBox,
    QWidget,
)

from app.viewer.model.document import Document


def ask_where(parent: QWidget, title: str, proposal: Path, suffixes: Sequence[str]) -> Path | None:
    """A name with one of the suffixes. Replacing a file has been confirmed."""
    filters = [f"{suffix[1:].upper()} (*{suffix})" for suffix in suffixes]
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(proposal), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() in suffixes:
        return path
    suffix = suffixes[filters.index(chosen) if chosen in filters else 0]
    path = path.with_name(path.name + suffix)
    return path if not path.exists() or _may_replace(parent, path) else None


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


def _may_replace(parent: QWidget, path: Path) -> bool:
    """The dialog asked only about the name as it was typed."""
    buttons = QMessageBox.StandardButton
    text = f"{path.name} exists already. Replace it?"
    box = QMessageBox(QMessageBox.Icon.Warning, "Replace", text, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    return box.exec() == buttons.Yes

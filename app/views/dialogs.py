"""Asking where to write."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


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


def _may_replace(parent: QWidget, path: Path) -> bool:
    """The dialog asked only about the name as it was typed."""
    buttons = QMessageBox.StandardButton
    text = f"{path.name} exists already. Replace it?"
    box = QMessageBox(QMessageBox.Icon.Warning, "Replace", text, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    return box.exec() == buttons.Yes

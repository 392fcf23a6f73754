"""Ask where to save. The name that comes back says what the file will hold, and may be written."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFileDialog, QMessageBox, QWidget

from app.viewer.model.sequence import Extras
from codec import catalog
from codec.base import files
from codec.comparison.inputs import SUFFIXES
from codec.contract.entry import Entry

_Button, _Role = QMessageBox.StandardButton, QMessageBox.ButtonRole


class Question(NamedTuple):
    title: str
    suffixes: Sequence[str]
    inputs: Sequence[Path]
    other_codecs: bool  # whether a suffix may choose another codec


class Place(NamedTuple):
    path: Path
    codec: Entry | None = None  # if the user would rather have the one that the suffix names


def ask_where(parent: QWidget, question: Question, proposal: Path) -> Place | None:
    """Raises `CodecError` for a file that must not be written, before asking to replace it."""
    suffixes, unasked = question.suffixes, QFileDialog.Option.DontConfirmOverwrite
    filters = [f"{suffix[1:].upper()} (*{suffix})" for suffix in suffixes]
    name, chosen = QFileDialog.getSaveFileName(
        parent, question.title, str(proposal), ";;".join(filters), options=unasked
    )
    if not name:
        return None
    path, suffix = Path(name), suffixes[filters.index(chosen) if chosen in filters else 0]
    files.check_target(path, overwrite=True, inputs=question.inputs)
    place: Place | None = Place(path)
    if catalog.usual_suffix(path.suffix) not in map(catalog.usual_suffix, suffixes):
        names_a_format = path.suffix.lower() in SUFFIXES
        if names_a_format:
            place = _settle_suffix(parent, path, suffix, question.other_codecs)
        else:
            place = Place(path.with_name(path.name + suffix))
    if place is None:
        return None
    files.check_target(place.path, overwrite=True, inputs=question.inputs)
    return place if not place.path.is_file() or _may_replace(parent, place.path) else None


def ask_for_extras(parent: QWidget, offered: Extras, frame_count: int) -> Extras | None:
    """Which of those `offered` are to go into a lossless file. None cancels the saving."""
    if not any(offered):
        return offered
    parts = [f"{frame_count:,} frames or pages"] * offered.all_frames
    parts += ["metadata, which may tell who made it and where"] * offered.metadata
    box = _box(parent, "Save", f"The original has {', and '.join(parts)}.", _Button.Cancel)
    every = box.addButton("Save &All Frames", _Role.AcceptRole) if offered.all_frames else None
    one = box.addButton("Save This &Frame" if every else "&Save", _Role.AcceptRole)
    box.setDefaultButton(every or one)
    keep = QCheckBox("&Keep EXIF, XMP and text")
    if offered.metadata:
        box.setCheckBox(keep)
    box.exec()
    clicked = box.clickedButton()
    return (
        Extras(clicked is every, keep.isChecked()) if clicked and clicked in (every, one) else None
    )


def _settle_suffix(parent: QWidget, path: Path, suffix: str, other_codecs: bool) -> Place | None:
    """The name ends as another format's do, so one of the two has to give way."""
    other = catalog.find_by_suffix(path.suffix) if other_codecs else None
    text = f"This kind of file ends in {suffix}, but {files.shown(path.name)} does not."
    box, places = _box(parent, "Save", text, _Button.Cancel), {}
    if other is not None:
        places[box.addButton(f"Switch to {other.title} and Save", _Role.AcceptRole)] = Place(
            path, other
        )
    places[box.addButton(f"Save as {suffix}", _Role.AcceptRole)] = Place(path.with_suffix(suffix))
    box.exec()
    return next((place for button, place in places.items() if button is box.clickedButton()), None)


def _may_replace(parent: QWidget, path: Path) -> bool:
    text = f"{files.shown(path.name)} exists already. Replace it?"
    box = _box(parent, "Replace", text, _Button.Yes | _Button.No)
    box.setDefaultButton(_Button.No)
    return box.exec() == _Button.Yes


def _box(
    parent: QWidget, title: str, text: str, buttons: QMessageBox.StandardButton
) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.Question, title, text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box

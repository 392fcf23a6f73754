"""The ways out: the coded file, the decoded picture, the view, the maps, the plot and the table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from app.viewer.dialogs.saving import Place, Question, ask_for_extras, ask_where
from app.viewer.imports import png_bytes
from app.viewer.model.awaited import Awaited, Coded
from app.viewer.model.curves import points_csv
from app.viewer.model.document import Document
from app.viewer.model.formatting import against_text, bpp_text, sentence
from app.viewer.model.frames import to_image
from app.viewer.model.layers import Layer, whole
from app.viewer.model.sequence import Extras, whole_file
from app.viewer.model.side import Side
from app.viewer.model.table import table_csv
from app.viewer.model.workers import Task
from codec import api, catalog
from codec.base import files
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.comparison.candidates import Choice, File
from codec.contract.entry import Family
from codec.contract.target import BYTES, QUALITY, Target
from codec.formats import writing
from codec.measures.storage import Pair
from codec.warmup.needs import Use

#: Makes a file's bytes for a suffix, with notes on what the format leaves out.
Maker: TypeAlias = Callable[[str], tuple[bytes, tuple[str, ...]]]


class Exports(QObject):
    """What is exported is what was asked for at that moment, even if it is still being made."""

    def __init__(
        self, stage: QWidget, document: Document, draw_plot: Callable[[], tuple[QImage, bytes]]
    ) -> None:
        super().__init__(stage)
        self._stage, self._document = stage, document
        self._draw_plot = draw_plot
        self._folder: Path | None = None
        self._table_path: Path | None = None
        self._awaited = Awaited(document)
        document.survey.changed.connect(self._write_table_when_measured)
        document.opened.connect(self._forget_table)

    def save(self, side: Side) -> None:
        """A name that ends as another codec's files do may switch the side to that codec."""
        _submit_typing()
        document, choice = self._document, side.choice
        if choice is None:
            return
        is_file = isinstance(choice, File)
        suffix = side.codec.entry.suffix if side.codec else Path(choice.title).suffix
        place = self._ask("Save", self._describe(side), [suffix], other_codecs=not is_file)
        if place is None:
            return
        path, other = place
        if other is not None:
            document.choose(document.sides.index(side), Choice(other.name))
        inputs, is_lossless = document.inputs, _is_lossless(side)
        extras = self._ask_for_extras(side) if is_lossless else Extras()
        if extras is None:
            return
        if any(extras) and isinstance(side.choice, Choice):
            self._save_whole(path, side.choice, extras)
            return

        def write(coded: Coded) -> str:
            against = against_text(len(coded.data), coded.request.source)
            left = () if is_file or is_lossless else api.lossy_notes(coded.request.source.picture)
            return self._written(path, coded.data, (*coded.notes, *left), inputs, against)

        self._awaited.order(side, write, document.told.emit, f"Writing {files.shown(path.name)}")

    def picture(self) -> None:
        document = self._document
        if place := self._ask("Export the Decoded Picture", "decoded", writing.SUFFIXES):
            path, inputs = place.path, document.inputs

            def write(coded: Coded) -> str:
                return self._written(path, *writing.to_bytes(_decoded(coded), path.suffix), inputs)

            label = f"Writing {files.shown(path.name)}"
            self._awaited.order(document.lead, write, document.told.emit, label)

    def copy_picture(self) -> None:
        def as_shown(coded: Coded) -> QImage:
            picture, levels = _decoded(coded), coded.request.source.levels
            is_alike = (picture.depth, picture.profile) == (
                levels.depth,
                coded.request.source.picture.profile,
            )
            return to_image((levels if is_alike else Levels.of(picture)).apply(picture.pixels))

        self._awaited.order(self._document.lead, as_shown, self._copy, "Copying the picture")

    def view(self) -> None:
        self._export_image("Export the View", "view", self._stage.grab().toImage())

    def copy_view(self) -> None:
        self._copy(self._stage.grab().toImage())

    def map(self, name: str, layer: Layer) -> None:
        def make(_: str) -> tuple[bytes, tuple[str, ...]]:
            return writing.to_bytes(whole(layer), ".png")

        self._export("Export the Map", name, [".png"], make)

    def plot(self) -> None:
        (image, drawing), points = self._draw_plot(), points_csv(self._document)

        def make(suffix: str) -> tuple[bytes, tuple[str, ...]]:
            return {".svg": drawing, ".csv": points}.get(suffix) or png_bytes(image), ()

        self._export("Export the Plot", "plot", [".png", ".svg", ".csv"], make)

    def points(self) -> None:
        data = points_csv(self._document)
        self._export("Export the Plot's Points", "points", [".csv"], lambda _: (data, ()))

    def copy_plot(self) -> None:
        self._copy(self._draw_plot()[0])

    def table(self) -> None:
        """The file is written once every figure has been measured."""
        if place := self._ask("Export the Table", "table", [".csv"]):
            self._table_path = place.path
            self._document.survey.watch_table(self, True)
            self._document.resume()

    def copy_table(self) -> None:
        QApplication.clipboard().setText(table_csv(self._document).decode("utf-8-sig"))
        self._document.told.emit("Copied the table, as CSV.")

    def _ask_for_extras(self, side: Side) -> Extras | None:
        source, choice = self._document.source, side.choice
        if source is None or not isinstance(choice, Choice):
            return Extras()
        has_frames = source.frame_count > 1 and choice.entry.family is Family.LOSSLESS
        offered = Extras(has_frames, source.has_dropped_metadata)
        return ask_for_extras(self._stage.window(), offered, source.frame_count)

    def _save_whole(self, path: Path, choice: Choice, extras: Extras) -> None:
        source, inputs = self._document.source, self._document.inputs
        assert source is not None

        def write(task: Task) -> str:
            for use in (Use.FILES, Use.FOLLOWING)[: 1 + extras.all_frames]:
                task.prepare(choice.entry, use, source.picture.depth)
            job = Job(task.progress)
            data, notes = whole_file(source.file, source.preparation, choice, extras, job)
            frames = source.frame_count if extras.all_frames else 1
            return self._written(path, data, notes, inputs, against_text(len(data), source, frames))

        self._awaited.lane.queue(
            write, self._document.told.emit, f"Writing {files.shown(path.name)}"
        )

    def _write_table_when_measured(self) -> None:
        if (path := self._table_path) and self._document.survey.is_complete:
            data = table_csv(self._document)
            self._forget_table()
            self._write(path, lambda _: (data, ()))

    def _forget_table(self) -> None:
        self._table_path = None
        self._document.survey.watch_table(self, False)

    def _describe(self, side: Side) -> str:
        """For a file's name: the codec, unless the suffix says it, and the setting."""
        codec, source, ask = side.codec, self._document.source, side.wanted
        is_implied = codec is not None and catalog.find_by_suffix(codec.entry.suffix) is codec.entry
        name, setting = codec.name if codec else "copy", ""
        if ask is not None and ask.kind == QUALITY:
            setting = f"q{ask.amount:g}"
        elif _is_lossless(side):
            return name
        elif source is not None and side.rendition is not None and not side.is_behind:
            setting = f"{bpp_text(source.bpp(side.rendition.nbytes))}bpp"
        elif ask is not None and ask.kind == BYTES:
            setting = side.results.size_text(int(ask.amount)).replace(".0 ", "").replace(" ", "")
        return setting if setting and is_implied else "-".join(filter(None, (name, setting)))

    def _copy(self, image: QImage) -> None:
        QApplication.clipboard().setImage(image)
        self._document.told.emit("Copied.")

    def _export_image(self, title: str, what: str, image: QImage) -> None:
        self._export(title, what, [".png"], lambda _: (png_bytes(image), ()))

    def _export(self, title: str, what: str, suffixes: Sequence[str], make: Maker) -> None:
        if place := self._ask(title, what, suffixes):
            self._write(place.path, make)

    def _ask(
        self, title: str, what: str, suffixes: Sequence[str], *, other_codecs: bool = False
    ) -> Place | None:
        document, source = self._document, self._document.source
        if source is None:
            return None
        document.rate.play(False)
        folder = self._folder or source.folder or Path.home()
        name = re.sub(r"[^\w.-]+", "-", f"{Path(source.name).stem}-{what}") + suffixes[0]
        question = Question(title, suffixes, document.inputs, other_codecs)
        try:
            place = ask_where(self._stage.window(), question, folder / name)
        except CodecError as error:
            document.fail(str(error))
            return None
        self._folder = place.path.parent if place else self._folder
        return place

    def _write(self, path: Path, make: Maker) -> None:
        inputs = self._document.inputs
        self._awaited.lane.queue(
            lambda _: self._written(path, *make(path.suffix.lower()), inputs),
            self._document.told.emit,
            f"Writing {files.shown(path.name)}",
        )

    def _written(
        self, path: Path, data: bytes, notes: Sequence[str], inputs: list[Path], against: str = ""
    ) -> str:
        """Write the file, on a worker, and say so."""
        files.write_bytes(path, data, inputs=inputs)
        size = ", ".join(filter(None, (self._document.results.size_text(len(data)), against)))
        return " ".join((f"Saved {files.shown(path.name)}, {size}.", *map(sentence, notes)))


def _is_lossless(side: Side) -> bool:
    entry = side.choice.entry if isinstance(side.choice, Choice) else None
    is_whole = not side.is_adjustable or Target() in (side.wanted, side.asked)
    return entry is not None and entry.lossless and is_whole


def _submit_typing() -> None:
    """A target that has been typed but not entered counts as asked for."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit):
        field.clearFocus()


def _decoded(coded: Coded) -> Picture:
    source, candidate, _ = coded.request
    if isinstance(candidate, File):
        return replace(candidate, data=coded.data).decode(Job())
    return Pair.of_coded(
        source.picture, api.decode(coded.data, max_pixels=source.pixel_count)
    ).shown

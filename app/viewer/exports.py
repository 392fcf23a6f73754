"""The ways out: the coded file, the decoded picture, the view, the maps, the plot and the table."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from PySide6.QtCore import QObject
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from app.viewer.dialogs.questions import ask_where
from app.viewer.imports import png_bytes
from app.viewer.model.document import Document
from app.viewer.model.formatting import bpp_text, sentence
from app.viewer.model.frames import to_image
from app.viewer.model.layers import Layer, Still, whole
from app.viewer.model.side import Side
from app.viewer.model.table import table_csv
from app.viewer.model.workers import Priority, Task
from codec import api
from codec.base import files
from codec.base.picture import Picture
from codec.base.units import format_bytes
from codec.formats import writing

#: Makes a file's bytes for a suffix, with notes on what the format leaves out.
Maker: TypeAlias = Callable[[str], tuple[bytes, tuple[str, ...]]]


class Exports(QObject):
    """What is exported is what was on view when it was asked for."""

    def __init__(
        self, stage: QWidget, document: Document, draw_plot: Callable[[], tuple[QImage, bytes]]
    ) -> None:
        super().__init__(stage)
        self._stage, self._document = stage, document
        self._draw_plot = draw_plot
        self._folder: Path | None = None
        self._table_path: Path | None = None
        self._lane = document.workers.lane(Priority.ASSURED)
        document.survey.changed.connect(self._write_table_when_measured)
        document.opened.connect(self._forget_table)

    def save(self, side: Side) -> None:
        source, rendition = self._document.source, side.rendition
        if source is None or rendition is None:
            return
        suffix = side.codec.entry.suffix if side.codec else Path(source.name).suffix
        name = side.codec.name if side.codec else "copy"
        what = f"{name}-{bpp_text(source.bpp(rendition.nbytes))}bpp"
        self._export("Save", what, [suffix], lambda _: (rendition.data, rendition.notes))

    def picture(self) -> None:
        if decoded := self._decoded():
            make = lambda suffix: writing.to_bytes(decoded(), suffix)  # noqa: E731
            self._export("Export the Decoded Picture", "decoded", writing.SUFFIXES, make)

    def copy_picture(self) -> None:
        source, decoded = self._document.source, self._decoded()
        if source and decoded:
            self._lane.queue(lambda _: to_image(source.levels.apply(decoded().pixels)), self._copy)

    def view(self) -> None:
        self._export_image("Export the View", "view", self._stage.grab().toImage())

    def copy_view(self) -> None:
        self._copy(self._stage.grab().toImage())

    def map(self, name: str, layer: Layer) -> None:
        def make(_: str) -> tuple[bytes, tuple[str, ...]]:
            return writing.to_bytes(whole(layer), ".png")

        self._export("Export the Map", name, [".png"], make)

    def plot(self) -> None:
        image, drawing = self._draw_plot()

        def make(suffix: str) -> tuple[bytes, tuple[str, ...]]:
            return drawing if suffix == ".svg" else png_bytes(image), ()

        self._export("Export the Plot", "plot", [".png", ".svg"], make)

    def copy_plot(self) -> None:
        self._copy(self._draw_plot()[0])

    def table(self) -> None:
        """The file is written once every figure has been measured."""
        if path := self._ask("Export the Table", "table", [".csv"]):
            self._table_path = path
            self._document.survey.watch_table(self, True)
            self._document.survey.resume()

    def copy_table(self) -> None:
        QApplication.clipboard().setText(table_csv(self._document.survey).decode("utf-8-sig"))
        self._document.told.emit("Copied the table, as CSV.")

    def _write_table_when_measured(self) -> None:
        if (path := self._table_path) and self._document.survey.is_complete:
            data = table_csv(self._document.survey)
            self._forget_table()
            self._write(path, lambda _: (data, ()))

    def _forget_table(self) -> None:
        self._table_path = None
        self._document.survey.watch_table(self, False)

    def _decoded(self) -> Callable[[], Picture] | None:
        source, rendition = self._document.source, self._document.lead.rendition
        if source is None or rendition is None:
            return None
        if isinstance(layer := rendition.layer, Still):
            return lambda: layer.picture
        return lambda: api.decode(rendition.data, max_pixels=source.pixel_count)

    def _copy(self, image: QImage) -> None:
        QApplication.clipboard().setImage(image)
        self._document.told.emit("Copied.")

    def _export_image(self, title: str, what: str, image: QImage) -> None:
        self._export(title, what, [".png"], lambda _: (png_bytes(image), ()))

    def _export(self, title: str, what: str, suffixes: Sequence[str], make: Maker) -> None:
        if path := self._ask(title, what, suffixes):
            self._write(path, make)

    def _ask(self, title: str, what: str, suffixes: Sequence[str]) -> Path | None:
        source = self._document.source
        if source is None:
            return None
        self._document.rate.play(False)
        folder = self._folder or source.folder or Path.home()
        name = re.sub(r"[^\w.-]+", "-", f"{Path(source.name).stem}-{what}") + suffixes[0]
        path = ask_where(self._stage.window(), title, folder / name, suffixes)
        self._folder = path.parent if path else self._folder
        return path

    def _write(self, path: Path, make: Maker) -> None:
        inputs = self._document.source.inputs if self._document.source else []

        def work(task: Task) -> str:
            files.check_target(path, overwrite=True, inputs=inputs)
            data, notes = make(path.suffix.lower())
            files.write_bytes(path, data, inputs=inputs)
            saved = f"Saved {files.shown(path.name)}, {format_bytes(len(data))}."
            return " ".join((saved, *map(sentence, notes)))

        self._lane.queue(work, self._document.told.emit, f"Writing {path.name}")

"""Every command of the window, once: its words, its keys, what it does and when it can."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from app.viewer.dialogs import help as help_pages
from app.viewer.dialogs.display_range import ask_display_range
from app.viewer.dialogs.prepare import ask_to_prepare
from app.viewer.exports import Exports
from app.viewer.imports import Imports
from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.formatting import sentence
from app.viewer.model.notices import Notice
from app.viewer.model.paced import Paced
from app.viewer.model.scene import Mode, Subject
from app.viewer.model.side import Side
from app.viewer.widgets import tooltip
from codec.comparison.preparation import Background
from codec.measures.registry import MEASURES

Key = QKeySequence.StandardKey

_MODES = {
    Mode.SIDE: ("&Side by Side", "S", "The two sides next to each other."),
    Mode.WIPE: ("&Wipe", "W", "One picture, split by a line that you can drag."),
    Mode.FLICKER: ("Flic&ker", "K", "The two sides in turn, in the same place."),
    Mode.DIFF: ("&Difference", "D", "Where the sides differ, amplified. Black is no difference."),
}


class Actions(QObject):
    def __init__(
        self, window: QWidget, document: Document, imports: Imports, exports: Exports
    ) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._actions: dict[str, QAction] = {}
        self._conditions: list[tuple[Callable[[bool], None], Callable[[], object]]] = []
        self._add_opening(imports)
        self._add_preparing()
        self._add_exporting(exports)
        self._add_viewing()
        self._add_coding()
        self.add("shortcuts", "&Keyboard Shortcuts", self._list_shortcuts, "F1", always=True)
        self.add("terms", "&Terms", partial(help_pages.show_terms, window), always=True)
        self.add("about", "&About", partial(help_pages.show_about, window), always=True)
        document.opened.connect(self.refresh)
        document.scene.rearranged.connect(self.refresh)
        paced = Paced(self, document.workers, self.refresh)
        for part in (
            document.scene,
            document.rate,
            document.viewport,
            document.planes,
            document.survey,
        ):
            part.changed.connect(paced.ask)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def __iter__(self) -> Iterator[QAction]:
        return iter(self._actions.values())

    def add(
        self,
        name: str,
        text: str,
        do: Callable[[], object] | None,
        *keys: str | QKeySequence.StandardKey,
        short: str = "",
        tip: str = "",
        when: Callable[[], object] = lambda: True,
        on: Callable[[], object] | None = None,
        always: bool = False,
        in_menu: bool = True,
    ) -> QAction:
        """It needs a picture unless `always`, and `when` too. With `on`, it shows a tick.

        One that is in no menu is a remedy that only the banner offers.
        """
        action = self._actions[name] = QAction(text, self, checkable=on is not None)
        action.setObjectName(f"{name}Action")
        bound = (
            QKeySequence.keyBindings(k) if isinstance(k, Key) else [QKeySequence(k)] for k in keys
        )
        action.setShortcuts(list({k.toString(): k for each in bound for k in each}.values()))
        action.setIconText(short or text.replace("&", ""))
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(f"{tip or action.iconText()} ({key})" if key else tip))
        if do is not None:
            action.triggered.connect(lambda: do())
        action.triggered.connect(self.refresh)
        if not always:
            self._conditions.append((action.setEnabled, lambda: self._document.source and when()))
        if on is not None:
            self._conditions.append((action.setChecked, on))
        if in_menu:
            self._window.addAction(action)
        return action

    def refresh(self) -> None:
        for apply, condition in self._conditions:
            apply(bool(condition()))

    def _add_opening(self, imports: Imports) -> None:
        add, document = self.add, self._document
        add("open", "&Open…", imports.ask_to_open, Key.Open, short="Open", always=True)
        add("paste", "&Paste Picture", imports.paste, Key.Paste, always=True)
        add("original", "&Give Original…", imports.ask_for_original, "Ctrl+G")
        for name, text, index, keys in (
            ("right_file", "&Another File on the Right…", RIGHT, ["Ctrl+Shift+O"]),
            ("left_file", "Another File on the &Left…", LEFT, []),
        ):
            add(name, text, partial(imports.ask_for_file, index), *keys)
        add("open_misfit", "Open It Instead", self._open_misfit, in_menu=False)
        for name, text, step, key in (
            ("next", "&Next in Folder", 1, "PgDown"),
            ("previous", "Pre&vious in Folder", -1, "PgUp"),
        ):
            step_on = partial(self._step_through_folder, step)
            add(name, text, step_on, key, when=lambda: document.source and document.source.path)
        add(
            "strip_profile",
            "Strip Colour Pro&file",
            lambda: document.reread(strip_profile=not document.opener.reading.strip_profile),
            tip="Leave the colour profile out of the view and of saved files.",
            on=lambda: document.opener.reading.strip_profile,
            always=True,
        )
        add("notes", "No&tes on This Picture", self._show_notes, "N", when=lambda: document.notes)
        add("quit", "&Quit", self._window.close, "Ctrl+Q", Key.Close, always=True)

    def _add_preparing(self) -> None:
        """The last three are the steps that a codec may ask for."""
        add, ask = self.add, partial(ask_to_prepare, self._window, self._document)
        tip = "Resize the picture, lay it on a colour, or reduce it to 8 bits."
        add("prepare", "P&repare…", ask, "Ctrl+R", short="Prepare", tip=tip)
        add(
            "flatten",
            "Lay It on White",
            partial(self._prepare, flatten=Background.parse("white")),
            in_menu=False,
        )
        add("depth", "Bring It to 8 Bits", partial(self._prepare, eight_bits=True), in_menu=False)
        add("resize", "Resize…", ask, in_menu=False)

    def _add_exporting(self, exports: Exports) -> None:
        add, document, left = self.add, self._document, self._document.sides[LEFT]

        def can_save(side: Side) -> bool:
            return side.choice is not None and side.refusal is None

        def coded() -> object:
            return can_save(document.lead)

        def surveyed() -> object:
            return document.source and document.source.has_original

        def save() -> None:
            exports.save(document.lead)

        tip = "Save the file that is on view, or that is being made."
        add("save", "&Save…", save, Key.Save, short="Save", tip=tip, when=coded)
        save_left = partial(exports.save, left)
        add("save_left", "Save &Left Side…", save_left, "Ctrl+Shift+S", when=lambda: can_save(left))
        add("export_picture", "Export Decoded &Picture…", exports.picture, "Ctrl+E", when=coded)
        add("export_view", "Export &View…", exports.view)
        add("export_plot", "Export P&lot…", exports.plot, when=surveyed)
        add("export_points", "Export the Plot's P&oints…", exports.points, when=surveyed)
        add("export_table", "Export &Table…", exports.table, when=surveyed)
        add("copy_picture", "Copy Decoded &Picture", exports.copy_picture, Key.Copy, when=coded)
        add("copy_view", "Copy &View", exports.copy_view, "Ctrl+Shift+C")
        add("copy_plot", "Copy P&lot", exports.copy_plot, when=surveyed)
        add("copy_table", "Copy &Table", exports.copy_table, when=surveyed)

    def _add_viewing(self) -> None:
        add, document = self.add, self._document
        scene, viewport = document.scene, document.viewport
        for mode, (text, key, tip) in _MODES.items():
            is_on = partial(lambda mode: scene.mode is mode, mode)
            choose = partial(scene.set_mode, mode)
            name, when = mode.name.lower(), partial(scene.offers, mode)
            add(name, text, choose, key, short=mode.value, tip=tip, when=when, on=is_on)
        add(
            "error_map",
            "&Error Map",
            scene.toggle_error_maps,
            "E",
            tip="Where each side loses its SSIMULACRA2 points against the original.",
            when=lambda: not scene.is_inspecting,
            on=lambda: scene.shows_error_maps,
        )
        add(
            "fit",
            "&Fit",
            viewport.fit,
            "F",
            "Ctrl+0",
            tip="The whole picture.",
            on=lambda: viewport.fitted,
        )
        add(
            "actual",
            "&Actual Pixels",
            partial(viewport.zoom_to, 1),
            *("1", "Ctrl+1"),
            short="1:1",
            tip="One pixel of the picture on each pixel of the screen.",
            on=lambda: not viewport.fitted and viewport.view.scale == 1,
        )
        add("zoom_in", "Zoom &In", partial(viewport.zoom_step, 1), "+", "=", Key.ZoomIn, "Ctrl+=")
        add("zoom_out", "Zoom &Out", partial(viewport.zoom_step, -1), "-", Key.ZoomOut)
        add(
            "display_range",
            "Display &Range…",
            partial(ask_display_range, self._window, document),
            when=lambda: document.source and document.source.picture.depth > 8,
        )
        add(
            "bits_spent",
            "Bits Spent on the Plane",
            scene.toggle_bits_spent,
            short="Bits spent",
            tip="Show what each bit of this plane cost, in place of its residuals.",
            when=lambda: document.planes.current and document.planes.current.spent,
            on=lambda: scene.shows_bits_spent,
        )
        add("back", "&Back to the Pictures", self._go_back, "Esc", short="‹ Pictures", always=True)

    def _add_coding(self) -> None:
        add, document, rate = self.add, self._document, self._document.rate

        def adjustable() -> bool:
            return rate.is_adjustable

        tip = "Sweep through the stream."
        add(
            "play",
            "&Play",
            rate.toggle_play,
            "P",
            tip=tip,
            when=adjustable,
            on=lambda: rate.is_playing,
        )
        add("more", "&More Bytes", partial(rate.step, 1), ".", when=adjustable)
        add("fewer", "&Fewer Bytes", partial(rate.step, -1), ",", when=adjustable)
        add("target", "&Target…", None, "T", "Ctrl+T", when=adjustable)
        add(
            "equal_quality",
            "Hold to Equal &Quality",
            lambda: rate.set_equal_quality(not rate.equal_quality),
            "Q",
            tip="Hold the sides and the table to one score, not to one size.",
            on=lambda: rate.equal_quality,
        )
        add("judge", "&Judge by the Next Measure", self._judge_by_next, "J")
        add(
            "gain",
            "Plot the &Gain",
            lambda: document.survey.show_gain(not document.survey.shows_gain),
            short="Gain",
            tip="Plot each codec's lead over the reference: the left codec, if there is one.",
            on=lambda: document.survey.shows_gain,
        )
        add("left", "Choose the &Left Side…", None, "L")
        add("right", "Choose the &Right Side…", None, "R")
        add("swap", "&Swap Sides", document.swap_sides, "X")
        add("cancel", "C&ancel Work", document.cancel, "Ctrl+.", short="Cancel", always=True)
        add("resume", "R&esume Work", document.resume, "F5", short="Resume")

    def _step_through_folder(self, step: int) -> None:
        if source := self._document.source:
            self._document.opener.open_neighbour(step, source.preparation)

    def _open_misfit(self) -> None:
        if path := self._document.misfit:
            self._document.open(path)

    def _prepare(self, **steps: Any) -> None:
        if source := self._document.source:
            self._document.prepare(replace(source.preparation, **steps))

    def _judge_by_next(self) -> None:
        measures = list(MEASURES.values())
        self._document.judge_by(measures[measures.index(self._document.results.judge) - 1])

    def _go_back(self) -> None:
        if self._document.scene.is_inspecting:
            self._document.scene.inspect(Subject.PICTURES)
        else:
            self._document.notify(None)

    def _show_notes(self) -> None:
        self._document.notify(Notice(" ".join(map(sentence, self._document.notes))))

    def _list_shortcuts(self) -> None:
        help_pages.show_shortcuts(self._window, self)

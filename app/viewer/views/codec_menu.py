"""Menus made from the catalog."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from app.viewer.model.document import Document
from app.viewer.widgets import CHOOSING_KEYS, tooltip
from codec import catalog
from codec.comparison.candidates import Choice
from codec.contract.entry import Entry, Family


def codec_groups() -> Iterator[tuple[str, list[Entry]]]:
    for title, family, lossy in (
        ("Cut at any byte", Family.EMBEDDED, True),
        ("Standard, lossy", Family.STANDARD, True),
        ("Lossless, plane by plane", Family.LOSSLESS, False),
        ("Standard, lossless", Family.STANDARD, False),
    ):
        entries = catalog.CODECS.values()
        yield title, [entry for entry in entries if (entry.family, entry.lossy) == (family, lossy)]


def entry_tip(entry: Entry) -> str:
    return f"Unavailable: {entry.unavailable}." if entry.unavailable else entry.summary


def add_heading(menu: QMenu, text: str) -> QAction:
    menu.addSeparator()
    heading = menu.addAction(text)
    heading.setEnabled(False)
    return heading


class SurveyMenu(QMenu):
    """Which codecs are plotted and tabled. It stays open, so that several can be ticked."""

    def __init__(self, parent: QWidget, document: Document, *, lossy_only: bool = False) -> None:
        super().__init__("&Compare With", parent, toolTipsVisible=True)
        self._sides, self._survey = document.sides, document.survey
        self._ticks: dict[str, QAction] = {}
        for title, entries in codec_groups():
            if entries and (entries[0].lossy or not lossy_only):
                add_heading(self, title)
                for entry in entries:
                    self._ticks[entry.name] = tick = self.addAction(entry.title)
                    tick.setCheckable(True)
                    tick.setToolTip(tooltip(entry_tip(entry)))
                    tick.triggered.connect(partial(self._toggle, entry.name))
        self.addSeparator()
        self.addAction("All").triggered.connect(self._choose_all)
        self.addAction("None").triggered.connect(lambda: self._survey.choose(()))
        self.aboutToShow.connect(self._follow)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not (self.rect().contains(event.position().toPoint()) and self._tick_active()):
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != CHOOSING_KEYS[-1] or not self._tick_active():
            super().keyPressEvent(event)

    def _tick_active(self) -> bool:
        action = self.activeAction()
        if action is None or not (action.isCheckable() and action.isEnabled()):
            return False
        action.trigger()
        return True

    def _choose_all(self) -> None:
        self._survey.choose(name for name in self._ticks if not catalog.CODECS[name].unavailable)

    def _toggle(self, name: str, _: bool = False) -> None:
        self._survey.choose(set(self._survey.chosen) ^ {name})

    def _follow(self) -> None:
        """A side's codec always takes part."""
        on_sides = {side.choice for side in self._sides}
        for name, tick in self._ticks.items():
            tick.setChecked(name in self._survey.chosen or Choice(name) in on_sides)
            tick.setEnabled(Choice(name) not in on_sides and not catalog.CODECS[name].unavailable)


class OptionsMenu(QMenu):
    """The options of one side's codec."""

    def __init__(self, parent: QWidget, document: Document, index: int) -> None:
        super().__init__(parent, toolTipsVisible=True)
        self._document, self._index = document, index
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        choice = self._document.sides[self._index].choice
        if not isinstance(choice, Choice):
            return
        for option in choice.entry.options:
            if not option.choices:
                continue
            group = QActionGroup(add_heading(self, option.title))
            for value in option.choices:
                action = group.addAction(self.addAction(str(value)))
                action.setCheckable(True)
                action.setChecked(value == choice.options.get(option.name, option.default))
                action.setToolTip(tooltip(option.help))
                action.setData((option.name, value))
            group.triggered.connect(self._choose)

    def _choose(self, action: QAction) -> None:
        name, value = action.data()
        choice = self._document.sides[self._index].choice
        assert isinstance(choice, Choice)
        self._document.choose(self._index, choice.with_options({name: value}))

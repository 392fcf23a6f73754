"""What one side shows: the original, a codec with its options, or a file."""

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QWidget

from app.viewer.actions import Actions
from app.viewer.model.document import LEFT, Document
from app.viewer.model.side import ORIGINAL
from app.viewer.views.codec_menu import OptionsMenu, codec_groups, entry_tip
from app.viewer.widgets import TOOLTIP, combo, label, menu_button, row, tooltip
from codec.comparison.candidates import Candidate, Choice, File

_ANOTHER_FILE = "Another file…"


class SideChooser(QWidget):
    def __init__(self, document: Document, actions: Actions, index: int) -> None:
        super().__init__()
        self._document, self._side = document, document.sides[index]
        name = "Left" if index == LEFT else "Right"
        self._index, self._another = index, actions[f"{name.lower()}_file"]
        self._offered: dict[int, Candidate | None] = {}
        self._files: tuple[File, ...] = ()
        self.codecs = combo(f"{name} side", f"What the {name.lower()} pane shows.")
        self.codecs.setObjectName(f"{name.lower()}Codec")
        self.codecs.setFixedWidth(self.fontMetrics().horizontalAdvance("JPEG 2000") + 46)
        self.codecs.activated.connect(self._choose)
        menu = OptionsMenu(self, document, index)
        self._options = menu_button("Options", "The settings of this side's codec.", menu)
        self._options.setObjectName(f"{name.lower()}Options")
        layout = row(label(name, muted=True), self.codecs, self._options, spacing=4)
        layout.setContentsMargins(8, 0, 0, 0)
        self.setLayout(layout)
        document.opened.connect(self._fill)
        document.survey.changed.connect(self._list_new_files)
        self._side.recoded.connect(self._follow)
        self._fill()

    def _choose(self, row: int) -> None:
        if row not in self._offered:
            self._follow()
            self._another.trigger()
        elif row != self._row_on_view():
            self._document.choose(self._index, self._offered[row])

    def _list_new_files(self) -> None:
        if self._files != self._document.survey.files:
            self._fill()

    def _fill(self) -> None:
        source, codecs = self._document.source, self.codecs
        codecs.clear()
        self._offered, self._files = {}, self._document.survey.files
        self._offer("Whole file" if source and not source.has_original else "Original", ORIGINAL)
        for file in self._files:
            self._offer(file.title, file, file.title)
        codecs.addItem(_ANOTHER_FILE)
        for title, entries in codec_groups():
            codecs.addItem(title)
            self._disable_last()
            for entry in entries:
                self._offer(entry.title, Choice(entry.name), entry_tip(entry))
                if entry.unavailable:
                    self._disable_last()
        widest = 24 * self.fontMetrics().height()
        codecs.view().setMinimumWidth(min(codecs.view().sizeHintForColumn(0) + 8, widest))
        self._follow()

    def _offer(self, text: str, choice: Candidate | None, tip: str = "") -> None:
        self._offered[self.codecs.count()] = choice
        self.codecs.addItem(text)
        self.codecs.setItemData(self.codecs.count() - 1, tooltip(tip), TOOLTIP)

    def _disable_last(self) -> None:
        model = self.codecs.model()
        assert isinstance(model, QStandardItemModel)
        model.item(self.codecs.count() - 1).setEnabled(False)

    def _row_on_view(self) -> int:
        choice = self._side.choice
        plain = Choice(choice.name) if isinstance(choice, Choice) else choice
        return next((row for row, offered in self._offered.items() if offered == plain), -1)

    def _follow(self) -> None:
        choice = self._side.choice
        self.codecs.setCurrentIndex(self._row_on_view())
        options = choice.entry.options if isinstance(choice, Choice) else ()
        self._options.setVisible(any(option.choices for option in options))

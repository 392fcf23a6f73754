"""What one side shows: the original, a codec with its options, or a file."""

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QWidget

from app.viewer.model.choice import FILE, ORIGINAL, Choice
from app.viewer.model.document import LEFT, Document
from app.viewer.views.codec_menu import OptionsMenu, codec_groups
from app.viewer.widgets import TOOLTIP, combo, label, menu_button, row, tooltip


class SideChooser(QWidget):
    def __init__(self, document: Document, index: int) -> None:
        super().__init__()
        self._document, self._side = document, document.sides[index]
        name = "Left" if index == LEFT else "Right"
        self.codecs = combo(f"{name} side", f"What the {name.lower()} pane shows.")
        self.codecs.setObjectName(f"{name.lower()}Codec")
        self.codecs.setFixedWidth(self.fontMetrics().horizontalAdvance("JPEG 2000") + 46)
        self.codecs.activated.connect(lambda: self._choose(index))
        menu = OptionsMenu(self, document, index)
        self._options = menu_button("Options", "The settings of this side's codec.", menu)
        self._options.setObjectName(f"{name.lower()}Options")
        layout = row(label(name, muted=True), self.codecs, self._options, spacing=4)
        layout.setContentsMargins(8, 0, 0, 0)
        self.setLayout(layout)
        document.opened.connect(self._fill)
        self._side.recoded.connect(self._follow)
        self._fill()

    def _choose(self, index: int) -> None:
        if self.codecs.currentData() != self._side.choice.name:
            self._document.choose(index, Choice(self.codecs.currentData()))

    def _fill(self) -> None:
        source, codecs = self._document.source, self.codecs
        codecs.clear()
        codecs.addItem(
            "Whole file" if source and not source.has_original else "Original", ORIGINAL.name
        )
        if source and source.is_compressed:
            codecs.addItem("This file", FILE.name)
        model = codecs.model()
        assert isinstance(model, QStandardItemModel)
        for title, entries in codec_groups():
            codecs.addItem(title)
            model.item(codecs.count() - 1).setEnabled(False)
            for entry in entries:
                codecs.addItem(entry.title, entry.name)
                codecs.setItemData(codecs.count() - 1, tooltip(entry.summary), TOOLTIP)
        codecs.view().setMinimumWidth(codecs.view().sizeHintForColumn(0) + 8)
        self._follow()

    def _follow(self) -> None:
        choice = self._side.choice
        self.codecs.setCurrentIndex(self.codecs.findData(choice.name))
        options = choice.entry.options if choice.is_codec else ()
        self._options.setVisible(any(option.choices for option in options))

"""The sortable table of codecs at the slider's size."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
)

from app.viewer.model.document import RIGHT, Document
from app.viewer.model.formatting import sentence
from app.viewer.model.table import FIGURES, Row, rows_of
from app.viewer.theme import colours
from app.viewer.views.codec_menu import SurveyMenu
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    Align,
    ElidedLabel,
    column,
    draw_paragraph,
    explained,
    menu_button,
    painting,
    row,
    tooltip,
)
from codec.base.units import format_bytes


class TablePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Table", "The chosen codecs' figures, at the slider's size.")
        self._document = document
        self._rows: list[Row] = []
        self._table = table = explained(_Table(0, 1 + len(FIGURES)), "Table of codecs")
        table.setObjectName("codecTable")
        headings = (
            ("Codec", "Double-click a row to see it"),
            *((f.title, f.help) for f in FIGURES),
        )
        for place, (title, help_text) in enumerate(headings):
            heading = QTableWidgetItem(title)
            heading.setToolTip(tooltip(f"{help_text}."))
            heading.setTextAlignment(_alignment(place))
            table.setHorizontalHeaderItem(place, heading)
        table.horizontalHeader().sortIndicatorChanged.connect(self._fill)
        table.cellActivated.connect(lambda at, _: document.choose(RIGHT, self._rows[at].choice))
        self.setLayout(column(table))
        self.main_control = table
        self._summary = ElidedLabel(Align.AlignRight)
        codecs = menu_button("Codecs", "Which codecs to list.", SurveyMenu(self, document.survey))
        self.controls.setLayout(row(self._summary, codecs))
        document.survey.changed.connect(self._fill)

    def set_on_view(self, on_view: bool) -> None:
        self._document.survey.watch_table(self, on_view)

    def _fill(self) -> None:
        survey, table = self._document.survey, self._table
        if not self.isVisible():
            return
        self._rows = self._sorted(rows_of(survey))
        table.clearSpans()
        table.setRowCount(len(self._rows))
        for at, line in enumerate(self._rows):
            figures = [f.format(value) for f, value in zip(FIGURES, line.values, strict=False)]
            texts = [line.choice.title, *(figures or [line.remark, *[""] * len(FIGURES[1:])])]
            for place, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setTextAlignment(_alignment(place if figures else 0))
                item.setToolTip(tooltip(sentence(line.remark)))
                if place and not figures:
                    item.setForeground(QColor(colours().muted))
                table.setItem(at, place, item)
            if not figures:
                table.setSpan(at, 1, 1, len(FIGURES))
        if not self._rows:
            self._summary.show_text("The table needs an original and a codec.")
        elif survey.reference is None:
            self._summary.show_text("Lossless files")
        else:
            size, reference = format_bytes(survey.nbytes), survey.reference.title
            self._summary.show_text(f"Lossy files in {size} · BD-rate against {reference}")

    def _sorted(self, rows: list[Row]) -> list[Row]:
        """Rows that lack the figure come last, in either order."""
        header = self._table.horizontalHeader()
        place = header.sortIndicatorSection()
        sign = -1 if header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else 1
        if place == 0:
            return sorted(rows, key=lambda line: line.choice.title)[::sign]

        def figure(line: Row) -> float:
            value = line.values[place - 1] if line.values else None
            return math.inf if value is None else sign * min(value, 1e300)

        return sorted(rows, key=figure) if 0 < place <= len(FIGURES) else rows


class _Table(QTableWidget):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setMinimumHeight(60)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("BD-rate % ▾") + 8)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        room = self.viewport().rect().adjusted(0, self.verticalHeader().length(), 0, 0)
        if 0 < self.rowCount() < 4 and room.height() > 30:
            with painting(self.viewport()) as painter:
                draw_paragraph(painter, room, "Tick more codecs under Codecs, above on the right.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Space sorts by the current column."""
        header, place = self.horizontalHeader(), max(self.currentColumn(), 0)
        if event.key() == Qt.Key.Key_Space:
            rising = (place, Qt.SortOrder.AscendingOrder)
            again = (header.sortIndicatorSection(), header.sortIndicatorOrder()) == rising
            header.setSortIndicator(*((place, Qt.SortOrder.DescendingOrder) if again else rising))
        else:
            super().keyPressEvent(event)


def _alignment(place: int) -> Qt.AlignmentFlag:
    return (Align.AlignRight if place else Align.AlignLeft) | Align.AlignVCenter

"""The sortable table of codecs and files."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QTableWidget,
    QTableWidgetItem,
)

from app.viewer.model.document import RIGHT, Document
from app.viewer.model.formatting import sentence
from app.viewer.model.table import FIGURES, Row, rows_of, summary_of
from app.viewer.theme import colours, scaled_font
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
from codec.comparison.candidates import Choice
from codec.contract.target import Target

#: Kept free on the right of each heading, and so of each figure too.
_ARROW_ROOM = 14


class TablePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Table", "Each codec and file at the size or the quality on view.")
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
        table.cellActivated.connect(self._show)
        self.setLayout(column(table))
        self.main_control = table
        self._summary = ElidedLabel(Align.AlignRight)
        self._summary.setObjectName("tableSummary")
        codecs = menu_button("Codecs", "Which codecs to list.", SurveyMenu(self, document))
        self.controls.setLayout(row(self._summary, codecs))
        document.survey.changed.connect(self._fill)

    def set_on_view(self, on_view: bool) -> None:
        self._document.survey.watch_table(self, on_view)

    def _show(self, at: int) -> None:
        line, document = self._rows[at], self._document
        candidate = line.candidate
        choice = candidate._replace(tune="") if isinstance(candidate, Choice) else candidate
        if all(side.candidate != candidate for side in document.sides):
            document.choose(RIGHT, choice)
        if line.is_lossless:
            document.rate.aim(Target())

    def _fill(self) -> None:
        table = self._table
        if not self.isVisible():
            return
        best_first = rows_of(self._document)
        self._rows = self._sorted(best_first)
        on_view = [side.result.key for side in self._document.sides if side.result]
        table.clearSpans()
        table.setRowCount(len(self._rows))
        for at, line in enumerate(self._rows):
            figures = [line.text(figure) for figure in FIGURES]
            for place, text in enumerate((line.title, *figures)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(_alignment(place))
                item.setToolTip(tooltip(sentence(line.remark)))
                if line.misses or (place and line.result is None):
                    item.setForeground(QColor(colours().muted))
                if not place and line.result and line.result.key in on_view:
                    item.setFont(scaled_font(self, 1, bold=True))
                table.setItem(at, place, item)
        table.fit_columns()
        for at, line in enumerate(self._rows):  # after that, as they would widen their column
            if line.result is None and (first := table.item(at, 1)):
                first.setText(line.remark)
                first.setTextAlignment(_alignment(0))
                table.setSpan(at, 1, 1, len(FIGURES))
        self._summary.show_text(summary_of(self._document, best_first))

    def _sorted(self, rows: list[Row]) -> list[Row]:
        """Rows that lack the figure come last, in either order."""
        header = self._table.horizontalHeader()
        place = header.sortIndicatorSection()
        sign = -1 if header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else 1
        if place == 0:
            return sorted(rows, key=lambda line: line.title)[::sign]

        def figure(line: Row) -> float:
            value = line.value(FIGURES[place - 1])
            return math.inf if value is None else sign * min(value, 1e300)

        return sorted(rows, key=figure) if 0 < place <= len(FIGURES) else rows


class _Table(QTableWidget):
    def __init__(self, rows: int, columns: int) -> None:
        super().__init__(rows, columns)
        self._widths: dict[int, int] = {}
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setMinimumHeight(60)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)  # back to best first
        header.setStyleSheet(f"QHeaderView::section {{ padding: 1px {_ARROW_ROOM}px 1px 4px; }}")
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setStyleSheet(f"QTableView::item {{ padding-right: {_ARROW_ROOM - 4}px; }}")

    def fit_columns(self) -> None:
        """They only grow, so that figures do not jump as they arrive."""
        header, longest = self.horizontalHeader(), 16 * self.fontMetrics().height()
        for place in range(self.columnCount()):
            needed = max(self.sizeHintForColumn(place), header.sectionSizeHint(place))
            self._widths[place] = max(self._widths.get(place, 0), min(needed, longest))
            self.setColumnWidth(place, self._widths[place])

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

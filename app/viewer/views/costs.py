"""The page of two choices that FH makes for a plane: how many cells, and which gap code."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent

from app.viewer.model.document import Document
from app.viewer.theme import colours, is_restyling
from app.viewer.views.chart import Chart, Dot, Series
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import column, explained

_CELLS_HELP = (
    "FH-Adapt drops the least useful cell again and again. Each drop halves the prediction "
    "table but adds residuals; it stops, at the dot, when the next would cost more than it saves. "
    "It prices residuals as if scattered at random, so only the differences are shown."
)
_GAPS_HELP = (
    "Residuals are stored as the gaps between them. Gaps up to K get Huffman codes, and longer "
    "ones an escape. A larger K fits better but needs a larger table. The dot is the K in use."
)
#: A curve is cut off at this multiple of its minimum, which would otherwise look flat.
_SHOWN_RISE = 1.5


class CostsPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Costs", "Why the codec kept these cells, and chose this gap code.")
        self._planes = document.planes
        self._cells = explained(Chart(), "Size against cells", _CELLS_HELP)
        self._gaps = explained(Chart(), "Code length against K", _GAPS_HELP)
        self._cells.setObjectName("costPlot")
        self._gaps.setObjectName("gapCodePlot")
        self.setLayout(column(self._cells, self._gaps))
        self._planes.changed.connect(self._redraw)

    def set_on_view(self, on_view: bool) -> None:
        self._planes.watch(self, on_view)
        self._redraw()

    def changeEvent(self, event: QEvent) -> None:
        if is_restyling(event):
            self._redraw()

    def _redraw(self) -> None:
        planes, plane = self._planes, self._planes.current
        if not self.isVisible():
            return
        if plane is None:
            self._cells.show_message(planes.excuse or "The costs appear once a plane is analysed.")
            self._gaps.show_message(" ")
            return
        report, own = plane.report, (plane.automatic or plane).report
        if own.cost_curve:
            stop = sum(own.kept)
            least = dict(own.cost_curve)[stop]
            self._cells.set_titles("cells left", f"Estimated KiB more than with {stop} cells")
            self._cells.set_x_ticks([(n, str(n)) for n, _ in own.cost_curve if n % 2 == stop % 2])
            _plot(self._cells, own.cost_curve, stop, least)
        else:
            self._cells.show_message(f"{planes.choice.title} drops no cells on this plane.")
        if report.k_curve:
            chosen = f"K = {report.k}" if report.k else f"stored {report.stored_as}"
            self._gaps.set_titles("K", f"KiB of the gaps alone: {chosen}")
            curve = [(_octave(k), nbytes) for k, nbytes in report.k_curve]
            self._gaps.set_x_ticks([(n, str(2**n)) for n in range(0, 20, 2)])
            _plot(self._gaps, curve, _octave(report.k) if report.k else None)
        else:
            self._gaps.show_message(f"This plane has no gap code ({report.stored_as}).")


def _octave(k: int) -> float:
    return float(np.log2(max(k, 0.5)))


def _plot(
    chart: Chart, points: Sequence[tuple[float, float]], chosen: float | None, zero: float = 0
) -> None:
    x, nbytes = np.array(sorted(points), float).T
    y, colour = (nbytes - zero) / 1024, colours().accent
    chart.mark([] if chosen is None else [Dot(chosen, float(np.interp(chosen, x, y)), colour)])
    top = min(y.max(), (_SHOWN_RISE * nbytes.min() - zero) / 1024)
    spare = 0.08 * max(top - y.min(), 0.01)
    series = Series(x, y, colour, dotted=len(x) < 30)
    chart.show_series([series], (x[0] - 0.2, x[-1] + 0.2), (y.min() - spare, top + spare))

"""The page of the plane strip: which lossless codec, which component, and what they come to."""

from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.model.inspection import PREDICTORS
from app.viewer.model.plane_captions import RESIDUALS_ARE, colours_in_words
from app.viewer.model.scene import Mode
from app.viewer.theme import scaled_font
from app.viewer.views.plane_strip import PlaneStrip
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    TOOLTIP,
    Align,
    ElidedLabel,
    button,
    column,
    combo,
    holder,
    row,
    tooltip,
)
from codec.comparison.candidates import Choice
from codec.contract.insight import Samples

_HELP = (
    "The picture as a lossless codec sees it: one black and white plane for each bit of its "
    "samples, the most significant first."
)
_OVERVIEW = f"Lossy above, lossless here. White dots are {RESIDUALS_ARE}"
_LABELLED = (Samples.RANKS, Samples.INDICES, Samples.GUESSES)
_COMPONENT_HELP = "Colour is coded as several components, each with its own planes."


class BitPlanesPage(Page):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__("Bit planes", _HELP)
        self._document = document
        planes, strip = document.planes, PlaneStrip(document)
        self._key = ElidedLabel()
        self._key.setObjectName("residualKey")
        self._key.setFont(scaled_font(self, 0.88))
        self.setLayout(column(holder(row(self._key, margins=(10, 0))), strip))
        self.main_control = strip
        self._codec = combo("Lossless codec", "The codec whose planes are shown.", flat=True)
        self._codec.setObjectName("planeCodec")
        for entry in PREDICTORS:
            self._codec.addItem(entry.title, entry.name)
            self._codec.setItemData(self._codec.count() - 1, tooltip(entry.summary), TOOLTIP)
        self._codec.activated.connect(lambda: planes.choose(Choice(self._codec.currentData())))
        self._component = combo("Component", _COMPONENT_HELP, flat=True)
        self._component.setObjectName("planeComponent")
        self._component.activated.connect(lambda index: planes.select(planes.bit, index))
        self._summary = ElidedLabel(Align.AlignRight)
        self._summary.setObjectName("planeSummary")
        self._spent = button(actions["bits_spent"], flat=True)
        self.controls.setLayout(row(self._summary, self._spent, self._codec, self._component))
        planes.changed.connect(self._follow)
        for signal in (planes.changed, document.scene.changed, document.scene.rearranged):
            signal.connect(self._explain)
        self._explain()

    def set_on_view(self, on_view: bool) -> None:
        self._document.planes.watch(self, on_view)

    def _follow(self) -> None:
        planes = self._document.planes
        self._codec.setCurrentIndex(self._codec.findData(planes.choice.name))
        names = list(planes.analysis.components) if planes.analysis else []
        if names != [self._component.itemText(at) for at in range(self._component.count())]:
            self._component.clear()
            self._component.addItems(names)
        self._component.setCurrentIndex(planes.component)
        self._component.setVisible(len(names) > 1)
        self._spent.setVisible(planes.current is not None and planes.current.spent is not None)
        self._summary.show_text(self._total())

    def _explain(self) -> None:
        """A narrow window drops the last clauses."""
        scene, plane = self._document.scene, self._document.planes.current
        if scene.is_plane:
            clauses = [colours_in_words(scene.plane, diff=scene.mode is Mode.DIFF)]
        else:
            clauses = [_OVERVIEW]
        if plane and plane.analysis.samples[plane.report.component] in _LABELLED:
            clauses.append(f"planes: {plane.meaning}")
        clauses.append("Esc goes back to the pictures" if scene.is_plane else "click a plane")
        self._key.show_text(" · ".join(clauses))

    def _total(self) -> str:
        """Of the whole file or, for a large or a cut one, of the component on view."""
        planes, source = self._document.planes, self._document.source
        bits = [bit for bit in range(planes.depth) if not planes.is_lost(bit)]
        coded = [plane for plane in map(planes.plane, bits) if plane]
        if source is None or planes.analysis is None or len(coded) < len(bits):
            return ""
        nbytes, raw = (
            sum(plane.report.nbytes for plane in coded),
            source.pixel_count * len(bits) / 8,
        )
        size_text = self._document.results.size_text
        if planes.analysis.lost:
            count = sum(planes.analysis.depths)
            clauses = [f"Cut file: {count - len(planes.analysis.lost)} of {count} planes"]
        elif source.picture.damaged:
            clauses = [f"Damaged picture: {size_text(nbytes)} in these planes"]
        else:
            what = f"After frame {source.frame - 1}" if planes.analysis.follows else "These planes"
            if planes.file_bytes is not None:
                what, nbytes, raw = "Lossless file", planes.file_bytes, source.picture.raw_bytes
            clauses = [
                f"{what}: {size_text(nbytes)}",
                f"{100 * nbytes / raw:.0f} % of raw",
            ]
        if costliest := planes.costliest:
            clauses.insert(1, f"{costliest.name.rpartition(', ')[2]} costs most")
        return " · ".join(clauses)

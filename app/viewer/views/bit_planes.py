"""The page of the plane strip: which lossless codec, which component, and what they come to."""

from app.viewer.actions import Actions
from app.viewer.model.choice import Choice
from app.viewer.model.document import Document
from app.viewer.views.plane_strip import PlaneStrip
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import TOOLTIP, Align, ElidedLabel, button, column, combo, row, tooltip
from codec import catalog
from codec.base.units import format_bytes
from codec.contract.entry import Family
from codec.measures import efficiency

_HELP = (
    "The picture as a lossless codec sees it: one black and white plane for each bit of its "
    "samples, the most significant first."
)
_COMPONENT_HELP = "Colour is coded as several components, each with its own planes."


class BitPlanesPage(Page):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__("Bit planes", _HELP)
        self._document = document
        planes, strip = document.planes, PlaneStrip(document)
        self.setLayout(column(strip))
        self.main_control = strip
        self._codec = combo("Lossless codec", "The codec whose planes are shown.", flat=True)
        self._codec.setObjectName("planeCodec")
        for entry in catalog.CODECS.values():
            if entry.family is Family.LOSSLESS:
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

    def _total(self) -> str:
        """Of the whole file or, for a large picture, of the component on view."""
        planes, source = self._document.planes, self._document.source
        reports = [plane.report for plane in map(planes.plane, range(planes.depth)) if plane]
        if source is None or not reports or len(reports) < planes.depth:
            return ""
        if planes.file_bytes is not None:
            what, nbytes, raw = "Lossless file", planes.file_bytes, source.picture.raw_bytes
        else:
            what, nbytes = "These planes", sum(report.nbytes for report in reports)
            raw = -(-source.pixel_count * planes.depth // 8)
        saved = efficiency.compression_efficiency(raw, nbytes)
        gain = f"saves {saved:.0f} %" if saved >= 0 else f"grows by {-saved:.0f} %"
        costliest = max(reports, key=lambda report: report.nbytes).bit
        remark = f" · bit {costliest} costs most" if len(reports) > 1 else ""
        return f"{what}: {format_bytes(nbytes)} · {gain}{remark}"

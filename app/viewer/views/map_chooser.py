"""What one pane shows of the plane: its bits, or a predictor's residuals."""

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QWidget

from app.viewer.model.document import LEFT
from app.viewer.model.inspection import MIXER, PREDICTORS, Inspection, Map
from app.viewer.widgets import TOOLTIP, combo, label, row, tooltip

_HEADINGS = {
    Map.RESIDUALS: "Residual map",
    Map.OVER_PLANE: "Residuals over the plane",
    Map.OVER_PICTURE: "Residuals over the picture",
    Map.SPENT: "Cost of each pixel",
}


class MapChooser(QWidget):
    def __init__(self, inspection: Inspection, pane: int) -> None:
        super().__init__()
        self._inspection, self._pane = inspection, pane
        name = "Left" if pane == LEFT else "Right"
        help_text = f"What the {name.lower()} pane shows. Give each a predictor to compare the two."
        self.maps = maps = combo(f"{name} map", help_text)
        maps.setObjectName(f"{name.lower()}Map")
        maps.addItem("Plane")
        self._items = {(Map.PLANE, ""): 0}
        model = maps.model()
        assert isinstance(model, QStandardItemModel)
        for kind, heading in _HEADINGS.items():
            maps.addItem(heading)
            model.item(maps.count() - 1).setEnabled(False)
            for entry in PREDICTORS:
                if kind is not Map.SPENT or entry.name == MIXER:
                    self._items[kind, entry.name] = maps.count()
                    maps.addItem(f"{entry.title} {kind.value}")
                    maps.setItemData(maps.count() - 1, tooltip(entry.summary), TOOLTIP)
        maps.activated.connect(lambda item: inspection.show(pane, *self._meaning_of(item)))
        layout = row(label(name, muted=True), maps, spacing=4)
        layout.setContentsMargins(8, 0, 0, 0)
        self.setLayout(layout)
        inspection.changed.connect(self._follow)

    def _meaning_of(self, item: int) -> tuple[Map, str]:
        return next(meaning for meaning, place in self._items.items() if place == item)

    def _follow(self) -> None:
        kind = self._inspection.map_of(self._pane)
        predictor = "" if kind is Map.PLANE else self._inspection.choice_of(self._pane).name
        self.maps.setCurrentIndex(self._items[kind, predictor])

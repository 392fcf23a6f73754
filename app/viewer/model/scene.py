"""What the two panes show: the sides, or a plane or a stream under inspection, and how."""

from enum import Enum, auto
from functools import lru_cache

from PySide6.QtCore import QObject, Signal

from app.viewer.model.captions import shown_error_map, shown_side
from app.viewer.model.inside import MAP_TITLES, Inside
from app.viewer.model.inspection import Inspection, Map
from app.viewer.model.layers import Difference, DraftDifference, HeatMap, Layer, Still
from app.viewer.model.overlays import Overlay
from app.viewer.model.plane_captions import shown_plane
from app.viewer.model.planes import Planes
from app.viewer.model.shown import BUSY, CANCELLED, Scale, Shown
from app.viewer.model.side import ORIGINAL, Side
from app.viewer.model.source import Source
from codec.base.units import format_bytes

GAINS = (1, 2, 4, 8, 16, 32, 64)
_BANDS = "L, H: low or high frequencies across, then down · level 1 is the finest"


class Mode(Enum):
    SIDE = "Side"
    WIPE = "Wipe"
    FLICKER = "Flicker"
    DIFF = "Diff"


class Subject(Enum):
    PICTURES = auto()
    PLANE = auto()  # a bit plane, and what its predictors make of it
    COEFFICIENTS = auto()  # the subbands and which coefficients are significant
    BLOCK_COST = auto()  # the decoded picture and the bits spent on each block


class Scene(QObject):
    changed = Signal()
    rearranged = Signal()  # the mode, the subject or the wipe's position
    pointed = Signal()

    def __init__(
        self, parent: QObject, sides: tuple[Side, Side], planes: Planes, inside: Inside
    ) -> None:
        super().__init__(parent)
        self.subject = Subject.PICTURES
        self.wipe = 0.5
        self.gain = 8
        self.maps_errors = False  # Diff shows each side's error map, not one difference
        self.pointer: tuple[int, int] | None = None
        self.pointed_pane = 1
        self.shown = (Shown(), Shown())
        self.plane = Inspection(self, planes)
        self._mode, self._diffed = Mode.SIDE, Subject.PICTURES
        self._source: Source | None = None
        self._sides, self._planes, self._inside = sides, planes, inside
        self._difference = lru_cache(maxsize=1)(_difference)
        self._choices = [side.choice for side in sides]
        self.plane.changed.connect(self._follow_plane)
        inside.changed.connect(self._compose)
        for side in sides:
            side.changed.connect(self._follow_sides)

    @property
    def mode(self) -> Mode:
        """A difference is shown only of the subject that it was asked for."""
        is_void = self.subject is not self._diffed
        return Mode.SIDE if self._mode is Mode.DIFF and is_void else self._mode

    @property
    def shows_error_maps(self) -> bool:
        return self.maps_errors and self.mode is Mode.DIFF and not self.is_inspecting

    @property
    def arrangement(self) -> Mode:
        """Of the panes: each side has an error map of its own."""
        return Mode.SIDE if self.shows_error_maps else self.mode

    @property
    def is_inspecting(self) -> bool:
        return self.subject is not Subject.PICTURES

    @property
    def is_plane(self) -> bool:
        return self.subject is Subject.PLANE

    @property
    def studied(self) -> tuple[int, int] | None:
        """The pixel whose story is told."""
        return self.plane.pinned or self.pointer if self.is_plane else None

    @property
    def shows_bits_spent(self) -> bool:
        return self.is_plane and self.plane.map_of(1) is Map.SPENT

    def toggle_bits_spent(self) -> None:
        self.plane.show(1, Map.RESIDUALS if self.shows_bits_spent else Map.SPENT)
        self.inspect(Subject.PLANE)

    def offers(self, mode: Mode) -> bool:
        """A stream's two maps are of different things, and have no difference."""
        return mode is not Mode.DIFF or self.subject in (Subject.PICTURES, Subject.PLANE)

    def load(self, source: Source) -> None:
        self._source, self.pointer = source, None
        self._difference.cache_clear()
        self.inspect(Subject.PICTURES)

    def set_mode(self, mode: Mode) -> None:
        if not self.offers(mode):
            return
        if mode is Mode.DIFF and self.is_plane:
            self.plane.find_rival()
        self._mode, self._diffed = mode, self.subject
        self._compose()
        self.rearranged.emit()

    def set_wipe(self, wipe: float) -> None:
        self.wipe = min(max(wipe, 0.0), 1.0)
        self.rearranged.emit()

    def set_gain(self, gain: int) -> None:
        self.gain, self.maps_errors = gain, False
        self.set_mode(Mode.DIFF)

    def toggle_error_maps(self) -> None:
        self.maps_errors = not self.shows_error_maps
        self.set_mode(Mode.DIFF if self.maps_errors else Mode.SIDE)

    def inspect(self, subject: Subject) -> None:
        self.subject = subject
        self.plane.set_on_view(self.is_plane)
        self._planes.watch(self, self.is_plane)
        self._inside.watch(self, subject in (Subject.COEFFICIENTS, Subject.BLOCK_COST))
        self._compose()
        self.rearranged.emit()

    def maps(self) -> dict[str, Layer]:
        """Those of the current plane and of the stream, as far as they have been worked out."""
        maps: dict[str, Layer] = {}
        if plane := self._planes.current:
            name = self._planes.current_name
            maps |= {f"Residuals of {name}": plane.residual, f"Plane of {name}": plane.bits}
            maps |= {f"Bits spent on {name}": plane.spent} if plane.spent else {}
            coloured = (shown for shown in self.shown if isinstance(shown.layer, Overlay))
            maps |= {f"{s.title}, {name}, in colour": s.layer for s in coloured if s.layer}
        for side in self._sides:
            if isinstance(side.error_map, HeatMap):
                maps[f"Errors of {side.title}"] = side.error_map
        if look := self._inside.look:
            maps |= zip(MAP_TITLES, look.maps, strict=True)
        return maps

    def point(self, pixel: tuple[int, int] | None, pane: int) -> None:
        if (pixel, pane) != (self.pointer, self.pointed_pane):
            self.pointer, self.pointed_pane = pixel, pane
            self.pointed.emit()

    def _follow_sides(self) -> None:
        """A codec that is chosen for a side is meant to be seen."""
        before, self._choices = self._choices, [side.choice for side in self._sides]
        if self.is_plane and before != self._choices:
            self.inspect(Subject.PICTURES)
        self._compose()

    def _follow_plane(self) -> None:
        if not self.is_plane:
            return
        is_diff = self._mode is Mode.DIFF and self._diffed is Subject.PLANE
        if is_diff and not self.plane.has_rival:
            self.set_mode(Mode.SIDE)
        self._compose()

    def _compose(self) -> None:
        source = self._source
        for side in self._sides:
            side.watch_error_map(self.shows_error_maps)
        if source is None:
            shown = (Shown(), Shown())
        elif self.is_plane:
            shown = shown_plane(self.plane, source.still, diff=self.mode is Mode.DIFF)
        elif self.is_inspecting:
            shown = self._stream(source)
        elif self.shows_error_maps:
            left, right = (shown_error_map(side, source) for side in self._sides)
            shown = (left, right)
        else:
            left, right = (shown_side(side, source) for side in self._sides)
            shown = (left, self._compared(left, right) if self.mode is Mode.DIFF else right)
        if shown != self.shown:
            self.shown = shown
            self.changed.emit()

    def _compared(self, left: Shown, right: Shown) -> Shown:
        if left.message or right.message or left.layer is None or right.layer is None:
            return right if right.message else left
        layer = self._difference(left.layer, right.layer, self.gain)
        title = f"|{left.title} − {right.title}| × {self.gain}"
        return Shown(layer, title, right.detail if self._sides[0].choice == ORIGINAL else "")

    def _stream(self, source: Source) -> tuple[Shown, Shown]:
        look, side = self._inside.look, self._inside.side
        if look is None or side is None:
            waiting = CANCELLED if self._inside.cancelled else BUSY
            message = waiting if side else "Neither side has an embedded stream."
            return Shown(source.still, message=message), Shown(source.still, message=message)
        insight = look.insight
        if self.subject is Subject.BLOCK_COST:
            block = f"{insight.block_size}×{insight.block_size}"
            scale = Scale("0", f"{look.maps[2].top:,.0f} bits")
            spent = Shown(look.maps[2], MAP_TITLES[2], f"{block} pixels", scale=scale)
            return shown_side(side, source), spent
        counts = f"{insight.significant_count:,} of {insight.coefficient_count:,}"
        size = f"{look.title} · {format_bytes(look.nbytes)}"
        magnitudes = Scale("0", f"magnitude {look.maps[0].top:,.0f}")
        shares = Scale("none", f"{100 * look.maps[1].top:.0f} % significant")
        left = Shown(look.maps[0], MAP_TITLES[0], size, remark=_BANDS, scale=magnitudes)
        right = Shown(look.maps[1], MAP_TITLES[1], counts, scale=shares)
        levels = insight.levels
        return left._replace(subband_levels=levels), right._replace(subband_levels=levels)


def _difference(left: Layer, right: Layer, gain: int) -> Layer:
    if isinstance(left, Still) and isinstance(right, Still):
        return Difference(left, right, gain)
    return DraftDifference(left, right, gain)

"""What the two panes show: the sides, or a plane or a stream under inspection, and how."""

from enum import Enum, auto
from functools import lru_cache

from PySide6.QtCore import QObject, Signal

from app.viewer.model.captions import shown_side
from app.viewer.model.choice import ORIGINAL
from app.viewer.model.inside import MAP_TITLES, Inside
from app.viewer.model.layers import Difference, DraftDifference, Layer, Still
from app.viewer.model.planes import Planes
from app.viewer.model.shown import BUSY, CANCELLED, Scale, Shown
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from codec.base.units import format_bytes

GAINS = (1, 2, 4, 8, 16, 32, 64)


class Mode(Enum):
    SIDE = "Side"
    WIPE = "Wipe"
    FLICKER = "Flicker"
    DIFF = "Diff"


class Subject(Enum):
    PICTURES = auto()
    PLANE = auto()  # a bit plane and its residual map
    PLANE_COST = auto()  # a bit plane and the bits spent on it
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
        self.pointer: tuple[int, int] | None = None
        self.shown = (Shown(), Shown())
        self._mode = Mode.SIDE
        self._source: Source | None = None
        self._sides, self._planes, self._inside = sides, planes, inside
        self._difference = lru_cache(maxsize=1)(_difference)
        for part in (*sides, planes, inside):
            part.changed.connect(self._compose)

    @property
    def mode(self) -> Mode:
        """Maps have no difference worth showing, so they stand side by side instead."""
        return Mode.SIDE if self._mode is Mode.DIFF and self.is_inspecting else self._mode

    @property
    def is_inspecting(self) -> bool:
        return self.subject is not Subject.PICTURES

    def load(self, source: Source) -> None:
        self._source, self.pointer = source, None
        self._difference.cache_clear()
        self.inspect(Subject.PICTURES)

    def set_mode(self, mode: Mode) -> None:
        self._mode = mode
        self.inspect(Subject.PICTURES if mode is Mode.DIFF else self.subject)

    def set_wipe(self, wipe: float) -> None:
        self.wipe = min(max(wipe, 0.0), 1.0)
        self.rearranged.emit()

    def set_gain(self, gain: int) -> None:
        self.gain = gain
        self.set_mode(Mode.DIFF)

    def inspect(self, subject: Subject) -> None:
        self.subject = subject
        self._planes.watch(self, subject in (Subject.PLANE, Subject.PLANE_COST))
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
        if look := self._inside.look:
            maps |= zip(MAP_TITLES, look.maps, strict=True)
        return maps

    def point(self, pixel: tuple[int, int] | None) -> None:
        self.pointer = pixel
        self.pointed.emit()

    def _compose(self) -> None:
        source = self._source
        if source is None:
            shown = (Shown(), Shown())
        elif self.subject in (Subject.PLANE, Subject.PLANE_COST):
            shown = self._plane(source)
        elif self.is_inspecting:
            shown = self._stream(source)
        else:
            left, right = (shown_side(side, source) for side in self._sides)
            shown = (left, self._compared(left, right, source) if self.mode is Mode.DIFF else right)
        if shown != self.shown:
            self.shown = shown
            self.changed.emit()

    def _compared(self, left: Shown, right: Shown, source: Source) -> Shown:
        if left.message or right.message or left.layer is None or right.layer is None:
            return right if right.message else left
        layer = self._difference(left.layer, right.layer, self.gain, source)
        title = f"|{left.title} − {right.title}| × {self.gain}"
        return Shown(layer, title, right.detail if self._sides[0].choice == ORIGINAL else "")

    def _plane(self, source: Source) -> tuple[Shown, Shown]:
        planes, plane = self._planes, self._planes.current
        name = f"Plane of {planes.current_name}"
        if plane is None:
            waiting = Shown(source.still, name, "", planes.excuse or BUSY)
            return waiting, waiting
        report = plane.report
        size = f"{format_bytes(report.nbytes)} · {report.stored_as}"
        if self.subject is Subject.PLANE_COST and plane.spent is not None:
            scale = Scale("0", f"{plane.spent.top:.2g} bits or more")
            other = Shown(plane.spent, "Bits spent", size, scale=scale)
        else:
            other = Shown(plane.residual, "Residuals", f"{report.residual_count:,} · {size}")
        return Shown(plane.bits, name, planes.choice.title), other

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
        return (
            Shown(look.maps[0], MAP_TITLES[0], f"{look.title} · {format_bytes(look.nbytes)}"),
            Shown(look.maps[1], MAP_TITLES[1], counts),
        )


def _difference(left: Layer, right: Layer, gain: int, source: Source) -> Layer:
    if isinstance(left, Still) and isinstance(right, Still):
        return Difference(left, right, gain * 255 / (source.levels.white - source.levels.black))
    return DraftDifference(left, right, gain)

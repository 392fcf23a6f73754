"""The components that a picture is coded as, and the order of their planes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import PAST, Cell, is_past
from codec.families.fh.probes import Probe

#: The picture's channels in the order of the components. Green leads: it is most of the luma.
CHANNEL_ORDER = {1: (0,), 2: (0, 1), 3: (1, 0, 2), 4: (1, 0, 2, 3)}
_NAMES = {1: ("grey",), 2: ("grey", "alpha"), 3: ("G", "R", "B"), 4: ("G", "R", "B", "alpha")}


class Plane(NamedTuple):
    component: int
    bit: int


@dataclass(frozen=True, eq=False)
class Component:
    depth: int  # how many planes it has
    lift: int = 0  # its bit b is about as significant as bit b + lift of a sample
    table: Array | None = None  # uint16, (N, 1) values or (N, channels) colours, which it indexes
    zero: int | None = None  # set if the first component is subtracted, and this is added


@dataclass(frozen=True, eq=False)
class Layout:
    channels: int
    depth: int  # of the picture's samples
    components: tuple[Component, ...]  # one a channel, or a single index into a palette
    follows: bool = False  # the previous frame's samples come after the picture's own

    @classmethod
    def plain(cls, channels: int, depth: int) -> "Layout":
        return cls(channels, depth, (Component(depth),) * channels)

    @property
    def is_plain(self) -> bool:
        return all(part.table is None and part.zero is None for part in self.components)

    @property
    def palette(self) -> Array | None:
        return self.components[0].table if len(self.components) < self.channels else None

    @property
    def names(self) -> tuple[str, ...]:
        if self.palette is not None:
            return ("index",)
        return tuple(
            name + "−G" * (part.zero is not None) + " rank" * (part.table is not None)
            for name, part in zip(_NAMES[self.channels], self.components, strict=True)
        )

    @cached_property
    def planes(self) -> list[Plane]:
        """The most significant first; but the very first is one that shows a picture by itself."""
        parts = self.components
        planes = [Plane(c, bit) for c, part in enumerate(parts) for bit in range(part.depth)]
        leader = Plane(0, parts[0].depth - 1)
        return sorted(planes, key=lambda p: (p != leader, -p.bit - parts[p.component].lift))

    def plane_under(self, cell: Cell, predicted: Plane) -> Plane | None:
        """The plane in which a cell of the probe lies, if the picture has it."""
        component = predicted.component - cell.channel % PAST
        if component < 0 or (is_past(cell) and not self.follows):
            return None
        own, other = self.components[predicted.component], self.components[component]
        bit = predicted.bit + own.lift + cell.plane - other.lift
        component += len(self.components) * is_past(cell)
        return Plane(component, bit) if 0 <= bit < other.depth else None

    def taps(self, cells: Probe, predicted: Plane) -> Array:
        """The cells as `codec.families.fh.scan` takes them. The picture must have their planes."""
        rows = [(*plane, c.dx, c.dy) for c in cells if (plane := self.plane_under(c, predicted))]
        return np.array(rows, np.int64).reshape(len(cells), 4)

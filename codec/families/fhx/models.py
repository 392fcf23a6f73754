"""The four models. Each is imported, and so compiled, only when a picture needs it."""

from collections.abc import Sequence
from enum import IntEnum
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.layout import Component


class Probe(NamedTuple):
    """What the inspector calls some of the mixer's inputs."""

    name: str
    cells: tuple[Cell, ...]
    lanes: Sequence[int]


class ModelModule(Protocol):
    def start(self, height: int, width: int, components: list[Component]) -> tuple[Any, ...]:
        """The state in which a tile begins."""

    def code_rows(self, stream: Any, rows: Array, *state: Any) -> None:
        """Encode the tile's next rows, uint16 shaped (H, W, components), or decode into them.

        A sequel takes those rows of the previous frame before its state.
        """

    def probes(self, component: int | None) -> list[Probe]:
        """What is mixed for the bits of a component, or with None for a drawing's guesses."""


class Model(IntEnum):
    """The number is the file's first parameter byte."""

    BILEVEL = 0
    PHOTO = 1
    DRAWING = 2
    SEQUEL = 3  # any frame that follows another

    @property
    def module(self) -> ModelModule:
        return import_module(f"codec.families.fhx.{self.name.lower()}")

    @property
    def guesses(self) -> bool:
        """Whether it tries whole pixels before it codes their samples."""
        return self in (Model.DRAWING, Model.SEQUEL)

    @property
    def tile_side(self) -> int:
        """A few seconds' work. Letters and shapes pay for a longer memory than photographs do."""
        return (2560, 1024, 2048, 1024)[self]

    @property
    def band_samples(self) -> int:
        """How much is coded between two looks at Cancel."""
        return (2**18, 2**15, 2**15, 2**15)[self]

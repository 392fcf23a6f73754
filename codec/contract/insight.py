"""Where the bits went: what the codecs tell the inspector and `planescope info`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol, runtime_checkable

from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.contract.container import Header


class Samples(Enum):
    """What a component's planes are the bits of."""

    VALUES = auto()
    DIFFERENCES = auto()  # from the first component, shifted to start at 0
    RANKS = auto()  # of each value among those that the picture uses
    INDICES = auto()  # into a palette
    GUESSES = auto()  # no bits at all: a plane is 1 where one guess at the whole pixel was right


class Contribution(NamedTuple):
    """What one of the probes that a codec mixes is worth."""

    name: str
    cells: tuple[Cell, ...]  # may be empty, for a probe that is not a set of cells
    value: float  # in the report's `contribution_unit`


class Story(NamedTuple):
    """How one bit was predicted. A codec leaves empty what it does not have."""

    bit: int
    prediction: int | None  # None if the decoder knows the bit without being told
    context: tuple[tuple[int, int], ...] = ()  # each cell in use: its index in the probe, its bit
    followers: tuple[int, int] | None = None  # how often the plane has 0 and 1 after that context
    chance: float | None = None  # that the true bit was given
    bits_spent: float | None = None

    @property
    def is_residual(self) -> bool:
        return self.prediction is not None and self.prediction != self.bit


class Explanation(Protocol):
    """The tables that a plane was coded with. Asking them codes nothing again."""

    def story(self, x: int, y: int) -> Story: ...

    def residual_without(self, cell: int, job: Job) -> Array:
        """The residual map if one of the cells in use were left out of the probe."""


@dataclass(frozen=True, eq=False)
class PlaneReport:
    """One bit plane as a lossless codec sees it. A codec leaves empty what it does not have."""

    component: int
    bit: int
    plane: Array  # bool, (H, W)
    residual: Array  # bool, (H, W): where the prediction failed
    residual_count: int
    nbytes: int
    stored_as: str  # "gaps, K = 32", "raw", "constant", ...

    cells: tuple[Cell, ...] = ()  # the starting probe; cell number n is cells[n - 1]
    sources: tuple[tuple[int, int] | None, ...] = ()  # each cell's (component, bit), if it exists
    kept: tuple[bool, ...] = ()
    estimativness: tuple[int, ...] = ()  # a dropped cell has its value at the time it fell
    drop_order: tuple[int, ...] = ()  # indices into `cells`, first to fall first
    cost_curve: tuple[tuple[int, float], ...] = ()  # (cells left, estimated bytes), past the stop
    k_curve: tuple[tuple[int, int], ...] = ()  # (K, bytes of the gap code)
    k: int | None = None
    own_plane_count: int | None = None  # the residuals of just those cells that lie in this plane

    bits_spent: Array | None = None  # float32, (H, W)
    contributions: tuple[Contribution, ...] = ()
    contribution_unit: str = ""

    explanation: Explanation | None = None  # only if it was asked for


class PlaneAnalysis(Protocol):
    """A picture split into the components that the codec really codes. Planes are done on call."""

    @property
    def components(self) -> Sequence[str]:
        """Their names, such as ("G", "R−G", "B−G"), ("grey",) or ("index",)."""

    @property
    def samples(self) -> Sequence[Samples]:
        """What each component holds."""

    @property
    def depths(self) -> Sequence[int]:
        """How many planes each component has."""

    @property
    def lost(self) -> Collection[tuple[int, int]]:
        """The (component, bit) of each plane that was cut off the file. It has no report."""

    @property
    def follows(self) -> bool:
        """Whether the picture is predicted from the previous frame too."""

    @property
    def switchable(self) -> bool:
        """Whether `report` takes `kept`."""

    def report(
        self,
        component: int,
        bit: int,
        job: Job,
        kept: Sequence[bool] | None = None,
        *,
        explained: bool = False,
    ) -> PlaneReport:
        """Code one plane; with `kept`, using just those cells of the starting probe."""

    def under(self, name: str, **options: Any) -> "PlaneAnalysis":
        """The very same planes, as another codec of the same backend would code them."""


@runtime_checkable
class KeepsPlanesApart(Protocol):
    """A backend whose files, when cut, still hold their upper planes whole."""

    def analyse_file(
        self, header: Header, sections: list[bytes], name: str, job: Job, **options: Any
    ) -> PlaneAnalysis:
        """The planes that are left, in the file's own components, as `name` codes them."""


@dataclass(frozen=True, eq=False)
class StreamInsight:
    """An embedded stream at one length. The maps of a large picture are reduced to fit a view."""

    plane: int  # the bit plane being coded
    significant_count: int
    coefficient_count: int
    subbands: Array  # float32, 2-D: magnitudes of the first component so far, regrouped by subband
    significant: Array  # float32, the same shape: the share of coefficients that are significant
    levels: int  # of subbands in those two maps
    block_bits: Array  # float32, 2-D: bits spent on each block of the picture
    block_size: int
    bits_by_kind: dict[str, int]  # "set tests", "pixel tests", "signs", "refinement", ...

"""Where the bits went: what the codecs tell the inspector and `planescope info`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from codec.base.job import Job
from codec.base.picture import Array


class Cell(NamedTuple):
    """One cell of a probe, relative to the predicted bit. Rows are scanned from the top."""

    dx: int  # to the right
    dy: int  # downwards
    plane: int = 0  # how many planes more significant
    channel: int = 0  # how many components earlier


class Contribution(NamedTuple):
    """What one of the probes that a codec mixes is worth."""

    name: str
    cells: tuple[Cell, ...]  # may be empty, for a probe that is not a set of cells
    value: float  # in the report's `contribution_unit`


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
    kept: tuple[bool, ...] = ()
    estimativness: tuple[int, ...] = ()  # a dropped cell has its value at the time it fell
    drop_order: tuple[int, ...] = ()  # indices into `cells`, first to fall first
    cost_curve: tuple[tuple[int, float], ...] = ()  # (cells left, estimated bytes), past the stop
    k_curve: tuple[tuple[int, int], ...] = ()  # (K, bytes of the gap code)
    k: int | None = None

    bits_spent: Array | None = None  # float32, (H, W)
    contributions: tuple[Contribution, ...] = ()
    contribution_unit: str = ""


class PlaneAnalysis(Protocol):
    """A picture split into the components that the codec really codes. Planes are done on call."""

    @property
    def components(self) -> Sequence[str]:
        """Their names, such as ("G", "R−G", "B−G"), ("grey",) or ("index",)."""

    @property
    def depths(self) -> Sequence[int]:
        """How many planes each component has."""

    @property
    def switchable(self) -> bool:
        """Whether `report` takes `kept`."""

    def report(
        self, component: int, bit: int, job: Job, kept: Sequence[bool] | None = None
    ) -> PlaneReport:
        """Code one plane; with `kept`, using just those cells of the starting probe."""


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

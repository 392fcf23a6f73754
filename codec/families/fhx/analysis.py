"""What the inspector shows: the encoder is run once with its ledger on, for all planes."""

import threading
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.insight import Contribution, PlaneReport, Samples, Story
from codec.families.fhx.bit_costs import (
    GUESS_PLANES,
    MARK_COSTS,
    MARK_MISSED,
    PLANES_EACH,
    new_ledger,
)
from codec.families.fhx.layout import Component
from codec.families.fhx.models import Model
from codec.families.fhx.plan import Plan
from codec.families.fhx.rows import LANES
from codec.families.fhx.section import band_pixels, encode_tile, raw_length
from codec.families.fhx.tiles import Advance, Tile, cut, for_each, strips

_WAIT_SECONDS = 0.05
_NOT_SWITCHABLE = "fh-x weighs its probes as it goes, so their cells cannot be switched"


class _Account(NamedTuple):
    """A tile's ledger when it is done."""

    tile: Tile
    raw: bool
    bits: Array
    savings: Array
    marks: list[tuple[Tile, dict[int, bytes]]]  # for each band, deflated, by the ledger's plane


class _Entries(NamedTuple):
    """An `Explanation`: one plane of the ledger."""

    accounts: list[_Account]
    number: int
    packed_bits: Array
    is_stored: bool

    def story(self, x: int, y: int) -> Story:
        bit = int(self.packed_bits[y, x >> 3]) >> (7 - x % 8) & 1
        account = next((each for each in self.accounts if _holds(each.tile, x, y)), None)
        if account is None:  # a constant picture has no tiles
            return Story(bit, None, bits_spent=0)
        band, planes = next(each for each in account.marks if _holds(each[0], x, y))
        mark = _inflated(planes[self.number], band)[y - band.top, x - band.left]
        cost = float(MARK_COSTS[mark])
        spent = float(self.is_stored) if account.raw else cost
        if not mark:
            return Story(bit, None, bits_spent=spent)
        return Story(bit, bit ^ int(MARK_MISSED[mark]), chance=2**-cost, bits_spent=spent)

    def residual_without(self, cell: int, job: Job) -> Array:
        raise CodecError(_NOT_SWITCHABLE)


class Analysis:
    """A `PlaneAnalysis`. A drawing has one more component, "guesses", with a plane for each."""

    switchable = False
    lost = ()

    def __init__(self, plan: Plan, model: Model) -> None:
        self._plan, self._model, self.follows = plan, model, plan.past is not None
        self.components = [component.name(plan.pixels.shape[2]) for component in plan.components]
        self.samples = [_samples_of(component) for component in plan.components]
        self.depths = [max(component.high.bit_length(), 1) for component in plan.components]
        if model.guesses:
            self.components.append("guesses")
            self.samples.append(Samples.GUESSES)
            self.depths.append(GUESS_PLANES)
        self._accounts: list[_Account] | None = None
        self._lock = threading.Lock()

    def under(self, name: str, **options: Any) -> "Analysis":
        return self

    def report(
        self,
        component: int,
        bit: int,
        job: Job,
        kept: Sequence[bool] | None = None,
        *,
        explained: bool = False,
    ) -> PlaneReport:
        if kept is not None:
            raise CodecError(_NOT_SWITCHABLE)
        if not (0 <= component < len(self.depths) and 0 <= bit < self.depths[component]):
            raise CodecError(f"the picture has no bit {bit} in component {component}")
        accounts = self._measured(job)
        number = PLANES_EACH * component + bit
        marks = np.zeros(self._plan.pixels.shape[:2], np.uint8)
        for band, planes in (item for account in accounts for item in account.marks):
            marks[band.place] = _inflated(planes[number], band)

        guesses = component == len(self._plan.components)
        stored = not guesses and self._plan.components[component].planes > 0
        spent, bits, savings = MARK_COSTS[marks], 0.0, np.zeros(LANES)
        for account in accounts:
            if account.raw:
                spent[account.tile.place] = stored
                bits += account.tile.area * stored
            else:
                bits += account.bits[number]
                savings += account.savings[number]
        probes = self._model.module.probes(None if guesses else component)
        residual = MARK_MISSED[marks]
        plane = (marks & 1).view(bool) if guesses else self._plane(component, bit)
        entries = _Entries(accounts, number, np.packbits(plane, 1), stored) if explained else None
        job.report(1)
        return PlaneReport(
            component,
            bit,
            plane=plane,
            residual=residual,
            residual_count=int(np.count_nonzero(residual)),
            nbytes=round(bits / 8),
            stored_as=_stored_as(accounts, stored or guesses),
            bits_spent=spent,
            contributions=tuple(
                Contribution(name, cells, float(savings[list(lanes)].sum()) / 8)
                for name, cells, lanes in probes
            ),
            contribution_unit="bytes saved",
            explanation=entries,
        )

    def _plane(self, component: int, bit: int) -> Array:
        height, width, _ = self._plan.pixels.shape
        plane = np.empty((height, width), bool)
        read = self._plan.readers[component]
        for band in strips(height, width):
            plane[band.place] = read(self._plan.pixels[band.place]) >> bit & 1
        return plane

    def _measured(self, job: Job) -> list[_Account]:
        """The first caller does the work. The others wait, and can be cancelled meanwhile."""
        while not self._lock.acquire(timeout=_WAIT_SECONDS):
            job.report(0)
        try:
            if self._accounts is None:
                height, width, _ = self._plan.pixels.shape
                tiles = cut(height, width, self._model, self._plan.components)
                self._accounts = for_each(tiles, self._measure, job.part(0, 0.98))
            return self._accounts
        finally:
            self._lock.release()

    def _measure(self, tile: Tile, advance: Advance) -> _Account:
        components = self._plan.components
        largest = next(tile.bands(band_pixels(self._model, components)))
        ledger = new_ledger(PLANES_EACH * len(self.depths), largest.area)
        numbers = [
            PLANES_EACH * component + bit
            for component, depth in enumerate(self.depths)
            for bit in range(depth)
        ]
        marks = []

        def keep(band: Tile) -> None:
            marks.append((band, {n: _deflated(ledger.marks[n, : band.area]) for n in numbers}))
            ledger.marks[numbers] = 0
            advance(band.area)

        section = encode_tile(self._plan, self._model, tile, keep, ledger)
        raw = len(section) == raw_length(tile, components)
        return _Account(tile, raw, ledger.bits, ledger.savings, marks)


def _deflated(marks: Array) -> bytes:
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return deflater.compress(marks.data) + deflater.flush()


def _inflated(deflated: bytes, band: Tile) -> Array:
    return np.frombuffer(zlib.decompress(deflated), np.uint8).reshape(band.height, band.width)


def _holds(tile: Tile, x: int, y: int) -> bool:
    return 0 <= x - tile.left < tile.width and 0 <= y - tile.top < tile.height


def _samples_of(component: Component) -> Samples:
    if len(component.channels) > 1:
        return Samples.INDICES
    return Samples.VALUES if component.table is None else Samples.RANKS


def _stored_as(accounts: list[_Account], varies: bool) -> str:
    if not (accounts and varies):
        return "constant"
    kinds = {"raw" if account.raw else "arithmetic code" for account in accounts}
    return " and ".join(sorted(kinds))

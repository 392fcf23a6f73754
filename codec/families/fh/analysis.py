"""What the encoder does with each plane, told to the inspector."""

import threading
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.contract.insight import PlaneReport, Samples
from codec.families.fh.encoder import CodedPlane, PlaneEncoder
from codec.families.fh.estimativness import Stage, count_residuals, summed_out, where_to_stop
from codec.families.fh.explanation import PredictorTables
from codec.families.fh.layout import Component, Layout, Plane
from codec.families.fh.method import Method, Rule
from codec.families.fh.probes import Probe
from codec.families.fh.section import Storage, residual_map


class Components:
    """The samples of a layout's components. They are made when a plane is first wanted."""

    def __init__(self, layout: Layout, make: Callable[[Job], Array], plane_count: int) -> None:
        self.layout, self.lost = layout, layout.planes[plane_count:]
        self._make = make
        self._samples: Array | None = None
        self._lock = threading.Lock()

    def samples(self, job: Job) -> Array:
        with self._lock:
            if self._samples is None:
                self._samples = self._make(job)
            return self._samples


class Analysis:
    """A `PlaneAnalysis`."""

    def __init__(self, components: Components, method: Method) -> None:
        layout = components.layout
        self.components = layout.names
        self.samples = tuple(_samples_of(part, layout) for part in layout.components)
        self.depths = tuple(part.depth for part in layout.components)
        self.lost = components.lost
        self.follows = layout.follows
        self.switchable = method.rule is not Rule.PARITY
        self._components, self._layout, self._method = components, layout, method

    def under(self, name: str, **options: Any) -> "Analysis":
        return Analysis(self._components, Method(name, **options))

    def report(
        self,
        component: int,
        bit: int,
        job: Job,
        kept: Sequence[bool] | None = None,
        *,
        explained: bool = False,
    ) -> PlaneReport:
        plane = Plane(component, bit)
        if plane not in self._layout.planes:
            raise CodecError(f"the picture has no bit {bit} in component {component}")
        if plane in self.lost:
            raise CodecError(f"the file is cut before bit {bit} of component {component}")
        samples = self._components.samples(job.part(0, 0))
        encoder = PlaneEncoder(samples, self._layout, plane, self._method)
        unwanted = self._unwanted(kept, encoder)
        descent = list(encoder.descent(job, unwanted))
        if kept is None and self._method.rule is Rule.PRUNED:
            chosen = where_to_stop(iter(descent))
        else:
            chosen = descent[len(unwanted)]
        coded = encoder.code(chosen, job)

        down_to_chosen = descent[: descent.index(chosen) + 1]
        estimativness = dict.fromkeys(range(len(encoder.probe)), 0)
        for stage in down_to_chosen:
            estimativness.update(zip(stage.cells, stage.estimativness, strict=True))
        dropped = [set(a.cells).difference(b.cells).pop() for a, b in pairwise(down_to_chosen)]
        ks, sizes = coded.gap_counts.curve()
        explanation = None
        if explained:
            predictor, is_counted = coded.predictor, self._method.rule is not Rule.PARITY
            followers = encoder.followers(predictor.cells, job.part(1, 1)) if is_counted else None
            explanation = PredictorTables(encoder, samples.shape[1:], chosen, predictor, followers)
        job.report(1)
        return PlaneReport(
            component=component,
            bit=bit,
            plane=encoder.bits(),
            residual=residual_map(coded.residuals).reshape(samples.shape[1:]),
            residual_count=len(coded.residuals) - 1,
            nbytes=len(coded.section.pack()),
            stored_as=_stored_as(coded),
            cells=encoder.probe,
            sources=tuple(self._source(cell, plane) for cell in encoder.probe),
            kept=tuple(index in chosen.cells for index in range(len(encoder.probe))),
            estimativness=tuple(estimativness.values()),
            drop_order=tuple(dropped),
            cost_curve=tuple((len(s.cells), s.nbytes) for s in descent if self.switchable),
            k_curve=tuple(zip(ks.tolist(), sizes.tolist(), strict=True)),
            k=coded.k,
            own_plane_count=_own_plane_count(descent[0], encoder.probe, samples[0].size),
            explanation=explanation,
        )

    def _source(self, cell: Cell, predicted: Plane) -> Plane | None:
        """A component has the same number in either frame."""
        found = self._layout.plane_under(cell, predicted)
        return found and Plane(found.component % len(self.depths), found.bit)

    def _unwanted(self, kept: Sequence[bool] | None, encoder: PlaneEncoder) -> set[int]:
        if kept is None:
            return set()
        if not self.switchable:
            raise CodecError("the predictor of schl2 is fixed, so its cells cannot be switched")
        if len(kept) != len(encoder.probe):
            raise CodecError(f"this plane's probe has {len(encoder.probe)} cells, not {len(kept)}")
        return {index for index in encoder.usable if not kept[index]}


def _samples_of(part: Component, layout: Layout) -> Samples:
    if part.table is not None:
        return Samples.RANKS if layout.palette is None else Samples.INDICES
    return Samples.VALUES if part.zero is None else Samples.DIFFERENCES


def _own_plane_count(whole: Stage, probe: Probe, pixel_count: int) -> int:
    cells = (probe[index] for index in whole.cells)
    elsewhere = [place for place, cell in enumerate(cells) if cell.plane or cell.channel]
    return count_residuals(summed_out(whole.votes, elsewhere), pixel_count)


def _stored_as(coded: CodedPlane) -> str:
    if coded.section.storage is Storage.GAPS:
        return f"gaps, K = {coded.k}"
    if coded.section.storage is Storage.RAW:
        return "raw"
    return "no residuals" if coded.section.predictor.cells else "constant"

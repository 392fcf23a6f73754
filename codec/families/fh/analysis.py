"""What the encoder does with each plane, told to the inspector."""

import threading
from collections.abc import Sequence
from itertools import pairwise

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.insight import PlaneReport
from codec.families.fh.components import split
from codec.families.fh.encoder import CodedPlane, PlaneEncoder
from codec.families.fh.estimativness import where_to_stop
from codec.families.fh.layout import Layout, Plane
from codec.families.fh.method import Method, Rule
from codec.families.fh.section import Storage, residual_map
from codec.families.fh.threads import sized_for


class Analysis:
    """A `PlaneAnalysis`. The picture is split into its components when a plane is first wanted."""

    def __init__(self, pixels: Array, layout: Layout, method: Method) -> None:
        self.components = layout.names
        self.depths = tuple(part.depth for part in layout.components)
        self.switchable = method.rule is not Rule.PARITY
        self._pixels, self._layout, self._method = pixels, layout, method
        self._samples: Array | None = None
        self._lock = threading.Lock()

    def report(
        self, component: int, bit: int, job: Job, kept: Sequence[bool] | None = None
    ) -> PlaneReport:
        plane = Plane(component, bit)
        if plane not in self._layout.planes:
            raise CodecError(f"the picture has no bit {bit} in component {component}")
        encoder = PlaneEncoder(self._split(job.part(0, 0)), self._layout, plane, self._method)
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
        job.report(1)
        return PlaneReport(
            component=component,
            bit=bit,
            plane=encoder.bits(),
            residual=residual_map(coded.residuals).reshape(self._pixels.shape[:2]),
            residual_count=len(coded.residuals) - 1,
            nbytes=len(coded.section.pack()),
            stored_as=_stored_as(coded),
            cells=encoder.probe,
            kept=tuple(index in chosen.cells for index in range(len(encoder.probe))),
            estimativness=tuple(estimativness.values()),
            drop_order=tuple(dropped),
            cost_curve=tuple((len(s.cells), s.nbytes) for s in descent if self.switchable),
            k_curve=tuple(zip(ks.tolist(), sizes.tolist(), strict=True)),
            k=coded.k,
        )

    def _split(self, job: Job) -> Array:
        with self._lock:
            if self._samples is None:
                job = sized_for(job, self._pixels.shape)
                self._samples = split(self._pixels, self._layout, job)
            return self._samples

    def _unwanted(self, kept: Sequence[bool] | None, encoder: PlaneEncoder) -> set[int]:
        if kept is None:
            return set()
        if not self.switchable:
            raise CodecError("the predictor of schl2 is fixed, so its cells cannot be switched")
        if len(kept) != len(encoder.probe):
            raise CodecError(f"this plane's probe has {len(encoder.probe)} cells, not {len(kept)}")
        return {index for index in encoder.usable if not kept[index]}


def _stored_as(coded: CodedPlane) -> str:
    if coded.section.storage is Storage.GAPS:
        return f"gaps, K = {coded.k}"
    if coded.section.storage is Storage.RAW:
        return "raw"
    return "no residuals" if coded.section.predictor.cells else "constant"

"""A payload parsed once, so that any prefix of it can be shown at once.

Every significant coefficient and every split is stamped with the length at which it is learnt,
and refinement goes in order. So a prefix comes down to the three numbers of a `Cursor`.
"""

from functools import partial

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.insight import StreamInsight
from codec.contract.protocols import Region
from codec.families.ufersx import coding
from codec.families.ufersx.error_curve import squared_errors
from codec.families.ufersx.passes import PASSES, REFINE
from codec.families.ufersx.rendering import Prefix
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.synthesis import Cursor
from codec.families.ufersx.tree import CELL
from codec.families.ufersx.weighting import weighting_for


class Stream:
    def __init__(self, scheme: Scheme, payload: bytes, job: Job) -> None:
        self._scheme = scheme
        self._parsed = coding.read(scheme, payload, job)
        count, mask = scheme.layout.components, self._parsed.mask
        self._weightings = [weighting_for(scheme.tuning, count, c, mask) for c in range(count)]

    def render(self, length: int, region: Region, reduce: int, draft: bool, job: Job) -> Array:
        return self.prefix(length, reduce == 1 and not draft).render(region, reduce, job)

    def squared_errors(self, original: Picture, lengths: Array, job: Job) -> Array:
        last = len(self._parsed.notes) - 1
        corners = np.unique([0, *self._parsed.ends.clip(max=last), last])
        return squared_errors(self, original, corners, lengths, job)

    def insight(self, length: int, job: Job) -> StreamInsight:
        from codec.families.ufersx.insight import inspect

        return inspect(self._scheme.layout, self._parsed, self.prefix(length, False).cursor, job)

    def prefix(self, length: int, filtered: bool) -> Prefix:
        scheme, parsed = self._scheme, self._parsed
        layout, tuning = scheme.layout, scheme.tuning
        prefix = partial(Prefix, scheme, parsed, self._weightings)
        stage = int(np.searchsorted(parsed.ends, length, "right"))
        if stage == len(parsed.ends):
            return prefix(Cursor(length, 0, layout.places, tuning.centres), 0.0)
        plane, number = scheme.planes - 1 - stage // PASSES, stage % PASSES
        position = int(parsed.notes[length]["position"])
        cursor = Cursor(length, plane, position if number == REFINE else 0, tuning.centres)
        if not filtered or plane < tuning.finest_filtered_plane or length < parsed.mask_end:
            return prefix(cursor, 0.0)
        progress = (number + (position - CELL) / layout.size) / PASSES
        coarsest = scheme.components.span * tuning.sensitivities[0].gain
        return prefix(cursor, min(2 ** (plane + 1 - progress), coarsest))

"""A payload parsed once, so that any prefix of it can be shown at once.

Every significant coefficient and every split is stamped with the length at which it is learnt,
and refinement goes in order. So a prefix comes down to the three numbers of a `Cursor`.
"""

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.insight import StreamInsight
from codec.contract.protocols import Region
from codec.families.ufersx import coding
from codec.families.ufersx.colour import sample_scale
from codec.families.ufersx.error_curve import squared_errors
from codec.families.ufersx.passes import PASSES, REFINE
from codec.families.ufersx.rendering import Prefix
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.synthesis import Cursor
from codec.families.ufersx.tree import CELL

#: Below this the errors are a level or so, and the filter is not worth its time.
_FINEST_FILTERED_PLANE = 2


class Stream:
    def __init__(self, scheme: Scheme, payload: bytes, job: Job) -> None:
        self._scheme = scheme
        self._parsed = coding.read(scheme.layout, payload, scheme.planes, job)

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
        stage = int(np.searchsorted(parsed.ends, length, "right"))
        if stage == len(parsed.ends):
            return Prefix(scheme, parsed, Cursor(length, 0, scheme.layout.places), 0.0)
        plane, number = scheme.planes - 1 - stage // PASSES, stage % PASSES
        position = int(parsed.notes[length]["position"])
        cursor = Cursor(length, plane, position if number == REFINE else 0)
        if not filtered or plane < _FINEST_FILTERED_PLANE:
            return Prefix(scheme, parsed, cursor, 0.0)
        progress = (number + (position - CELL) / scheme.layout.size) / PASSES
        coarsest = sample_scale(scheme.depth) << scheme.depth
        return Prefix(scheme, parsed, cursor, min(2 ** (plane + 1 - progress), coarsest))

"""A payload parsed once, so that any prefix of it can be shown at once.

Every significant coefficient and every split is stamped with the length at which it is learnt,
and refinement goes in order. So a prefix comes down to the three numbers of a `Cursor`.
"""

import numpy as np

from codec.backends import Region
from codec.insight import StreamInsight
from codec.job import Job
from codec.picture import Array, Picture
from codec.ufersx import coding, passes
from codec.ufersx.error_curve import squared_errors
from codec.ufersx.rendering import render
from codec.ufersx.scheme import Scheme
from codec.ufersx.synthesis import Cursor


class Stream:
    def __init__(self, scheme: Scheme, payload: bytes, job: Job) -> None:
        self._scheme = scheme
        self._parsed = coding.read(scheme.layout, payload, scheme.planes, job)

    def render(self, length: int, region: Region, reduce: int, draft: bool, job: Job) -> Array:
        return render(self._scheme, self._parsed, self._cursor(length), region, reduce, 0.0, job)

    def squared_errors(self, original: Picture, lengths: Array, job: Job) -> Array:
        last = len(self._parsed.notes) - 1
        corners = np.unique([0, *self._parsed.ends.clip(max=last), last])
        return squared_errors(self, original, corners, lengths, job)

    def insight(self, length: int, job: Job) -> StreamInsight:
        from codec.ufersx.insight import inspect

        return inspect(self._scheme.layout, self._parsed, self._cursor(length), job)

    def _cursor(self, length: int) -> Cursor:
        PASSES = passes.PASSES
        everything, ends = len(self._parsed.words), self._parsed.ends
        stage = int(np.searchsorted(ends, length, "right"))
        if stage == len(ends):
            return Cursor(length, 0, everything)
        plane, number = (len(ends) - 1 - stage) // len(PASSES), stage % len(PASSES)
        if PASSES[number] == passes.REFINE:
            return Cursor(length, plane, int(self._parsed.notes[length]["position"]))
        return Cursor(length, plane, everything * (passes.REFINE in PASSES[:number]))

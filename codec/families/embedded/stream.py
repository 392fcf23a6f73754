"""A payload parsed once, so that any prefix of it can be shown at once.

The LSP only grows, and it is refined in order. So a coefficient at any prefix follows from its
last word and its rank in that list, and the prefix itself comes down to the numbers of a `Cut`.
"""

from itertools import pairwise, starmap

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.insight import StreamInsight
from codec.contract.protocols import Region
from codec.families.embedded import scratch
from codec.families.embedded.coder import Record
from codec.families.embedded.error_curve import anchor_lengths, coefficient_errors
from codec.families.embedded.insight import inspect
from codec.families.embedded.scheme import Scheme
from codec.measures import psnr

#: Added to the errors of coefficients, as they are divided by.
_NEARLY_ZERO = 1e-6


class Stream:
    def __init__(self, scheme: Scheme, plane_count: int, payload: bytes, job: Job) -> None:
        self._scheme, self._plane_count, self._payload = scheme, plane_count, payload
        decoded = scheme.follow(plane_count, payload, job.part(0, 0.6), Record(signs=True))
        scratch.release()  # a stream is parsed once, and then needs the room
        self._timeline = decoded.timeline
        self._arranged = scheme.transform.arrange(decoded, job.part(0.6, 1))

    def render(self, length: int, region: Region, reduce: int, draft: bool, job: Job) -> Array:
        samples = self._arranged.render(self._timeline.cut(8 * length), region, reduce, job)
        return self._scheme.pixels(samples)

    def squared_errors(self, original: Picture, lengths: Array, job: Job) -> Array:
        transform = self._scheme.transform

        def pixel_error(length: int, job: Job) -> float:
            pixels = self.render(length, transform.whole, 1, False, job.part(0, 0.7))
            decibels = psnr.score(original, pixels, job.part(0.7, 1))
            return original.pixels.size * original.peak**2 / 10 ** (decibels / 10)

        anchors = anchor_lengths(len(self._payload), original.pixels.size)
        known = transform, self._timeline, self._arranged, original
        errors = _NEARLY_ZERO + coefficient_errors(*known, [*anchors, *lengths], job.part(0, 0.6))
        steps = pairwise(np.linspace(0.6, 1, len(anchors) + 1).tolist())
        measured = list(map(pixel_error, anchors.tolist(), starmap(job.part, steps)))
        factors = np.array(measured) / errors[: len(anchors)]
        return errors[len(anchors) :] * np.interp(np.log1p(lengths), np.log1p(anchors), factors)

    def insight(self, length: int, job: Job) -> StreamInsight:
        return inspect(self._scheme, self._plane_count, self._payload[:length], job)

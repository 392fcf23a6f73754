"""A payload parsed once, so that any prefix of it can be shown at once.

The LSP only grows, and it is refined in order. So a coefficient at any prefix follows from its
last word and its rank in that list, and the prefix itself comes down to the numbers of a `Cut`.
"""

from codec.backends import Region
from codec.embedded.error_curve import squared_errors
from codec.embedded.scheme import Scheme
from codec.insight import StreamInsight
from codec.job import Job
from codec.picture import Array, Picture


class Stream:
    def __init__(self, scheme: Scheme, plane_count: int, payload: bytes, job: Job) -> None:
        self._scheme, self._plane_count, self._payload = scheme, plane_count, payload
        decoded = scheme.follow(plane_count, payload, job.part(0, 0.5))
        self._timeline = decoded.timeline
        self._ranks = scheme.transform.arrange(decoded.ranks(scheme.layout), job.part(0.6, 0.8))
        self._words = scheme.transform.arrange(decoded.words(scheme.layout), job.part(0.9, 1))

    def render(self, length: int, region: Region, reduce: int, draft: bool, job: Job) -> Array:
        cut = self._timeline.cut(8 * length)
        samples = self._scheme.transform.render(self._words, self._ranks, cut, region, reduce, job)
        return self._scheme.pixels(samples)

    def squared_errors(self, original: Picture, lengths: Array, job: Job) -> Array:
        known = self._timeline, self._words[0], self._ranks[0]
        return squared_errors(self._scheme.transform, *known, original, lengths, job)

    def insight(self, length: int, job: Job) -> StreamInsight:
        from codec.embedded.insight import inspect

        return inspect(self._scheme, self._plane_count, self._payload[:length], job)

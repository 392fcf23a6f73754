"""What the window has a `Remote` child do."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from app.viewer.model.remote import Link
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.candidates import Candidate
from codec.comparison.measuring import Made, Meter
from codec.contract.target import Target

#: When one encode takes this long, each trial of a search is worth showing meanwhile.
_SLOW_SECONDS = 0.25


class Decoded(NamedTuple):
    made: Made
    picture: Picture | None = None


def make_and_decode(
    picture: Picture, link: Link, candidate: Candidate, target: Target, made: Made | None
) -> Decoded:
    """The file for a target, unless it is `made` already. Each trial on the way is told."""
    meter = _meter(picture, candidate)

    def tried(trial: Made) -> None:
        result = trial.answer.result
        is_slow = result is not None and (result.encode_seconds or 0) > _SLOW_SECONDS
        link.tell(decoded(trial) if is_slow else Decoded(trial))

    def decoded(made: Made) -> Decoded:
        return Decoded(made, meter.decode(made.data, Job()) if made.data else None)

    return decoded(made or meter.make(target, Job(link.progress), tried))


def measure(
    picture: Picture,
    link: Link,
    candidate: Candidate,
    target: Target,
    keys: Sequence[str],
    made: Made | None,
) -> Made:
    meter = _meter(picture, candidate)
    return meter.measure(target, Job(link.progress), keys, made=made, tried=link.tell)


@lru_cache(maxsize=1)
def _meter(picture: Picture, candidate: Candidate) -> Meter:
    """Kept, because it remembers its trials."""
    return Meter(picture, candidate)

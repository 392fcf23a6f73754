"""What the window has a `Remote` child do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from app.viewer.model.remote import Link
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.candidates import Candidate
from codec.comparison.measuring import Made, Meter
from codec.comparison.result import Result
from codec.contract.protocols import Region
from codec.contract.target import QUALITY, Target
from codec.measures.storage import Pair

#: When one encode takes this long, each trial of a search is worth showing meanwhile.
_SLOW_SECONDS = 0.25


class Decoded(NamedTuple):
    made: Made
    picture: Picture | None = None


class Order(NamedTuple):
    candidate: Candidate
    target: Target
    made: Made | None  # the file, if that is there already
    earlier: Sequence[Result]  # the candidate's, for a search to start from


class Glimpse(NamedTuple):
    """A part of the picture, coded by itself at about the quality that the whole will get."""

    region: Region
    quality: float
    picture: Picture


def make_and_decode(picture: Picture, link: Link, order: Order, in_view: Region | None) -> Decoded:
    """The file for a target. The part in view, and then each trial, is told on the way."""
    candidate, target, made, earlier = order
    meter = _meter(picture, candidate)
    meter.learn(earlier)
    if made is None and in_view and (glimpse := _glimpse(meter, target, in_view)):
        link.tell(glimpse)

    def tried(trial: Made) -> None:
        result = trial.answer.result
        is_slow = result is not None and (result.encode_seconds or 0) > _SLOW_SECONDS
        link.tell(decoded(trial) if is_slow else Decoded(trial))

    def decoded(made: Made) -> Decoded:
        return Decoded(made, meter.decode(made.data, Job()) if made.data else None)

    return decoded(made or meter.make(target, Job(link.progress), tried))


def measure(picture: Picture, link: Link, order: Order, keys: Sequence[str]) -> Made:
    meter = _meter(picture, order.candidate)
    meter.learn(order.earlier)
    return meter.measure(order.target, Job(link.progress), keys, made=order.made, tried=link.tell)


def _glimpse(meter: Meter, target: Target, region: Region) -> Glimpse | None:
    if (quality := meter.first_quality(target)) is None:
        return None
    x, y, width, height = region
    part = replace(meter.picture, pixels=meter.picture.pixels[y : y + height, x : x + width])
    own = Meter(part, meter.candidate)
    data = own.make(Target(QUALITY, quality), Job()).data
    pair = Pair.of_coded(part, own.decode(data, Job())) if data else None
    return Glimpse(region, quality, pair.shown) if pair and pair.looks_stored_alike else None


@lru_cache(maxsize=1)
def _meter(picture: Picture, candidate: Candidate) -> Meter:
    """Kept, because it remembers its trials."""
    return Meter(picture, candidate)

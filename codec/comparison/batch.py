"""Run many codecs on many files. A task is one codec on one file, and can cross to a process."""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from numbers import Real
from typing import NamedTuple

from codec import catalog
from codec.base import files
from codec.base.errors import CodecError
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS
from codec.comparison import exports
from codec.comparison.candidates import Choice, Reading
from codec.comparison.defaults import DEFAULT_ANCHOR, DEFAULT_CODECS, DEFAULT_RATES, DEFAULT_SCORE
from codec.comparison.findings import EYE, Findings, Row
from codec.comparison.inputs import Input, examine, find_inputs, load
from codec.comparison.measuring import Meter
from codec.comparison.preparation import Preparation
from codec.comparison.report import page
from codec.comparison.store import Answer
from codec.comparison.tasks import run_tasks
from codec.contract.target import Target
from codec.measures.registry import find_measure


class Comparison(Findings):
    """The result of `compare`: the findings, and the reports that can be made of them."""

    def to_csv(self) -> bytes:
        return exports.to_csv(self)

    def to_json(self) -> bytes:
        return exports.to_json(self)

    def to_html(self) -> bytes:
        return page.to_html(self)


class _Run(NamedTuple):
    """One codec at some rates, with None for lossless; or else at one score."""

    name: str
    choice: Choice
    rates: tuple[float | None, ...] = (None,)
    score: float | None = None


def compare(
    paths: files.PathLike | Iterable[files.PathLike],
    codecs: str | Iterable[str] = DEFAULT_CODECS,
    *,
    rates: Iterable[float] = DEFAULT_RATES,
    lossless: bool = True,
    anchor: str | None = None,
    metric: str = "psnr",
    score: float | None = DEFAULT_SCORE,
    recursive: bool = False,
    resize: str | None = None,
    flatten: str | None = None,
    depth: int | None = None,
    frame: int = 0,
    max_pixels: int = MAX_PIXELS,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Measure codecs on files and folders: at each rate in bits a pixel, and losslessly.

    `codecs` may be "all". A bad file or a failing codec stops nothing; see the result's
    `failures`. Each codec gets one thread. The executor is used as it is and left running; with
    none, the work is done here.
    """
    rates, measure, job = _checked_rates(rates), find_measure(metric), Job(progress)
    opening = (Reading(frame, False, max_pixels), Preparation.parse(resize, flatten, depth))
    choices, missing = _choices(codecs)
    runs = _runs(choices, rates, lossless, measure.tune)
    anchor = _choose_anchor(anchor, [run.name for run in runs if run.rates != (None,)])
    names, score = tuple(run.name for run in runs), _checked_score(score) if anchor else None
    if score is not None:
        if codecs is DEFAULT_CODECS:  # or the smallest that a browser opens might be missed
            usable = (e for e in catalog.CODECS.values() if e.in_browsers and not e.unavailable)
            choices |= {entry.name: Choice(entry.name) for entry in usable if entry.lossy}
        lossy = ((name, choice) for name, choice in choices.items() if choice.entry.lossy)
        runs += [_Run(name, choice.tuned(EYE.tune), score=score) for name, choice in lossy]

    found, skipped = find_inputs(paths, recursive=recursive)
    looks = [partial(_examine, each, *opening, anchor is not None) for each in found]
    inputs = [
        Input(each.path, error=seen) if isinstance(seen, str) else seen
        for each, seen in zip(found, run_tasks(looks, executor, job.part(0, 0.02)), strict=True)
    ]

    pairs = [(each.path, run) for each in inputs if not each.error for run in runs]
    tasks = [partial(_measure, path, run, *opening) for path, run in pairs]
    rows, rows_at_score = list[Row](), list[Row]()
    for (path, run), done in zip(pairs, run_tasks(tasks, executor, job.part(0.02, 1)), strict=True):
        if isinstance(done, str):
            done = [Answer(None, f"{run.choice.title}: {done}", is_fault=True)] * len(run.rates)
        made = (_row(path, run.name, *each) for each in zip(run.rates, done, strict=True))
        (rows if run.score is None else rows_at_score).extend(made)
    job.report(1)
    return Comparison(
        *(tuple(inputs), tuple(rows), names, rates if anchor else (), anchor, choices),
        *(measure, score, tuple(rows_at_score), (*skipped, *missing)),
    )


def _checked_rates(rates: Iterable[float]) -> tuple[float, ...]:
    given = list(rates) if isinstance(rates, Iterable) else [rates]
    for rate in given:
        if not isinstance(rate, Real) or not 0 < rate < math.inf:
            raise CodecError(f"a rate must be a positive number of bits a pixel, not {rate!r}")
    return tuple(sorted(set(map(float, given))))


def _checked_score(score: float | None) -> float | None:
    if score is not None and not (isinstance(score, Real) and 0 < score <= EYE.perfect):
        raise CodecError(f"the score must be above 0 and at most {EYE.perfect:g}, not {score}")
    return score


def _choices(codecs: str | Iterable[str]) -> tuple[dict[str, Choice], list[str]]:
    """Each by its name with its options, and a line for each that "all" has to leave out."""
    texts = [text.strip() for text in (codecs.split(",") if isinstance(codecs, str) else codecs)]
    if texts != ["all"]:
        return {choice.spec: choice for choice in map(Choice.parse, texts)}, []
    entries = catalog.CODECS.values()
    missing = [f"{e.title}: skipped, as {e.unavailable}" for e in entries if e.unavailable]
    return {entry.name: Choice(entry.name) for entry in entries if not entry.unavailable}, missing


def _runs(
    choices: dict[str, Choice], rates: tuple[float, ...], lossless: bool, tune: str
) -> list[_Run]:
    runs = []
    for name, choice in choices.items():
        entry = choice.entry
        if own := (*(rates if entry.lossy else ()), *[None] * (lossless and entry.lossless)):
            runs.append(_Run(name, choice.tuned(tune), own))
    if not runs:
        kind = "lossy " if rates and not lossless else "lossless " if not rates else ""
        raise CodecError(f"there is nothing to compare; choose at least one {kind}codec")
    return runs


def _choose_anchor(anchor: str | None, lossy: Sequence[str]) -> str | None:
    if anchor is None:
        return DEFAULT_ANCHOR if DEFAULT_ANCHOR in lossy else next(iter(lossy), None)
    if (name := Choice.parse(anchor).spec) not in lossy:
        raise CodecError(f"the anchor, {anchor}, must be one of the lossy codecs being compared")
    return name


def _examine(found: Input, how: Reading, preparation: Preparation, is_lossy: bool) -> Input:
    return found if found.error else examine(found.path, how, preparation, is_lossy)


def _measure(path: str, run: _Run, how: Reading, preparation: Preparation) -> list[Answer]:
    """A file that is to reach a score keeps its profile, as it would to be looked at."""
    source = load(path, how, preparation)
    meter = Meter(source.picture, run.choice, threads=1, bare=run.score is None)
    targets = [source.at_rate(rate) if rate else Target() for rate in run.rates]
    if run.score is not None:
        targets = [Target(EYE.key, run.score)]
    return [meter.measure(target, Job(threads=1)).answer for target in targets]


def _row(path: str, name: str, rate: float | None, answer: Answer) -> Row:
    if not answer.problem:
        return Row(path, name, rate, "ok", answer.result)
    return Row(path, name, rate, "failed" if answer.is_fault else "refused", None, answer.problem)

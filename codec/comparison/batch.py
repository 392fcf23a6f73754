"""Run many codecs on many files. A task is one codec on one file, and can cross to a process."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from functools import partial
from numbers import Real
from typing import TypeVar

from codec import catalog
from codec.base import files
from codec.base.errors import CodecError
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS
from codec.comparison import exports
from codec.comparison.defaults import DEFAULT_ANCHOR, DEFAULT_CODECS, DEFAULT_RATES
from codec.comparison.measuring import BrokenFile, Meter
from codec.comparison.report import page
from codec.comparison.results import Findings, Row, Source
from codec.comparison.sources import examine, find_sources, load

Result = TypeVar("Result")


class Comparison(Findings):
    """The result of `compare`: the findings, and the reports that can be made of them."""

    def to_csv(self) -> bytes:
        return exports.to_csv(self)

    def to_json(self) -> bytes:
        return exports.to_json(self)

    def to_html(self) -> bytes:
        return page.to_html(self)


def compare(
    paths: files.PathLike | Iterable[files.PathLike],
    codecs: str | Iterable[str] = DEFAULT_CODECS,
    *,
    rates: Iterable[float] = DEFAULT_RATES,
    lossless: bool = True,
    anchor: str | None = None,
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
    rates = _checked_rates(rates)
    plan = _plan(codecs, rates, lossless)
    anchor = _choose_anchor(anchor, [name for name in plan if plan[name] != (None,)])
    job = Job(progress)

    found = find_sources(paths)
    looks = [partial(_examine, source, frame, max_pixels) for source in found]
    sources = [
        Source(source.path, error=seen) if isinstance(seen, str) else seen
        for source, seen in zip(found, _run(looks, executor, job.part(0, 0.02)), strict=True)
    ]

    pairs = [(source.path, name) for source in sources if not source.error for name in plan]
    tasks = [partial(_measure, path, name, plan[name], frame, max_pixels) for path, name in pairs]
    rows: list[Row] = []
    for (path, name), done in zip(pairs, _run(tasks, executor, job.part(0.02, 1)), strict=True):
        if isinstance(done, str):
            rows += [
                Row(path, name, rate, "failed", None, f"{name}: {done}") for rate in plan[name]
            ]
        else:
            rows += done
    job.report(1)
    return Comparison(tuple(sources), tuple(rows), tuple(plan), rates if anchor else (), anchor)


def _checked_rates(rates: Iterable[float]) -> tuple[float, ...]:
    given = list(rates) if isinstance(rates, Iterable) else [rates]
    for rate in given:
        if not isinstance(rate, Real) or not 0 < rate < math.inf:
            raise CodecError(f"a rate must be a positive number of bits a pixel, not {rate!r}")
    return tuple(sorted(set(map(float, given))))


def _plan(
    codecs: str | Iterable[str], rates: tuple[float, ...], lossless: bool
) -> dict[str, tuple[float | None, ...]]:
    """The rates at which each codec runs, with None for lossless."""
    names = [name.strip() for name in (codecs.split(",") if isinstance(codecs, str) else codecs)]
    plan = {}
    for entry in map(catalog.find, catalog.CODECS if names == ["all"] else names):
        runs = (*(rates if entry.lossy else ()), *([None] if lossless and entry.lossless else []))
        if runs:
            plan[entry.name] = runs
    if not plan:
        kind = "lossy " if rates and not lossless else "lossless " if not rates else ""
        raise CodecError(f"there is nothing to compare; choose at least one {kind}codec")
    return plan


def _choose_anchor(anchor: str | None, lossy: Sequence[str]) -> str | None:
    if anchor is None:
        return DEFAULT_ANCHOR if DEFAULT_ANCHOR in lossy else next(iter(lossy), None)
    if catalog.find(anchor).name not in lossy:
        raise CodecError(f"the anchor, {anchor}, must be one of the lossy codecs being compared")
    return anchor


def _run(
    tasks: Sequence[Callable[[], Result]], executor: Executor | None, job: Job
) -> list[Result | str]:
    """Each task's result, in order, or why there is none."""
    results: list[Result | str] = ["a worker process died; memory may have run out"] * len(tasks)
    if executor is None:
        for index, task in enumerate(tasks):
            results[index] = _attempt(task)
            job.report((index + 1) / len(tasks))
        return results
    places = {}
    try:
        for index, task in enumerate(tasks):
            try:
                places[executor.submit(_attempt, task)] = index
            except BrokenExecutor:
                break
        for done, future in enumerate(as_completed(places), 1):
            if not isinstance(future.exception(), BrokenExecutor):
                results[places[future]] = future.result()
            job.report(done / len(tasks))
    finally:
        for future in places:
            future.cancel()
    return results


def _attempt(task: Callable[[], Result]) -> Result | str:
    try:
        return task()
    except CodecError as error:
        return str(error)
    except MemoryError:
        return "not enough memory"
    except Exception as error:  # one file's surprise must not cost the batch
        return f"internal error: {error!r}"


def _examine(source: Source, frame: int, max_pixels: int) -> Source:
    return source if source.error else examine(source.path, frame, max_pixels)


def _measure(
    path: str, name: str, rates: Sequence[float | None], frame: int, max_pixels: int
) -> list[Row]:
    picture = load(path, frame, max_pixels)
    meter, rows = None, []
    for rate in rates:
        area = picture.width * picture.height
        nbytes = None if rate is None else max(int(min(rate * area / 8, 2**50)), 1)
        try:
            meter = meter or Meter(picture, name, threads=1)
            rows.append(Row(path, name, rate, "ok", meter.at(nbytes)))
        except CodecError as error:
            fault = isinstance(error, BrokenFile) or isinstance(error.__context__, MemoryError)
            rows.append(Row(path, name, rate, "failed" if fault else "refused", None, str(error)))
    return rows

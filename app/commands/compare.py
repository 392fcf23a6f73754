"""`planescope compare`: many codecs on many files, as tables and reports."""

import argparse
import os
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from app.commands import arguments
from app.commands.console import format_table, progress_bar, say, warn
from app.commands.patterns import Inputs, at_home
from app.commands.streams import STANDARD, state_notes, write_output
from codec.base.errors import CodecError
from codec.base.files import check_target, shown, write_bytes
from codec.base.units import format_bytes
from codec.comparison.defaults import DEFAULT_ANCHOR, DEFAULT_CODECS, DEFAULT_RATES, DEFAULT_SCORE
from codec.measures.registry import MEASURES

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from codec.comparison.batch import Comparison

_REPORTS = {"csv": "every row as CSV", "json": "everything as JSON", "html": "a report with plots"}
_MOST_JOBS = 8  # by default: each holds a picture and a codec's working memory


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "compare",
        help="measure codecs on files or folders",
        description="Measure codecs at equal sizes and losslessly. A bad file does not stop the "
        "others, but makes the exit status 1.",
    )
    parser.add_argument(
        "paths", nargs="+", action=Inputs, metavar="PATH", help="a picture, or a folder of them"
    )
    parser.add_argument(
        "--codecs",
        default=DEFAULT_CODECS,
        metavar="C,C",
        help="names as for `encode`, with any options as in avif:speed=4, or all "
        f"(default: {','.join(DEFAULT_CODECS)})",
    )
    parser.add_argument(
        "--bpp",
        type=_rates,
        default=",".join(f"{rate:g}" for rate in DEFAULT_RATES),
        metavar="R,R",
        help="the lossy rates, in bits a pixel (default: %(default)s)",
    )
    parser.add_argument("--only", choices=("lossy", "lossless"), help="leave out the other kind")
    parser.add_argument(
        "--anchor", metavar="C", help=f"what BD-rates refer to (default: {DEFAULT_ANCHOR})"
    )
    parser.add_argument(
        "--metric",
        type=str.lower,
        choices=tuple(MEASURES),
        default="psnr",
        help="what the codecs are tuned for and ranked by (default: %(default)s)",
    )
    parser.add_argument(
        "--score",
        type=arguments.amount(),
        metavar="S",
        help="also find each codec's smallest file with this SSIMULACRA2 score "
        f"(default: {DEFAULT_SCORE:g} with --html or --metric ssimulacra2)",
    )
    parser.add_argument("--recursive", action="store_true", help="take subfolders too")
    parser.add_argument(
        "--jobs",
        type=arguments.positive(int),
        metavar="N",
        help=f"use N processes (default: one a core, up to {_MOST_JOBS}); 1 gives steadier times",
    )
    output = parser.add_argument_group("output")
    output.add_argument("--summary", action="store_true", help="print no table for each file")
    for kind, what in _REPORTS.items():
        output.add_argument(
            f"--{kind}", type=at_home, metavar="F", help=f"write {what} to F, or - to print it"
        )
    arguments.add_force(parser)
    arguments.add_preparation(parser)
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec.comparison.batch import compare
    from codec.comparison.inputs import find_inputs

    inputs = [source.path for source in find_inputs(args.paths, recursive=args.recursive).inputs]
    reports = {kind: path for kind in _REPORTS if (path := getattr(args, kind)) is not None}
    if len({os.path.realpath(path) for path in reports.values()}) < len(reports):
        raise CodecError("two reports would go to the same place; give each its own name")
    for path in reports.values():
        if path != STANDARD:
            check_target(path, overwrite=args.force, inputs=inputs)

    reading = arguments.reading(args)
    wants_sizes = "html" in reports or args.metric == "ssimulacra2"
    with _workers(args.jobs) as executor, progress_bar("comparing") as progress:
        comparison = compare(
            args.paths,
            args.codecs,
            rates=() if args.only == "lossless" else args.bpp,
            lossless=args.only != "lossy",
            anchor=args.anchor,
            metric=args.metric,
            score=args.score or (DEFAULT_SCORE if wants_sizes else None),
            recursive=args.recursive,
            resize=args.resize,
            flatten=args.flatten,
            depth=args.depth,
            frame=reading.frame,
            max_pixels=reading.max_pixels,
            executor=executor,
            progress=progress,
        )

    problems = comparison.failures
    if not problems and not any(row.measurement for row in comparison.rows):
        problems.append("nothing was measured: every codec refused")
    for kind, path in reports.items():  # before the tables, which a closed pipe would cut short
        data = getattr(comparison, f"to_{kind}")()
        try:
            if path == STANDARD:
                write_output(path, data, args.force, kind)
            else:
                write_bytes(path, data, overwrite=args.force, inputs=inputs)
        except CodecError as error:
            problems.append(str(error))
    if STANDARD not in reports.values() and comparison.pictures:
        say("\n\n".join(_tables(comparison, args.summary)))
    for source in comparison.sources:
        state_notes(shown(source.path), source.notes)
    for line in (*comparison.skipped, *problems):
        warn(line)
    return 1 if problems else 0


def _rates(text: str) -> list[float]:
    """Commas part the rates, but no rate is 0: so "0,5" is one, as is each of "0,5;1,5"."""
    words = text.split(";") if ";" in text else re.findall(r"\s*0,\d+(?=,|$)|[^,]+", text)
    return [arguments.amount("bpp")(word) for word in words or [text]]


@contextmanager
def _workers(jobs: int | None) -> Iterator["Executor | None"]:
    """Processes, so that no codec's time includes waiting for the GIL."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing.connection import wait

    from codec.base.job import available_cores

    jobs = jobs or min(available_cores(), _MOST_JOBS)
    if jobs == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(jobs, context, _leave_interrupts_to_parent) as pool:
        try:
            yield pool
        except BaseException:
            workers = set(multiprocessing.active_children()) - others
            # Python 3.11 prints a traceback if a worker dies before cancelled tasks are dropped.
            pool.shutdown(wait=False, cancel_futures=True)
            wait([worker.sentinel for worker in workers], timeout=0.3)
            for worker in workers:
                worker.terminate()
            raise


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _tables(comparison: "Comparison", summary_only: bool) -> Iterator[str]:
    from codec.comparison import exports, tables
    from codec.comparison.gaps import THIN_MARK, THIN_NOTE

    several = len(comparison.pictures) > 1
    for source in () if summary_only and several else comparison.pictures:
        table = format_table(tables.of_file(comparison, source))
        remarks = [f"  {remark}" for remark in tables.remarks(comparison, source.path)]
        yield "\n".join(
            [
                f"{shown(source.path)}: {source.description}, {format_bytes(source.nbytes)}",
                table,
                *remarks,
            ]
        )
    if several:
        table = format_table(tables.of_means(comparison))
        yield f"Means of {len(comparison.pictures)} pictures\n{table}"
    if len(bd_rates := tables.of_bd_rates(comparison)) > 1:
        title = (
            f"BD-rate over {tables.rates_in_words(comparison.rates)}: "
            f"bytes against {comparison.anchor} at equal quality; lower is better"
        )
        table = format_table(bd_rates)
        settings = [
            f"  {comparison.title(name)}: {text}"
            for name, mode, text in exports.settings(comparison)
            if mode == "lossy"
        ]
        yield "\n".join([title, table, *[THIN_NOTE] * (THIN_MARK in table), *settings])
    if totals := comparison.totals_at_score():
        scope = f", in all for {totals[0].files} of the pictures" * several
        title = f"Smallest files at {tables.score_in_words(comparison)}, tuned for the eye{scope}"
        yield f"{title}\n{format_table(tables.of_sizes_at_score(comparison))}"

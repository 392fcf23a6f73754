"""`planescope measure`: score the files of any program against their original."""

import argparse
import json
import math
from typing import TYPE_CHECKING, Any

from app.commands import arguments, streams
from app.commands.console import format_table, progress_bar, say, warn
from app.commands.patterns import Inputs
from codec.base.errors import CodecError
from codec.base.files import named_errors
from codec.base.units import format_bytes, size_against
from codec.measures.registry import MEASURES

if TYPE_CHECKING:
    from codec.comparison.candidates import File, Reading
    from codec.comparison.result import Result
    from codec.comparison.source import Source


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "measure",
        help="score files against their original",
        description="Score files that any program made against their original. A bad file does "
        "not stop the others, but makes the exit status 1.",
    )
    parser.add_argument("original", action=Inputs, metavar="ORIGINAL", help="a picture, or -")
    parser.add_argument(
        "files", nargs="+", action=Inputs, metavar="FILE", help="a copy of it, of any format, or -"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    arguments.add_threads(parser)
    arguments.add_preparation(parser, "the original")
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec.base.job import Job
    from codec.colour.display import Levels
    from codec.comparison.source import Source, scoring_notes

    if [args.original, *args.files].count(streams.STANDARD) > 1:
        raise CodecError("standard input can stand for only one of the files")
    how, name = arguments.reading(args), streams.input_name(args.original)
    file = _read(args.original, how)
    with named_errors(name), progress_bar(f"reading {name}") as progress:
        source = Source.of(file, arguments.preparation(args), Job(progress, args.threads))
    doubts = scoring_notes(Levels.of(source.picture))
    streams.state_notes(name, (*source.picture.notes, *source.preparation_notes, *doubts))

    results, all_sound = [], not source.picture.damaged
    for path in args.files:
        try:
            result, is_sound = _measure(source, path, how, args.threads)
        except CodecError as error:
            warn(str(error))
            all_sound = False
        else:
            results.append((path, result))
            all_sound &= is_sound
    if args.json:
        say(json.dumps([_record(*each) for each in results], indent=1, allow_nan=False))
    elif results:
        heading = f"{name}: {source.description}, {file.format}, {format_bytes(len(file.data))}"
        say(f"{heading}\n{_table(source, results, with_words=not doubts)}")
    return 0 if all_sound else 1


def _read(path: str, how: "Reading") -> "File":
    from codec.comparison.candidates import File

    return File.of(streams.input_name(path), streams.read_input(path), how)


def _measure(
    source: "Source", path: str, how: "Reading", threads: int | None
) -> tuple["Result", bool]:
    """The file's result, and whether the file is undamaged."""
    from codec.base.job import Job
    from codec.comparison.measuring import of_file, scored

    file = _read(path, how)
    with named_errors(file.title), progress_bar(f"measuring {file.title}") as progress:
        job = Job(progress, threads)
        result, pair = of_file(source.picture, file.as_copy(), job.part(0, 0.2))
        result = scored(result, pair, MEASURES, job.part(0.2, 1))
    streams.state_notes(file.title, result.remarks)
    return result, not pair.copy.damaged


def _record(path: str, result: "Result") -> dict[str, Any]:
    scores = {key: result.score(key) for key in MEASURES}
    finite = {key: None if score == math.inf else score for key, score in scores.items()}
    return {"file": path, "nbytes": result.nbytes, "bpp": result.bpp, **finite}


def _table(source: "Source", results: list[tuple[str, "Result"]], *, with_words: bool) -> str:
    from codec.comparison.columns import AGAINST_FILE, COLUMN, SCORES

    size, figures = COLUMN["nbytes"], (COLUMN["bpp"], *SCORES)
    rows = [["File", size.title, AGAINST_FILE[0], *(column.title for column in figures), ""]]
    for path, result in results:
        against = size_against(result.nbytes, len(source.file.data))
        meanings = (m.meaning(score) for m in MEASURES.values() if (score := result.score(m.key)))
        cells = (column.text(result) for column in figures)
        words = "".join(meanings) * with_words
        rows.append([streams.input_name(path), size.text(result), against, *cells, words])
    return format_table(rows)

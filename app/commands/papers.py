"""`planescope papers`: both papers' tables, with the published figures beside ours."""

import argparse
from typing import TYPE_CHECKING

from app.commands.console import progress_bar, say, warn
from app.commands.patterns import Inputs

if TYPE_CHECKING:
    from codec.comparison.papers.common import Table

_KEY = (
    "Each cell gives our measurement, then the published figure in brackets. A figure in\n"
    "brackets alone is only quoted. Our sizes count the whole file. ▼ marks a shortfall."
)


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "papers",
        help="reproduce the tables of the UFERS and FH papers",
        description="Print both papers' tables as Markdown, with the published figures beside "
        "ours. The images are found by name, in any format: lena, barbara, goldhill and mandrill "
        "(512×512 grey), boats (grey) and lena256 (256×256 grey).",
    )
    parser.add_argument(
        "folder", action=Inputs, metavar="FOLDER", help="the folder of the classic images"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec.base.job import Job
    from codec.comparison.papers import fh, ufers
    from codec.comparison.papers.common import find_images

    images, absent, problems = find_images(args.folder)
    for problem in problems:
        warn(problem)
    if absent:
        warn(f"not measured, for want of the image: {', '.join(absent)}")
    with progress_bar("measuring") as progress:
        job = Job(progress)
        tables = ufers.tables(images, job.part(0, 0.7)) + fh.tables(images, job.part(0.7, 1))
    if tables:
        say("\n\n".join([_KEY, *map(_markdown, tables)]))
    return 1 if problems else 0


def _markdown(table: "Table") -> str:
    """Aligned, so that it reads in a terminal too."""
    widths = [max(3, *map(len, column)) for column in zip(*table.rows, strict=True)]
    aligns = ["<" if index < table.label_columns else ">" for index in range(len(widths))]
    rule = [
        ("-" if align == "<" else ":").rjust(w, "-")
        for align, w in zip(aligns, widths, strict=True)
    ]
    lines = [
        "| " + " | ".join(map("{:{}{}}".format, row, aligns, widths)) + " |"
        for row in (table.rows[0], rule, *table.rows[1:])
    ]
    return "\n\n".join(filter(None, [f"### {table.title}", "\n".join(lines), table.remark]))

"""`planescope warmup`: compile every kernel now, so that no later run waits for one."""

import argparse
from typing import Any

from app.commands import arguments
from app.commands.console import progress_bar, say
from codec.base.files import shown


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "warmup",
        help="compile all codecs now",
        description="Compile every codec for this computer now, and not at its first use.",
    )
    arguments.add_threads(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec.base.job import Job
    from codec.kernels import cache
    from codec.warmup.compiler import compile_all

    with progress_bar("compiling") as progress:
        count = compile_all(Job(progress, args.threads))
    say(f"All codecs {'are now' if count else 'were already'} compiled, in {shown(cache.root())}")
    return 0

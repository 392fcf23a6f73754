"""`planescope decode`: turn compressed files back into pictures."""

import argparse
from pathlib import Path
from typing import Any

from app.commands import arguments, batch, streams
from codec import catalog


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "decode",
        help="turn compressed files back into pictures",
        description="Decode one file to a picture, or many to a folder. The sound part of a "
        "damaged file is written, with a note and exit status 1.",
    )
    batch.add_paths(parser, "a compressed file")
    arguments.add_size_targets(parser, "use")
    parser.add_argument(
        "--thumbnail", action="store_true", help="one pixel for each 16×16 block of a .ufers file"
    )
    parser.add_argument(
        "--format", metavar="EXT", help="the output's format (default: OUT's suffix, else png)"
    )
    arguments.add_force(parser)
    arguments.add_threads(parser)
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    named = "" if batch.writes_to_folder(args) else Path(args.output).suffix
    suffix = "." + (args.format or named or "png").lstrip(".").lower()
    part = {"bpp": args.bpp, "nbytes": args.bytes, "thumbnail": args.thumbnail}

    def convert(source: str, output: str) -> bool:
        data = streams.read_input(source)
        picture = streams.decode_input(source, data, args, threads=args.threads, **part)
        streams.write_picture(output, picture, suffix, args.force)
        return not picture.damaged

    return batch.run_batch(args, convert, catalog.OUR_SUFFIXES, suffix)

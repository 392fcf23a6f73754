"""`planescope decode`: turn compressed files back into pictures."""

import argparse
from pathlib import Path
from typing import Any

from app.commands import arguments, batch, streams
from app.commands.console import progress_bar
from app.commands.frames import Frames
from codec import catalog
from codec.base.errors import CodecError
from codec.base.files import named_errors


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "decode",
        help="turn compressed files back into pictures",
        description="Decode one file to a picture, or many to a folder. The sound part of a "
        "damaged file is written, with a note and exit status 1. A .fhz sequence "
        "comes back whole, if the format is tif, png, gif or webp.",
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
    arguments.add_reading_options(parser, converts=True)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    named = "" if batch.writes_to_folder(args) else Path(args.output).suffix
    suffix = "." + (args.format or named or "png").lstrip(".").lower()
    part = {"bpp": args.bpp, "nbytes": args.bytes, "thumbnail": args.thumbnail}
    if args.all_frames and any(part.values()):
        raise CodecError("--all-frames takes whole frames, so no --bpp, --bytes or --thumbnail")

    def convert(source: str, output: str) -> bool:
        data = streams.read_input(source)
        if args.frame is None and not any(part.values()) and _takes_all(source, data, suffix, args):
            return _convert_all(Frames(source, data, args), output, suffix, args)
        picture = streams.decode_input(source, data, args, threads=args.threads, **part)
        streams.write_picture(output, picture, suffix, args.force)
        return not picture.damaged

    return batch.run_batch(args, convert, catalog.OUR_SUFFIXES, suffix)


def _takes_all(source: str, data: bytes, suffix: str, args: argparse.Namespace) -> bool:
    """A sequence of ours was made to be kept whole. Any other file needs the flag."""
    from codec.formats.writing import FRAME_SUFFIXES
    from codec.our_files.opening import is_lossless

    if args.all_frames:
        return True
    return (
        is_lossless(data) and suffix in FRAME_SUFFIXES and Frames(source, data, args).expected > 1
    )


def _convert_all(frames: Frames, output: str, suffix: str, args: argparse.Namespace) -> bool:
    from codec.base.job import Job
    from codec.formats.writing import FRAME_SUFFIXES, frames_to_bytes

    with named_errors(frames.name), progress_bar(f"decoding {frames.name}") as progress:
        data, notes = frames_to_bytes(frames.pictures(Job(progress, args.threads)), suffix)
    frames.state_notes()
    streams.state_notes(streams.output_name(output), notes)
    summary = frames.summary if suffix in FRAME_SUFFIXES else "one picture"
    streams.write_output(output, data, args.force, summary)
    return frames.is_sound

"""`planescope encode`: compress pictures."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from app.commands import arguments, batch, streams
from app.commands.console import progress_bar, warn
from codec import catalog
from codec.base.errors import CodecError
from codec.base.files import named_errors, shown
from codec.contract.entry import Entry, Family, Option

_SAME_SUFFIX = {".jpeg": ".jpg", ".tiff": ".tif", ".jp2": ".j2k"}


def add_parser(subparsers: Any) -> None:
    codecs = "\n".join(
        textwrap.fill(f"  {entry.name:<10} {entry.summary}", 79, subsequent_indent=" " * 13)
        for entry in catalog.CODECS.values()
    )
    parser = subparsers.add_parser(
        "encode",
        help="compress pictures",
        description="Compress one picture to a file, or many to a folder.",
        epilog=f"codecs:\n{codecs}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    batch.add_paths(parser, "a picture")
    parser.add_argument(
        "--codec",
        metavar="C",
        help=f"default: the one that OUT's suffix names; else {catalog.DEFAULT_LOSSY} with a "
        f"target and {catalog.DEFAULT_LOSSLESS} without",
    )
    arguments.add_size_targets(parser, "write").add_argument(
        "--psnr", type=arguments.positive(float), metavar="DB", help="reach DB decibels"
    )
    arguments.add_force(parser)
    arguments.add_threads(parser)
    group = parser.add_argument_group("codec options")
    for option in _flag_options().values():
        takers = ", ".join(
            entry.name
            for entry in catalog.CODECS.values()
            if any(own.name == option.name for own in entry.options)
        )
        group.add_argument(
            f"--{option.name.replace('_', '-')}",
            type=type(option.choices[0]),
            metavar="{" + ",".join(map(str, option.choices)) + "}",
            help=f"{option.help} ({takers}; default: {option.default})".replace("%", "%%"),
        )
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec import api
    from codec.families.standard import limits
    from codec.formats import reading

    target = {"bpp": args.bpp, "nbytes": args.bytes, "psnr": args.psnr}
    has_target = any(target.values())
    suffix = "" if batch.writes_to_folder(args) else Path(args.output).suffix.lower()
    entry = _choose_codec(args.codec, suffix, has_target)
    misnamed = suffix in reading.SUFFIXES and _SAME_SUFFIX.get(suffix, suffix) != entry.suffix
    if misnamed and args.codec is None:
        raise CodecError(f"no codec writes {suffix}; choose a --codec, or convert with `decode`")
    options = {name: value for name in _flag_options() if (value := vars(args)[name]) is not None}
    entry.settings(options)
    entry.check_target(has_target)

    def convert(source: str, output: str) -> bool:
        name = streams.input_name(source)
        picture = streams.decode_input(source, streams.read_input(source), args)
        with named_errors(name), progress_bar(f"encoding {name}") as progress:
            data = api.encode(
                picture, entry.name, progress=progress, threads=args.threads, **target, **options
            )
        exact = entry.lossless and not has_target
        if entry.family is Family.STANDARD:
            streams.state_notes(name, limits.notes(picture, entry.name, exact))
        exactness = "lossless" if exact else "lossy"
        rate = 8 * len(data) / (picture.width * picture.height)
        summary = f"{entry.title}, {exactness}, {len(data):,} bytes, {rate:.3f} bpp"
        if args.psnr:
            summary += f", at least {args.psnr:g} dB (peak {picture.peak})"
        streams.write_output(output, data, args.force, summary)
        if misnamed:
            warn(f"{shown(output)}: despite its name it holds {entry.title} ({entry.suffix})")
        return not picture.damaged

    return batch.run_batch(args, convert, reading.SUFFIXES, entry.suffix)


def _choose_codec(name: str | None, suffix: str, has_target: bool) -> Entry:
    if name is not None:
        return catalog.find(name)
    defaults = [catalog.find(catalog.DEFAULT_LOSSLESS), catalog.find(catalog.DEFAULT_LOSSY)]
    suffix = _SAME_SUFFIX.get(suffix, suffix)
    named = (entry for entry in (*defaults, *catalog.CODECS.values()) if entry.suffix == suffix)
    return next(named, defaults[has_target])


def _flag_options() -> dict[str, Option]:
    entries = reversed(catalog.CODECS.values())  # of options that share a name, the first wins
    return {option.name: option for entry in entries for option in entry.options if option.choices}

"""`planescope encode`: compress pictures."""

import argparse
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.commands import arguments, batch, streams
from app.commands.console import progress_bar, warn
from app.commands.frames import Frames
from codec import catalog
from codec.base.errors import CodecError, memory_guard
from codec.base.files import named_errors, shown
from codec.base.units import parse_number, size_against
from codec.contract.entry import Entry, Option
from codec.contract.target import BYTES, QUALITY, WHOLE, Target
from codec.measures.registry import FOR_PSNR, MEASURES, TUNINGS

if TYPE_CHECKING:
    from codec.base.picture import Picture
    from codec.comparison.candidates import Choice

_REMEDIES = {
    "flatten": "; --flatten white lays it on white",
    "depth": "; --depth 8 brings it to 8 bits",
    "resize": "; --resize makes it smaller",
}


def add_parser(subparsers: Any) -> None:
    codecs = "\n".join(
        textwrap.fill(f"  {entry.name:<10} {_summary(entry)}", 79, subsequent_indent=" " * 13)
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
    targets = arguments.add_size_targets(parser, "write")
    targets.add_argument(
        "--psnr", type=arguments.amount("dB"), metavar="DB", help="reach DB decibels"
    )
    targets.add_argument(
        "--ssimulacra2",
        type=arguments.amount(),
        metavar="S",
        help="reach this score: 70 is high, 90 visually lossless",
    )
    targets.add_argument(
        "--quality",
        type=arguments.checked(lambda text: parse_number(text.lower().removeprefix("q"))),
        metavar="Q",
        help="a standard codec's own quality number, with no search",
    )
    parser.add_argument(
        "--tune",
        type=str.lower,
        choices=TUNINGS,
        help="what ufers-x or a standard codec aims at "
        "(default: perceptual with --ssimulacra2, else psnr)",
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
    arguments.add_preparation(parser)
    arguments.add_reading_options(parser, converts=True)
    parser.set_defaults(run=run, drops_metadata=True)


def run(args: argparse.Namespace) -> int:
    from codec import api, sequences
    from codec.base.job import Job
    from codec.comparison.candidates import Choice
    from codec.comparison.measuring import Meter
    from codec.formats import reading

    amounts = {BYTES: args.bytes or args.bpp, QUALITY: args.quality}
    amounts |= {key: vars(args).get(key) for key in MEASURES}
    asked = Target.among(amounts)
    suffix = "" if batch.writes_to_folder(args) else Path(args.output).suffix.lower()
    by_suffix = catalog.find_by_suffix(suffix)
    usual = catalog.DEFAULT_LOSSLESS if asked.kind == WHOLE else catalog.DEFAULT_LOSSY
    named = Choice.parse(args.codec or (by_suffix.name if by_suffix else usual))
    entry = named.entry
    misnamed = suffix in reading.SUFFIXES and catalog.usual_suffix(suffix) != entry.suffix
    if misnamed and args.codec is None:
        raise CodecError(f"no codec writes {suffix}; choose a --codec, or convert with `decode`")
    options = {name: value for name in _flag_options() if (value := vars(args)[name]) is not None}
    entry.settings(options)
    api.check_request(entry, asked, args.tune)
    if args.all_frames:
        sequences.check_codec(entry)
    choice = named.with_options(options).tuned(args.tune or api.tune_for(asked))
    tunings = entry.tunings if choice.tune else (FOR_PSNR,)
    if args.tune and tunings and args.tune not in tunings:
        warn(f"{entry.title} has one tuning only, so --tune changes nothing")
    preparation, limit = arguments.preparation(args), arguments.reading(args).max_pixels

    def convert(source: str, output: str) -> bool:
        name, given = streams.input_name(source), streams.read_input(source)
        if args.all_frames:
            return _convert_all(Frames(source, given, args), len(given), output, choice, args)
        picture = streams.decode_input(source, given, args)
        with named_errors(name), progress_bar(f"encoding {name}") as progress:
            job = Job(progress, args.threads)
            picture, steps = preparation.applied_to(picture, limit, job.part(0, 0.1))
            target = asked
            if args.bpp:
                target = Target(BYTES, api.bytes_at(args.bpp, picture.width * picture.height))
            answer, data = Meter(picture, choice, args.threads).make(target, job.part(0.1, 1))
            if answer.problem or answer.result is None or data is None:
                raise CodecError(answer.problem + _REMEDIES.get(answer.step, ""))
        result = answer.result
        is_exact = entry.lossless and result.quality is None
        notes = (*steps, *result.notes, *(() if is_exact else api.lossy_notes(picture)))
        streams.state_notes(name, notes, args)
        parts = [entry.title, "lossless" if is_exact else "lossy", f"{len(data):,} bytes"]
        recipe = result.recipe.removeprefix("lossless, ")
        parts += [f"{result.bpp:.3f} bpp", *filter(None, [recipe])]
        if asked.is_score:
            goal = MEASURES[asked.kind].goal(asked.amount)
            parts.append(f"at least {goal}" + f" (peak {picture.peak})" * bool(args.psnr))
        _write(output, data, parts, len(given), args)
        if misnamed:
            warn(f"{shown(output)}: despite its name it holds {entry.title} ({entry.suffix})")
        return not picture.damaged

    return batch.run_batch(args, convert, reading.SUFFIXES, entry.suffix)


def _convert_all(
    frames: Frames, given: int, output: str, choice: "Choice", args: argparse.Namespace
) -> bool:
    from codec.base.job import Job
    from codec.our_files.lossless import encode_sequence

    entry, preparation, quiet = choice.entry, arguments.preparation(args), Job(None, args.threads)

    def prepared() -> Iterator["Picture"]:
        for found in frames.pictures(quiet):
            picture, steps = preparation.applied_to(found, frames.max_pixels, quiet)
            frames.note(*steps)
            yield picture

    with named_errors(frames.name), progress_bar(f"encoding {frames.name}") as progress:
        job, settings = Job(progress, args.threads), entry.settings(choice.options)
        with memory_guard("encode these frames"):
            data = encode_sequence(
                prepared(), frames.expected, entry, job, settings, frames.max_pixels
            )
    frames.state_notes()
    _write(
        output, data, [entry.title, "lossless", frames.summary, f"{len(data):,} bytes"], given, args
    )
    return frames.is_sound


def _write(
    output: str, data: bytes, parts: list[str], given: int, args: argparse.Namespace
) -> None:
    against = f"against the input's {given:,}: {size_against(len(data), given)}"
    streams.write_output(output, data, args.force, f"{', '.join(parts)}; {against}")


def _summary(entry: Entry) -> str:
    if entry.unavailable:
        return f"Unavailable: {entry.unavailable}."
    scale = entry.quality
    return entry.summary + (f" Quality {scale.low:g} to {scale.high:g}." if scale else "")


def _flag_options() -> dict[str, Option]:
    entries = reversed(catalog.CODECS.values())  # of options that share a name, the first wins
    return {option.name: option for entry in entries for option in entry.options if option.choices}

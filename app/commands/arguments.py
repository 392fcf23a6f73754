"""Flags and value types that several commands share."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from codec.base.errors import CodecError
from codec.base.units import parse_bytes, parse_number
from codec.comparison.preparation import Background, Preparation, Resize

if TYPE_CHECKING:
    from codec.comparison.candidates import Reading

Number = TypeVar("Number", int, float)
Value = TypeVar("Value")


def checked(parse: Callable[[str], Value]) -> Callable[[str], Value]:
    """As the type of a flag, whose refusal argparse reports."""

    def parse_flag(text: str) -> Value:
        try:
            return parse(text)
        except CodecError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse_flag


def positive(kind: Callable[[str], Number], noun: str = "whole number") -> Callable[[str], Number]:
    def parse(text: str) -> Number:
        with suppress(ValueError):
            if 0 < (value := kind(text)) < math.inf:
                return value
        raise CodecError(f"{text!r} is not a positive {noun}")

    return checked(parse)


def amount(unit: str = "") -> Callable[[str], float]:
    """A positive number, which may be followed by its unit."""
    return positive(partial(parse_number, unit=unit), "number")


def add_size_targets(parser: argparse.ArgumentParser, verb: str) -> Any:
    """Add --bpp and --bytes, and return their group of flags that exclude each other."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--bpp", type=amount("bpp"), metavar="R", help=f"{verb} at most R bits a pixel"
    )
    group.add_argument(
        "--bytes",
        type=positive(parse_bytes, "size"),
        metavar="N",
        help=f"{verb} at most N bytes: 4096, 50KB, 1.5MiB",
    )
    return group


def add_preparation(parser: argparse.ArgumentParser, what: str = "each picture") -> None:
    group = parser.add_argument_group(f"preparing {what}")
    for flag, parse, metavar, help_text in (
        ("--resize", Resize.parse, "SIZE", "fit it in WxH, Wx or xH pixels, or scale it to N%%"),
        ("--flatten", Background.parse, "COLOUR", "lay it on a colour: white, black, ff8800"),
    ):
        group.add_argument(flag, type=_valid_for(parse), metavar=metavar, help=help_text)
    group.add_argument("--depth", type=int, choices=(8,), help="bring it to 8 bits a sample")


def preparation(args: argparse.Namespace) -> Preparation:
    return Preparation.parse(args.resize, args.flatten, args.depth)


def _valid_for(parse: Callable[[str], object]) -> Callable[[str], str]:
    """The text itself, once it is known to parse."""
    return checked(lambda text: (parse(text), text)[1])


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace files that exist already")


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=positive(int), metavar="N", help="use N threads (default: one a core)"
    )


def add_reading_options(parser: argparse.ArgumentParser, *, converts: bool = False) -> None:
    """A command that `converts` a file can also take all of it along."""
    group = parser.add_argument_group("reading")
    frames = group.add_mutually_exclusive_group()
    frames.add_argument("--frame", type=int, metavar="N", help="the frame or page, counting from 0")
    if converts:
        frames.add_argument("--all-frames", action="store_true", help="take every frame or page")
        group.add_argument(
            "--keep-metadata",
            action="store_true",
            help="keep EXIF, XMP and text, which may tell who took a picture, and where",
        )
    group.add_argument("--strip-profile", action="store_true", help="drop the colour profile")
    group.add_argument(
        "--max-pixels",
        type=positive(int),
        metavar="N",
        help="refuse pictures of more pixels (default: 268 million)",
    )


def reading(args: argparse.Namespace) -> "Reading":
    from codec.base.picture import MAX_PIXELS
    from codec.comparison.candidates import Reading

    return Reading(args.frame or 0, args.strip_profile, args.max_pixels or MAX_PIXELS)

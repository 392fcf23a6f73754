"""Flags and value types that several commands share."""

import argparse
import math
from collections.abc import Callable
from typing import Any, TypeVar

from codec.base.errors import CodecError
from codec.base.units import parse_bytes

Number = TypeVar("Number", int, float)


def positive(kind: Callable[[str], Number]) -> Callable[[str], Number]:
    def parse(text: str) -> Number:
        try:
            if 0 < (value := kind(text)) < math.inf:
                return value
        except ValueError:
            pass
        noun = "number" if kind is float else "whole number"
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive {noun}")

    return parse


def byte_count(text: str) -> int:
    try:
        return positive(parse_bytes)(text)
    except CodecError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_size_targets(parser: argparse.ArgumentParser, verb: str) -> Any:
    """Add --bpp and --bytes, and return their group of flags that exclude each other."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--bpp", type=positive(float), metavar="R", help=f"{verb} at most R bits a pixel"
    )
    group.add_argument(
        "--bytes", type=byte_count, metavar="N", help=f"{verb} at most N bytes: 4096, 50KB, 1.5MiB"
    )
    return group


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace files that exist already")


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=positive(int), metavar="N", help="use N threads (default: one a core)"
    )


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--frame", type=int, default=0, metavar="N", help="the frame or page, counting from 0"
    )
    group.add_argument("--strip-profile", action="store_true", help="drop the colour profile")
    group.add_argument(
        "--max-pixels",
        type=positive(int),
        metavar="N",
        help="refuse pictures of more pixels (default: 268 million)",
    )


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `codec.read` that the flags ask for."""
    from codec.base.picture import MAX_PIXELS

    return {
        "frame": args.frame,
        "strip_profile": args.strip_profile,
        "max_pixels": args.max_pixels or MAX_PIXELS,
    }

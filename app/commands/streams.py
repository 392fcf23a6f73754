"""The inputs and outputs of the commands, where `-` is standard input or output."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from app.commands.arguments import reading
from app.commands.console import progress_bar, say, warn
from codec.base import files
from codec.base.errors import CodecError

if TYPE_CHECKING:
    from codec.base.picture import Picture

STANDARD = "-"


def input_name(source: str) -> str:
    return "standard input" if source == STANDARD else files.shown(source)


def output_name(target: str) -> str:
    return "standard output" if target == STANDARD else files.shown(target)


def read_input(source: str) -> bytes:
    if source != STANDARD:
        return files.read_bytes(source)
    if sys.stdin is None or sys.stdin.isatty():
        raise CodecError("nothing is piped to standard input; name a file")
    return sys.stdin.buffer.read()


def decode_input(source: str, data: bytes, args: argparse.Namespace, **part: Any) -> "Picture":
    """Decode as the reading flags ask, and state the picture's notes on standard error."""
    from codec import api

    how, name = reading(args), input_name(source)
    asked = {"frame": how.frame, "keep_metadata": vars(args).get("keep_metadata", False), **part}
    with files.named_errors(name), progress_bar(f"reading {name}") as progress:
        picture = api.decode(data, max_pixels=how.max_pixels, progress=progress, **asked)
    picture = as_asked(picture, args)
    state_notes(name, picture.notes, args)
    return picture


def as_asked(picture: "Picture", args: argparse.Namespace) -> "Picture":
    """Without whatever the flags say is not to be passed on."""
    from codec import api

    if args.strip_profile:
        picture = api.without_profile(picture)
    if vars(args).get("drops_metadata"):
        return api.with_metadata(picture) if args.keep_metadata else api.without_metadata(picture)
    return picture


def state_notes(name: str, notes: Iterable[str], args: argparse.Namespace | None = None) -> None:
    """Each with the flag that would change it, if the command has one."""
    from codec.api import could_have_kept

    flags = vars(args) if args else {}
    for note in notes:
        hint = ""
        if note.startswith(("only frame ", "only page ")):
            hint = "; choose with --frame" + ", or take all with --all-frames" * (
                "all_frames" in flags
            )
        elif flags.get("keep_metadata") is False and could_have_kept(note):
            hint = "; --keep-metadata keeps EXIF, XMP, text and resolution"
        warn(f"{name}: {note}{hint}")


def check_output(target: str, force: bool, sources: Iterable[str]) -> None:
    """Refuse a bad output before the work, not after it."""
    if target == STANDARD:
        if sys.stdout is None or sys.stdout.isatty():
            raise CodecError("binary output is not written to a terminal; redirect it")
        return
    inputs = ["/dev/stdin" if source == STANDARD else source for source in sources]
    files.check_target(target, overwrite=force, inputs=inputs)


def write_output(target: str, data: bytes, force: bool, summary: str) -> None:
    if target != STANDARD:
        files.write_bytes(target, data, overwrite=force)
        say(f"{files.shown(target)}: {summary}")
        return
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OSError(f"standard output: cannot write it: {error.strerror}") from error


def write_picture(target: str, picture: "Picture", suffix: str, force: bool) -> None:
    from codec.base.picture import describe
    from codec.formats.writing import to_bytes

    name = output_name(target)
    with files.named_errors(name):
        data, notes = to_bytes(picture, suffix)
    state_notes(name, notes)
    summary = describe(picture.width, picture.height, picture.channels, picture.depth)
    write_output(target, data, force, summary)

"""The `planescope` command: choose a subcommand, and turn every failure into one line."""

import argparse
import difflib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any

from app.commands import bitmap, compare, decode, encode, info, measure, papers, view, warmup
from app.commands.console import warn
from codec.base.errors import CodecError, memory_guard

_COMMANDS = {
    "view": view,
    "encode": encode,
    "decode": decode,
    "info": info,
    "measure": measure,
    "compare": compare,
    "bitmap": bitmap,
    "papers": papers,
    "warmup": warmup,
}
_BAD_USAGE = 2  # as argparse has it
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    set_encodings()
    if not words or words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        if words and (meant := _misspelt_command(words[0])):
            warn(f"there is no command or file {words[0]!r}; did you mean `{meant}`?")
            return _BAD_USAGE
        words.insert(0, "view")
    args = build_parser().parse_args(words)
    try:
        with memory_guard("finish"):
            status: int = args.run(args)
        if sys.stdout is not None:  # there is none under planescope-gui on Windows
            sys.stdout.flush()
        return status
    except CodecError as error:
        warn(str(error))
    except KeyboardInterrupt:
        warn("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except OSError as error:
        warn(
            f"{error.filename}: {error.strerror}"
            if error.filename
            else error.strerror or str(error)
        )
        _discard_output()
    except Exception as error:
        if os.environ.get("PLANESCOPE_DEBUG"):
            raise
        warn(f"internal error: {error!r}; set PLANESCOPE_DEBUG=1 to see where")
    return 1


def set_encodings() -> None:
    """A file or a pipe gets UTF-8, whatever the locale. A terminal keeps its own encoding."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def opens_window(words: Sequence[str]) -> bool:
    is_viewer = not words or words[0] == "view" or words[0] not in _COMMANDS
    return is_viewer and not any(word.startswith("--sc") for word in words)  # --screenshot


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="planescope",
        usage="planescope [ORIGINAL [FILE...]]\n       planescope COMMAND ...",
        description="See how image compression works and which codec wins. "
        "With no command, the viewer opens.",
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(
        title="commands", metavar="COMMAND", prog="planescope", required=True
    )
    for command in _COMMANDS.values():
        command.add_parser(subparsers)
    return parser


def _misspelt_command(word: str) -> str | None:
    if not word.isalpha() or os.path.lexists(word):
        return None
    return next(iter(difflib.get_close_matches(word, _COMMANDS)), None)


class _ShowVersion(argparse.Action):
    """Looks the version up only when asked, as that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print("planescope", version("planescope"))
        except PackageNotFoundError:
            print("planescope (not installed)")
        parser.exit()


def _discard_output() -> None:
    """Keep Python from complaining again, at exit, about output that cannot be written."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""Run `encode` or `decode` on one file, or on many into a folder."""

import argparse
import os
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path

from app.commands.console import warn
from app.commands.patterns import Inputs, at_home
from app.commands.streams import STANDARD, check_output
from codec.base.errors import CodecError, memory_guard
from codec.base.files import named_errors, shown
from codec.base.folders import Reason, list_folder

_SEPARATORS = ("/", os.sep)


def add_paths(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "inputs", nargs="+", action=Inputs, metavar="IN", help=f"{what}, a folder of them, or -"
    )
    parser.add_argument("output", type=at_home, metavar="OUT", help="a file, a folder, or -")
    parser.add_argument(
        "--recursive", action="store_true", help="take subfolders too, and keep their tree in OUT"
    )


def writes_to_folder(args: argparse.Namespace) -> bool:
    many = len(args.inputs) > 1 or _is_folder(args.inputs[0])
    return many or args.output.endswith(_SEPARATORS) or _is_folder(args.output)


def run_batch(
    args: argparse.Namespace,
    convert: Callable[[str, str], bool],
    input_suffixes: Collection[str],
    output_suffix: str,
) -> int:
    """Call `convert(source, target)`, which says whether its source was sound, for each input.

    One bad file does not stop the others, but makes the exit status 1.
    """
    if not writes_to_folder(args):
        check_output(args.output, args.force, args.inputs)
        return 0 if convert(args.inputs[0], args.output) else 1

    sources, failures = _sources(args, input_suffixes)
    # Many disks ignore letter case, so names that differ only in case collide too.
    stems = Counter(_stem(place) for place in sources.values())
    folder = _make_folder(args.output)
    taken: dict[str, str] = {}
    total = len(sources) + failures
    for source, place in sources.items():
        name = place.stem if stems[_stem(place)] == 1 else place.name
        target = str(folder / place.parent / (name + output_suffix))
        try:
            first = taken.setdefault(target.casefold(), source)
            if first != source:
                raise CodecError(
                    f"{shown(source)}: skipped, as {shown(first)} also goes to {shown(target)}"
                )
            _make_folder(f"{folder / place.parent}/")
            check_output(target, args.force, sources)
            with memory_guard(f"convert {shown(source)}"):
                failures += not convert(source, target)
        except CodecError as error:
            warn(str(error))
            failures += 1
    if failures and total > 1:
        warn(f"{failures} of {total} files failed")
    return 1 if failures else 0


def _is_folder(path: str) -> bool:
    return path != STANDARD and os.path.isdir(path)  # noqa: PTH112 (Path.is_dir can raise)


def _may_become_folder(name: str) -> bool:
    looks_like_file = name == STANDARD or (Path(name).suffix and not name.endswith(_SEPARATORS))
    return not looks_like_file and not os.path.lexists(name)


def _sources(args: argparse.Namespace, suffixes: Collection[str]) -> tuple[dict[str, Path], int]:
    """Each file with its place under the output folder, and how many folders were unreadable."""
    sources: dict[str, Path] = {}
    unreadable = 0
    for given in dict.fromkeys(args.inputs):
        if given == STANDARD:
            raise CodecError("standard input has no name to use in a folder; name an output file")
        if not _is_folder(given):
            sources.setdefault(given, Path(Path(given).name))
            continue
        with named_errors(given):
            listing = list_folder(
                given, suffixes, recursive=args.recursive, hidden_files=True, output=args.output
            )
            for skipped in listing.skipped:
                warn(str(skipped))
                unreadable += skipped.reason is Reason.UNREADABLE
            if not listing.files:
                raise CodecError("the folder holds no file that this command reads")
        for path in listing.files:
            sources.setdefault(str(path), path.relative_to(given))
    return sources, unreadable


def _stem(place: Path) -> str:
    return str(place.parent / place.stem).casefold()


def _make_folder(name: str) -> Path:
    folder = Path(name)
    if not (_is_folder(name) or _may_become_folder(name)):
        raise CodecError(
            f"{shown(name)}: many inputs need a folder as the last argument, such as out/"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CodecError(f"{shown(name)}: cannot make the folder: {error.strerror}") from error
    return folder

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
from codec.base.files import shown

_SEPARATORS = ("/", os.sep)


def add_paths(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "inputs", nargs="+", action=Inputs, metavar="IN", help=f"{what}, a folder of them, or -"
    )
    parser.add_argument("output", type=at_home, metavar="OUT", help="a file, a folder, or -")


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

    found = (source for given in args.inputs for source in _expand(given, input_suffixes))
    sources = list(dict.fromkeys(found))
    # Many disks ignore letter case, so names that differ only in case collide too.
    stems = Counter(Path(source).stem.casefold() for source in sources)
    folder = _make_folder(args.output)
    taken: dict[str, str] = {}
    failures = 0
    for source in sources:
        path = Path(source)
        name = path.stem if stems[path.stem.casefold()] == 1 else path.name
        target = str(folder / (name + output_suffix))
        try:
            first = taken.setdefault(target.casefold(), source)
            if first != source:
                raise CodecError(
                    f"{shown(source)}: skipped, as {shown(first)} also goes to {shown(target)}"
                )
            check_output(target, args.force, sources)
            with memory_guard(f"convert {shown(source)}"):
                failures += not convert(source, target)
        except CodecError as error:
            warn(str(error))
            failures += 1
    if failures and len(sources) > 1:
        warn(f"{failures} of {len(sources)} files failed")
    return 1 if failures else 0


def _is_folder(path: str) -> bool:
    return path != STANDARD and os.path.isdir(path)  # noqa: PTH112 (Path.is_dir can raise)


def _may_become_folder(name: str) -> bool:
    looks_like_file = name == STANDARD or (Path(name).suffix and not name.endswith(_SEPARATORS))
    return not looks_like_file and not os.path.lexists(name)


def _expand(given: str, suffixes: Collection[str]) -> list[str]:
    if given == STANDARD:
        raise CodecError("standard input has no name to use in a folder; name an output file")
    if not _is_folder(given):
        return [given]
    found = [p for p in Path(given).iterdir() if p.suffix.lower() in suffixes and p.is_file()]
    if not found:
        raise CodecError(f"{shown(given)}: the folder holds no file that this command reads")
    return sorted(map(str, found))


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

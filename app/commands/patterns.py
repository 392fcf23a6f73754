"""Do what some shells leave undone: Windows' pass `*.png` and `~` on as they were typed."""

import argparse
import glob
import os
import re
from pathlib import Path
from typing import Any

_WILDCARD = re.compile(r"[*?[]")


class Inputs(argparse.Action):
    """An argument that names files to read. One that takes a single file must match only one."""

    def __call__(
        self, parser: argparse.ArgumentParser, into: argparse.Namespace, given: Any, _: Any = None
    ) -> None:
        if isinstance(given, list):
            given = [name for word in given for name in expand(word)]
        elif given is not None:
            first, *more = expand(given)
            if more:
                raise argparse.ArgumentError(
                    self, f"{given!r} matches {1 + len(more)} files, but one is needed"
                )
            given = first
        setattr(into, self.dest, given)


def at_home(word: str) -> str:
    """The name with a leading `~` replaced, unless something really is called that."""
    first = next(iter(Path(word).parts), "")
    return word if os.path.lexists(first) else os.path.expanduser(word)  # noqa: PTH111 (keeps a /)


def expand(word: str) -> list[str]:
    """The files that a pattern matches, in order. A file of that very name comes before any."""
    word = at_home(word)
    if os.path.lexists(word) or not _WILDCARD.search(word):
        return [word]
    path = Path(word)
    folder = next((parent for parent in path.parents if os.path.lexists(parent)), Path())
    found = glob.glob(str(path.relative_to(folder)), root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(str(folder / name) for name in found) or [word]

"""The files that a batch takes from a folder, and the reason for each that it does not."""

import os
from collections import deque
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from codec.base.errors import CodecError
from codec.base.files import PathLike, shown


class Reason(StrEnum):
    SUFFIX = "its suffix is not one that this command reads"
    HIDDEN = "it is hidden"
    SUBFOLDER = "it is a subfolder, which only --recursive takes"
    SEEN = "it leads to a folder that is taken already"
    OUTPUT = "it is the output folder"
    UNREADABLE = "the folder cannot be listed"
    DANGLING = "it is a link to nothing"
    SPECIAL = "it is a pipe or a device"


class Skipped(NamedTuple):
    path: Path
    reason: Reason

    def __str__(self) -> str:
        return f"{shown(self.path)}: skipped, as {self.reason}"


@dataclass
class Listing:
    """Both lists are sorted, and each path starts with the folder as it was given."""

    files: list[Path] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def list_folder(
    folder: PathLike,
    suffixes: Collection[str],
    *,
    recursive: bool = False,
    hidden_files: bool = False,
    output: PathLike | None = None,
) -> Listing:
    """Every entry is either taken or skipped. The subfolder `output` is never entered.

    Each folder is taken once, under its own name rather than a link's, so a loop of links ends.
    """
    listing, root = Listing(), Path(folder)
    waiting, closed = deque([root]), dict[str, Reason]()
    if output is not None and os.path.realpath(output) != os.path.realpath(root):
        closed[os.path.realpath(output)] = Reason.OUTPUT
    while waiting:
        current = waiting.popleft()
        if reason := closed.get(real := os.path.realpath(current)):
            listing.skipped.append(Skipped(current, reason))
            continue
        closed[real] = Reason.SEEN
        try:
            entries = sorted(current.iterdir())
        except OSError as error:
            if current is root:
                raise CodecError(f"cannot list it: {error.strerror}") from error
            listing.skipped.append(Skipped(current, Reason.UNREADABLE))
            continue
        for path in entries:
            if reason := _reason_to_skip(path, root, suffixes, recursive, hidden_files):
                listing.skipped.append(Skipped(path, reason))
            elif not _is_folder(path):
                listing.files.append(path)
            elif path.is_symlink():
                waiting.append(path)
            else:
                waiting.appendleft(path)
    listing.files.sort()
    listing.skipped.sort()
    return listing


def _reason_to_skip(
    path: Path, root: Path, suffixes: Collection[str], recursive: bool, hidden_files: bool
) -> Reason | None:
    hidden = path.name.startswith(".")
    if _is_folder(path):
        if hidden or not recursive:
            return Reason.HIDDEN if hidden else Reason.SUBFOLDER
        above_root = root.resolve().is_relative_to(path.resolve())
        return Reason.SEEN if above_root else None
    if path.suffix.lower() not in suffixes:
        return Reason.SUFFIX
    if hidden and not hidden_files:
        return Reason.HIDDEN
    with suppress(OSError):  # reading it will give the cause
        if not path.is_file():
            return Reason.SPECIAL if path.exists() else Reason.DANGLING
    return None


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path.is_dir can raise)

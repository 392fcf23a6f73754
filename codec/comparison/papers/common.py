"""The published figures, the classic images, and a table that holds both kinds of number."""

import csv
from importlib.resources import files as package_files
from pathlib import Path
from typing import NamedTuple

from codec.base import files
from codec.base.errors import CodecError
from codec.base.picture import Picture, describe
from codec.comparison.candidates import Reading
from codec.comparison.inputs import find_inputs, load
from codec.comparison.preparation import Preparation

#: The side of each 8-bit grey image; None where the papers do not give it.
_SIDES = {
    "lena": 512,
    "barbara": 512,
    "goldhill": 512,
    "mandrill": 512,
    "boats": None,
    "lena256": 256,
}
_OTHER_NAMES = {"lenna": "lena", "lena512": "lena", "baboon": "mandrill", "boat": "boats"}

Images = dict[str, Picture]


class Table(NamedTuple):
    title: str
    rows: list[list[str]]  # the first is the heading
    label_columns: int = 1
    remark: str = ""


def published(name: str) -> list[dict[str, str]]:
    text = (package_files("resources") / "published" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def beside(ours: str, theirs: str, short: bool = False) -> str:
    """Published figures are always in brackets, and ours never are."""
    ours = f"▼ {ours}" if short else ours
    return f"{ours} ({theirs})".strip() if theirs else ours


def find_images(folder: files.PathLike) -> tuple[Images, list[str], list[str]]:
    """The classic images by name; the names that are absent; and why any file is of no use."""
    if not Path(folder).is_dir():
        raise CodecError(f"{files.shown(folder)}: there is no such folder")
    images: Images = {}
    problems = []
    for source in find_inputs(folder).inputs:
        stem = Path(source.path).stem.lower()
        name = _OTHER_NAMES.get(stem, stem)
        if source.error is None and name in _SIDES and name not in images:
            try:
                images[name] = _checked(
                    load(source.path, Reading(strip_profile=True), Preparation()).picture,
                    _SIDES[name],
                )
            except CodecError as error:
                problems.append(f"{files.shown(source.path)}: {error}")
    if not images and not problems:
        wanted = ", ".join(_SIDES)
        raise CodecError(f"{files.shown(folder)}: found no classic image; their names are {wanted}")
    return images, [name for name in _SIDES if name not in images], problems


def _checked(picture: Picture, side: int | None) -> Picture:
    found = describe(picture.width, picture.height, picture.channels, picture.depth)
    wanted = describe(side or picture.width, side or picture.height, 1, 8)
    if found != wanted:
        raise CodecError(f"it is {found}, but the papers use {wanted}")
    return Picture(picture.pixels)

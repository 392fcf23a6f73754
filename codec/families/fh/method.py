"""A codec of the family with its options, and the record of those that a file keeps."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from itertools import islice
from typing import Any

from codec.base.errors import CodecError
from codec.contract.cell import Cell
from codec.families.fh.entries import CODINGS, COLOURS
from codec.families.fh.probes import (
    CANDIDATES,
    CANDIDATES_WITH_PAST,
    FH2,
    FH3,
    Probe,
    checked_probe,
    pack_probe,
    unpack_probe,
)

STARTING_CELLS = 20


class Rule(Enum):
    """How a codec gets its predictor from its probe."""

    PARITY = "parity"  # Schlesinger's: the same for every picture
    MAJORITY = "majority"  # the more frequent value of each context
    PRUNED = "pruned"  # the same, after dropping the cells that do not pay


_RULES = {"schl2": Rule.PARITY, "fh2": Rule.MAJORITY, "fh3": Rule.MAJORITY, "fh-adapt": Rule.PRUNED}
_PROBES = {"schl2": FH2, "fh2": FH2, "fh3": FH3}


@dataclass(frozen=True)
class Method:
    name: str
    coding: str = "optimal"
    colour: str = "auto"
    probe: Probe | None = None  # the user's own

    def __post_init__(self) -> None:
        if self.probe is not None:
            object.__setattr__(self, "probe", checked_probe(self.probe))

    @property
    def rule(self) -> Rule:
        return _RULES[self.name]

    def starting_probe(
        self, exists: Callable[[Cell], bool], pixel_count: int, follows: bool = False
    ) -> Probe:
        """FH-Adapt gives a small picture fewer cells: it could never fill the table of twenty.

        Nor could a frame that `follows`, whose contexts are mostly those of pixels at rest.
        """
        if self.probe is not None:
            return self.probe
        if self.name in _PROBES:
            return _PROBES[self.name]
        size = min(STARTING_CELLS, pixel_count.bit_length() + (-1 if follows else 1))
        return tuple(islice(filter(exists, CANDIDATES_WITH_PAST if follows else CANDIDATES), size))

    def pack_options(self) -> tuple[bytes, bytes]:
        """Three parameter bytes and the user's probe. Only `planescope info` needs them."""
        cells = 0 if self.probe is None else len(self.probe) + 1
        numbers = (CODINGS.index(self.coding), COLOURS.index(self.colour), cells)
        return bytes(numbers), pack_probe(self.probe or ())


def unpack_options(parameters: bytes, first_section: bytes) -> tuple[dict[str, Any], int]:
    """The options, and how many bytes of the section they take."""
    coding, colour, cells = parameters
    if coding >= len(CODINGS) or colour >= len(COLOURS):
        raise CodecError("the header is damaged: it has values that the format does not define")
    options: dict[str, Any] = {"coding": CODINGS[coding], "colour": COLOURS[colour]}
    if cells:
        options["probe"] = unpack_probe(first_section, cells - 1)
    return options, 2 * len(options.get("probe", ()))

"""The pieces in which kernels are compiled: one use of one codec on one kind of picture."""

from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from codec import catalog
from codec.contract.entry import Entry, Family
from codec.kernels import cache, processor
from codec.measures.registry import MEASURES, Measure


class Use(Enum):
    SCRUBBING = "scrubbing"  # encode, parse and render an embedded stream
    CURVE = "curve"  # estimate its PSNR
    INSIGHT = "insight"  # look inside a stream, or analyse bit planes
    FILES = "files"  # encode and decode
    FOLLOWING = "following"  # code a frame of a sequence from the one before
    SCORING = "scoring"  # of a measure


#: The depths that stand for all others, commonest first. A lossy codec takes 1 bit as it takes 8.
DEPTHS = (8, 16, 1)
_USES = {
    Family.EMBEDDED: (Use.SCRUBBING, Use.CURVE, Use.FILES, Use.INSIGHT),
    Family.LOSSLESS: (Use.INSIGHT, Use.FILES, Use.FOLLOWING),
    Family.STANDARD: (),
}


class Need(NamedTuple):
    name: str  # of a codec, or for scoring the key of a measure
    use: Use
    depth: int = 8

    @classmethod
    def of_codec(cls, entry: Entry, use: Use, depth: int) -> "Need | None":
        if entry.family is Family.STANDARD:
            return None
        if use is Use.FOLLOWING:  # the same kernels serve every depth
            return cls(entry.name, use) if entry.follows else None
        return cls(entry.name, use, 16 if depth > 8 else 8 if depth > 1 or entry.lossy else 1)

    @classmethod
    def of_measure(cls, measure: Measure) -> "Need | None":
        return cls(measure.key, Use.SCORING) if measure.has_kernels else None

    @classmethod
    def parse(cls, word: str) -> "Need":
        name, use, depth = word.split(".")
        return cls(name, Use(use), int(depth))

    def __str__(self) -> str:
        return f"{self.name}.{self.use.value}.{self.depth}"

    @property
    def owner(self) -> Entry | Measure:
        return MEASURES[self.name] if self.use is Use.SCORING else catalog.CODECS[self.name]

    @property
    def is_met(self) -> bool:
        """With no folder at all, compiling can start without waiting for LLVM to load."""
        return cache.folder_for(self.owner.module).exists() and self.marker.exists()

    @property
    def marker(self) -> Path:
        """Machines of different kinds may share a home folder."""
        return cache.folder_for(self.owner.module) / f"{self}.{processor.key()}.ready"

    def mark(self) -> None:
        with suppress(OSError):
            self.marker.parent.mkdir(parents=True, exist_ok=True)
            self.marker.touch()


def all_needs() -> list[Need]:
    """Those that a user is likely to meet first come first."""
    usual = (catalog.DEFAULT_LOSSY, catalog.DEFAULT_LOSSLESS)
    entries = sorted(catalog.CODECS.values(), key=lambda entry: entry.name not in usual)

    def listed() -> Iterator[Need | None]:
        yield from map(Need.of_measure, MEASURES.values())
        for depth in DEPTHS:
            for entry in entries:
                yield from (Need.of_codec(entry, use, depth) for use in _USES[entry.family])

    return list(dict.fromkeys(filter(None, listed())))

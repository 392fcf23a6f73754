"""What can stand on a side, in a row or as a curve: a codec with its options, or a file."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from codec import api, catalog, sequences
from codec.base import files
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS, Picture
from codec.contract import container
from codec.contract.entry import Entry, Family
from codec.contract.target import Target
from codec.formats import reading
from codec.measures.registry import FOR_PSNR
from codec.our_files.opening import open_header


class Choice(NamedTuple):
    """A codec of the catalog, and those of its options that are not at their defaults."""

    name: str
    changes: tuple[tuple[str, Any], ...] = ()
    tune: str = ""  # none until the measure in use is known

    @classmethod
    def parse(cls, text: str) -> "Choice":
        """Read "avif" or "avif:speed=4:tune=perceptual". A value may hold colons, as 4:4:4 does."""
        name, *parts = text.strip().split(":")
        entry, given = catalog.find(name), dict[str, Any]()
        for part in parts:
            key, equals, value = part.partition("=")
            if equals:
                given[key.strip().lower()] = value.strip()
            elif given:
                given[next(reversed(given))] += f":{part}"
            else:
                raise CodecError(f"{text!r} is not a codec with options; write avif:speed=4")
        tune = given.pop("tune", None)
        api.check_request(entry, Target(), tune)
        spelt = {(o.name, str(value)): value for o in entry.options for value in o.choices}
        options = {key: spelt.get((key, value), value) for key, value in given.items()}
        entry.settings(options)
        if unwritten := [key for key, value in given.items() if (key, value) not in spelt]:
            raise CodecError(f"{unwritten[0]} can be given only in Python, to encode()")
        return cls(entry.name).with_options(options).tuned(tune or "")

    @property
    def entry(self) -> Entry:
        return catalog.CODECS[self.name]

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.changes)

    @property
    def spec(self) -> str:
        """What `parse` reads."""
        pairs = (*self.changes, *[("tune", self.tune)] * bool(self.tune))
        return ":".join([self.name, *(f"{name}={value}" for name, value in pairs)])

    @property
    def title(self) -> str:
        titles = {option.name: option.title.lower() for option in self.entry.options}
        changed = ", ".join(f"{titles[name]} {value}" for name, value in self.changes)
        return f"{self.entry.title} ({changed})" if changed else self.entry.title

    @property
    def in_browsers(self) -> bool:
        return self.entry.in_browsers

    def with_options(self, options: Mapping[str, Any]) -> "Choice":
        given = self.options | dict(options)
        offered = (option for option in self.entry.options if option.choices)
        pairs = ((option, given.get(option.name, option.default)) for option in offered)
        return self._replace(changes=tuple((o.name, v) for o, v in pairs if v != o.default))

    def tuned(self, tune: str) -> "Choice":
        """With that tuning, unless it has one already or the codec has none to choose."""
        entry = self.entry
        is_tunable = entry.lossy and (entry.family is Family.STANDARD or bool(entry.tunings))
        return self._replace(tune=self.tune or tune) if is_tunable else self

    def settings(self, *, lossless: bool) -> str:
        """All that it is run with, for a report."""
        entry = self.entry
        if entry.family is Family.STANDARD:
            options = entry.settings(self.options)
            return entry.backend().settings(self.name, self.tune or FOR_PSNR, lossless, **options)
        offered = (option for option in entry.options if option.choices)
        values = (f"{o.title.lower()}: {self.options.get(o.name, o.default)}" for o in offered)
        aim = f"tune={self.tune or FOR_PSNR}" if entry.tunings else "made for PSNR"
        return "; ".join(["Planescope", *values, *[aim] * entry.lossy])


@dataclass(frozen=True)
class Reading:
    """How files are read."""

    frame: int = 0
    strip_profile: bool = False
    max_pixels: int = MAX_PIXELS


@dataclass(frozen=True)
class File:
    """A picture file. Two with the same name and bytes are the same."""

    title: str  # its name, as one printable line
    digest: bytes = field(repr=False)
    data: bytes = field(repr=False, compare=False)
    how: Reading
    path: Path | None = None  # a pasted picture has none

    @classmethod
    def of(cls, title: str, data: bytes, how: Reading, path: Path | None = None) -> "File":
        return cls(title, hashlib.blake2b(data, digest_size=16).digest(), data, how, path)

    @classmethod
    def read(cls, path: files.PathLike, how: Reading) -> "File":
        data = files.read_bytes(path)
        return cls.of(files.shown(Path(path).name), data, how, Path(path))

    @cached_property
    def our_entry(self) -> Entry | None:
        """The codec that made it, if it is one of our files."""
        is_ours = container.is_ours(self.data)
        return open_header(self.data, self.how.max_pixels)[0] if is_ours else None

    @cached_property
    def format(self) -> str:
        return entry.title if (entry := self.our_entry) else reading.format_name(self.data)

    @property
    def lossy_codec(self) -> str | None:
        """The name of the lossy codec that its pixels have been through, if any."""
        if entry := self.our_entry:
            return entry.name if entry.lossy else None
        return reading.lossy_codec(self.data)

    @property
    def frame_count(self) -> int:
        return sequences.frame_count(self.data, self.how.max_pixels)

    @property
    def in_browsers(self) -> bool:
        return any(e.in_browsers and e.title == self.format for e in catalog.CODECS.values())

    def as_copy(self) -> "File":
        """The frame that was asked for is the original's; a copy of it may hold no others."""
        is_still = self.how.frame != 0 and self.frame_count == 1
        return replace(self, how=replace(self.how, frame=0)) if is_still else self

    def read_as(self, how: Reading) -> "File":
        return replace(self, how=how).as_copy()

    def decode(self, job: Job) -> Picture:
        how: dict[str, Any] = {"frame": self.how.frame, "max_pixels": self.how.max_pixels}
        return self.as_asked(api.decode(self.data, **how, progress=job.report, threads=job.threads))

    def as_asked(self, picture: Picture) -> Picture:
        picture = api.without_metadata(picture)
        return api.without_profile(picture) if self.how.strip_profile else picture


Candidate: TypeAlias = Choice | File

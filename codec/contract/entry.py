"""What the catalog knows about one codec. Nothing here imports the codec's kernels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from importlib import import_module
from numbers import Real
from typing import Any, NamedTuple

from codec.base.errors import CodecError


class Family(Enum):
    """Which protocol of `codec.contract.protocols` the codec's module follows."""

    EMBEDDED = "embedded"  # ours: .ufers, can be cut at any byte
    LOSSLESS = "lossless"  # ours: .fhz
    STANDARD = "standard"  # a peer, through its library


@dataclass(frozen=True)
class Option:
    """A keyword of `encode`. With `choices` it is also a flag and a control in the window."""

    name: str
    title: str
    help: str
    default: Any
    choices: tuple[int | str, ...] = ()  # empty: any value, which the codec validates


class Quality(NamedTuple):
    """The range of a library's own quality number. Higher is better."""

    low: float
    high: float
    help: str  # one line


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    summary: str  # one sentence, for tooltips and --help
    family: Family
    module: str
    suffix: str
    lossy: bool  # takes a target of bytes or a score
    lossless: bool  # gives the exact pixels back when there is no target
    codec_id: int = 0  # in the header of our files; never changes and is never reused
    former_ids: tuple[int, ...] = ()  # still read, but no longer written
    follows: bool = False  # predicts a frame of a sequence from the one before
    options: tuple[Option, ...] = ()
    quality: Quality | None = None
    tunings: tuple[str, ...] = ()  # what it can be told to aim at, or its one fixed aim
    in_browsers: bool = False  # all current major browsers open its files
    aliases: tuple[str, ...] = ()  # besides its name and title
    missing: Callable[[], str] = str  # what this installation lacks for it; imports nothing heavy

    @property
    def unavailable(self) -> str:
        """Why it cannot be used here, or "" if it can."""
        return self.missing()

    def backend(self) -> Any:
        if reason := self.unavailable:
            raise CodecError(f"{self.title} is unavailable: {reason}")
        return import_module(self.module)

    def check_target(self, has_target: bool) -> None:
        if has_target and not self.lossy:
            raise CodecError(f"{self.name} is lossless, so it takes no size or PSNR target")

    def check_quality(self, number: float) -> None:
        if self.quality is None:
            instead = "give a size or a score" if self.lossy else "it is lossless"
            raise CodecError(f"{self.title} has no quality number; {instead}")
        low, high, _ = self.quality
        if isinstance(number, bool) or not isinstance(number, Real) or not low <= number <= high:
            raise CodecError(f"{self.title} takes a quality from {low:g} to {high:g}, not {number}")

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every option's value: those `given`, validated, and the defaults for the rest."""
        known = {option.name: option for option in self.options}
        for name, value in given.items():
            if name not in known:
                offered = f"its options are {', '.join(known)}" if known else "it has none"
                raise CodecError(f"{self.name} has no option {name!r}; {offered}")
            choices = known[name].choices
            if choices and not any(type(value) is type(c) and value == c for c in choices):
                listed = ", ".join(map(str, choices))
                raise CodecError(f"{name} must be one of {listed} for {self.name}, not {value!r}")
        return {name: given.get(name, option.default) for name, option in known.items()}

"""One candidate at one setting: a real file's size, and its scores."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

from codec.comparison.candidates import Candidate, Choice
from codec.measures import efficiency
from codec.measures.registry import MEASURES


@dataclass(frozen=True)
class Result:
    """Scores and times are there once they have been measured."""

    candidate: Candidate
    nbytes: int
    pixel_count: int
    raw_bytes: int
    quality: float | None = None  # a standard codec's own number
    settings: str = ""
    #: By the key of each measure: its score, or why the picture can have none.
    scores: Mapping[str, float | str] = field(default_factory=dict)
    encode_seconds: float | None = None
    decode_seconds: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def key(self) -> Hashable:
        """The same for all that is known of one file."""
        return (self.candidate, self.nbytes, self.quality, self.settings)

    @property
    def codec(self) -> str:
        candidate = self.candidate
        return candidate.name if isinstance(candidate, Choice) else candidate.title

    @property
    def bpp(self) -> float:
        return 8 * self.nbytes / self.pixel_count

    @property
    def ratio(self) -> float:
        return efficiency.ratio(self.raw_bytes, self.nbytes)

    @property
    def ce(self) -> float:
        return efficiency.compression_efficiency(self.raw_bytes, self.nbytes)

    @property
    def psnr(self) -> float:
        """NaN until it is measured."""
        return math.nan if (score := self.score("psnr")) is None else score

    @property
    def ssim(self) -> float | None:
        return self.score("ssim")

    @property
    def ssimulacra2(self) -> float | None:
        return self.score("ssimulacra2")

    @property
    def exact(self) -> bool:
        return self.psnr == math.inf

    @property
    def encode_pcxr(self) -> float | None:
        return self._pcxr(self.encode_seconds)

    @property
    def decode_pcxr(self) -> float | None:
        return self._pcxr(self.decode_seconds)

    @property
    def recipe(self) -> str:
        """What another tool needs to make the same file: "quality 62, 4:4:4, speed 6"."""
        quality = "" if self.quality is None else f"quality {self.quality:g}"
        return ", ".join(filter(None, (quality, self.settings)))

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes, and the reason for each score that is missing."""
        return (*self.notes, *(why for why in self.scores.values() if isinstance(why, str)))

    def score(self, key: str) -> float | None:
        value = self.scores.get(key)
        return None if isinstance(value, str) else value

    def lacks(self, *keys: str) -> list[str]:
        """Which of these measures, or of all, have not been tried yet."""
        return [key for key in keys or MEASURES if key not in self.scores]

    def completed_by(self, other: "Result") -> "Result":
        """What is known already stands, so that no figure changes under the reader's eyes."""
        return replace(
            self,
            scores={**other.scores, **self.scores},
            encode_seconds=self.encode_seconds or other.encode_seconds,
            decode_seconds=self.decode_seconds or other.decode_seconds,
            notes=tuple(dict.fromkeys((*self.notes, *other.notes))),
        )

    def _pcxr(self, seconds: float | None) -> float | None:
        if math.isnan(self.psnr) or self.exact or not seconds:
            return None
        return efficiency.pcxr(self.psnr, seconds)

"""What a codec is asked for."""

from collections.abc import Mapping
from typing import NamedTuple

WHOLE, BYTES, QUALITY = "whole", "bytes", "quality"


class Target(NamedTuple):
    """All that the codec has, at most so many bytes, its own quality number, or a score to reach.

    For a score, `kind` is the key of a measure.
    """

    kind: str = WHOLE
    amount: float = 0

    @classmethod
    def among(cls, amounts: Mapping[str, float | None]) -> "Target":
        """The one kind that has an amount; with none, the whole."""
        return next((cls(k, amount) for k, amount in amounts.items() if amount is not None), cls())

    @property
    def is_score(self) -> bool:
        return self.kind not in (WHOLE, BYTES, QUALITY)

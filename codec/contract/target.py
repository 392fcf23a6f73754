"""What a codec is asked for."""

from typing import NamedTuple

WHOLE, BYTES, QUALITY = "whole", "bytes", "quality"


class Target(NamedTuple):
    """All that the codec has, at most so many bytes, its own quality number, or a score to reach.

    For a score, `kind` is the key of a measure.
    """

    kind: str = WHOLE
    amount: float = 0

    @property
    def is_score(self) -> bool:
        return self.kind not in (WHOLE, BYTES, QUALITY)

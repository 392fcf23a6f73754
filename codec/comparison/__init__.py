"""Codecs side by side: measuring, batches and reports.

`compare` is imported on first use, so that the command line can show the defaults at once.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from codec.comparison.batch import compare

__all__ = ["DEFAULT_ANCHOR", "DEFAULT_CODECS", "DEFAULT_RATES", "compare"]

#: The two papers' codecs and the everyday formats. The rest take several times as long.
DEFAULT_CODECS = ("ufers", "jpeg", "jpeg2000", "webp", "fh-adapt", "png")
DEFAULT_RATES = (0.25, 0.5, 1.0, 2.0)
DEFAULT_ANCHOR = "jpeg2000"


def __getattr__(name: str) -> Any:
    if name != "compare":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from codec.comparison.batch import compare

    return compare

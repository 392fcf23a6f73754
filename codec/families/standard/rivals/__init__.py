"""Each standard codec's library, and how it is run.

A lossy codec gives dials, from the picture, a tuning, a thread count and its options; where it
gives two, both are searched and the better file wins. A lossless one gives its exact file.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from codec.contract.standard import Trial
from codec.families.standard import lossless
from codec.families.standard.recipes import Dial
from codec.families.standard.rivals import (
    avif,
    htj2k,
    jpeg,
    jpeg2000,
    jpegli,
    jpegls,
    jpegxl,
    webp,
)

_BOTH = {"jpeg2000": jpeg2000, "webp": webp, "avif": avif, "jpegxl": jpegxl, "htj2k": htj2k}
_LOSSY = _BOTH | {"jpeg": jpeg, "jpegli": jpegli}
_LOSSLESS = _BOTH | {"jpegls": jpegls}

DIALS: dict[str, Callable[..., list[Dial]]] = {name: m.dials for name, m in _LOSSY.items()}
EXACT: dict[str, Callable[..., Trial]] = {
    **{name: module.exact for name, module in _LOSSLESS.items()},
    **{name: partial(lossless.exact, name) for name in lossless.WRITERS},
}


def description(name: str, tune: str | None, **options: Any) -> str:
    """The library and all its settings: for a tuning, or with None for its exact files."""
    if name in lossless.DESCRIPTIONS:
        return lossless.DESCRIPTIONS[name]
    return (_LOSSY | _LOSSLESS)[name].description(tune, **options)

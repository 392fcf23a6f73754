"""The standard codecs behind `codec.contract.standard.StandardBackend`."""

from typing import Any

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.families.standard import encoder as _encoder
from codec.families.standard.decoders import run_decoder
from codec.families.standard.entries import ENTRIES
from codec.families.standard.rivals import description
from codec.measures.registry import TUNINGS

__all__ = ["encoder", "run_decoder", "settings"]

ENTRY_NAMED = {entry.name: entry for entry in ENTRIES}


def encoder(
    picture: Picture, name: str, tune: str, threads: int | None, **options: Any
) -> _encoder.Encoder:
    options = _checked(name, tune, options)
    return _encoder.Encoder(picture, ENTRY_NAMED[name], tune, Job(threads=threads).workers, options)


def settings(name: str, tune: str, lossless: bool, **options: Any) -> str:
    options = _checked(name, tune, options)
    return description(name, None if lossless and ENTRY_NAMED[name].lossless else tune, **options)


def _checked(name: str, tune: str, options: dict[str, Any]) -> dict[str, Any]:
    ENTRY_NAMED[name].backend()  # refuses a codec that is unavailable
    if tune not in TUNINGS:
        raise CodecError(f"tune must be {' or '.join(TUNINGS)}, not {tune!r}")
    return ENTRY_NAMED[name].settings(options)

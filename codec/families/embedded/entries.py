"""The catalog entries of this package."""

from codec.contract.entry import Entry, Family, Option

_BLOCK = Option("block", "Block", "The side of a DCT block, in pixels.", 16, (8, 16, 32))


def _entry(codec_id: int, name: str, title: str, method: str, *options: Option) -> Entry:
    return Entry(
        name=name,
        title=title,
        summary=f"{method}; can be cut at any byte, and the whole stream is near-lossless.",
        family=Family.EMBEDDED,
        module="codec.families.embedded.backend",
        suffix=".ufers",
        lossy=True,
        lossless=False,
        codec_id=codec_id,
        options=options,
    )


ENTRIES: tuple[Entry, ...] = (
    _entry(1, "ufers", "UFERS", "A block DCT, regrouped into subbands and coded by MSPECK", _BLOCK),
    _entry(2, "mspeck", "MSPECK", "UFERS's coder on the 9/7 wavelet"),
    _entry(3, "speck", "SPECK", "The original SPECK, which splits blocks, on the 9/7 wavelet"),
    _entry(4, "spiht", "SPIHT", "SPIHT, which splits trees, on the 9/7 wavelet"),
    _entry(5, "dct-spiht", "DCT-SPIHT", "SPIHT on UFERS's regrouped block DCT", _BLOCK),
)

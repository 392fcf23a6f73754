"""The catalog entries of this package."""

from codec.contract.entry import Entry, Family

ENTRIES = (
    Entry(
        "fh-x",
        "FH-X",
        "Our extension of FH: mixes several probes into a probability for each bit. "
        "The smallest lossless files, and the slowest.",
        Family.LOSSLESS,
        module="codec.families.fhx.backend",
        suffix=".fhz",
        lossy=False,
        lossless=True,
        codec_id=20,
        follows=True,
    ),
)

"""The catalog entry of this package."""

from codec.contract.entry import Entry, Family
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE

ENTRIES: tuple[Entry, ...] = (
    Entry(
        name="ufers-x",
        title="UFERS-X",
        summary="Our extension of UFERS: adaptive lapped blocks and arithmetic coding; can be cut "
        "at any byte, and the whole stream is near-lossless.",
        family=Family.EMBEDDED,
        module="codec.families.ufersx.backend",
        suffix=".ufers",
        lossy=True,
        lossless=False,
        codec_id=7,
        former_ids=(6,),
        tunings=(FOR_PSNR, FOR_THE_EYE),
    ),
)

"""The catalog entries of this package."""

from codec.contract.entry import Entry, Family, Option

#: A file records each of these by its place here, so new ones go at the end.
CODINGS = ("log", "fixed", "optimal")
COLOURS = ("auto", "channels", "differences", "palette")

_CODING = Option(
    "coding",
    "Gap code",
    "How the gaps between residuals are coded: log, by the code with logarithmic growth alone; "
    "fixed, by Huffman up to K = 32; optimal, with the best K for each plane.",
    "optimal",
    CODINGS,
)
_COLOUR = Option(
    "colour",
    "Colour",
    "Which components are coded: the channels as they are, the differences G, R−G and B−G, "
    "or an index into a palette. auto tries them on a sample of the picture.",
    "auto",
    COLOURS,
)
_PROBE = Option(
    "probe",
    "Probe",
    "Cells of your own, as codec.Cell or (dx, dy, plane, channel), in place of the codec's.",
    None,
)


def _entry(name: str, title: str, codec_id: int, summary: str, *options: Option) -> Entry:
    return Entry(
        name,
        title,
        summary,
        Family.LOSSLESS,
        module="codec.families.fh.backend",
        suffix=".fhz",
        lossy=False,
        lossless=True,
        codec_id=codec_id,
        follows=name == "fh-adapt",
        options=(_CODING, _COLOUR, *options),
    )


ENTRIES = (
    _entry("schl2", "Schl2", 16, "Stores the corners of the shapes in each bit plane."),
    _entry("fh2", "FH2", 17, "Predicts each bit from three neighbours in its plane.", _PROBE),
    _entry("fh3", "FH3", 18, "Predicts each bit from its own plane and the one above.", _PROBE),
    _entry(
        "fh-adapt",
        "FH-Adapt",
        19,
        "Predicts each bit from those of twenty nearby cells that pay for themselves.",
        _PROBE,
    ),
)

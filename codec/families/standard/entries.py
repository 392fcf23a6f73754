"""The standard codecs' catalog entries. Of two with one suffix, that suffix chooses the first."""

from functools import cache, partial
from importlib.machinery import PathFinder
from importlib.util import find_spec
from typing import Any

from codec.contract.entry import Entry, Family, Option, Quality
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE, TUNINGS

_SUBSAMPLING = Option(
    "subsampling",
    "Chroma",
    "The resolution of colour: half (4:2:0), full (4:4:4), or whichever is best at the target",
    "best",
    ("best", "4:2:0", "4:4:4"),
)
_SCAN = Option(
    "scan",
    "Scan",
    "Progressive files are usually a little smaller; baseline ones are quicker to code",
    "progressive",
    ("progressive", "baseline"),
)
_SPEED = Option("speed", "Speed", "Higher is quicker, and gives larger files", 6, tuple(range(11)))
_EFFORT = Option(
    "effort", "Effort", "Higher is slower, and gives smaller files", 7, tuple(range(1, 10))
)


@cache
def _lacking(package: str, part: str = "") -> str:
    """Looks for a package, or for a compiled module of it, and imports neither."""
    spec = find_spec(package)
    if spec is None:
        return f"it needs the {package} package, which is not installed"
    if part and PathFinder.find_spec(part, spec.submodule_search_locations) is None:
        return f"this build of {package} was made without it"
    return ""


def _entry(name: str, title: str, suffix: str, summary: str, **more: Any) -> Entry:
    kinds: dict[str, Any] = {"lossy": "quality" in more, "lossless": True}
    module = "codec.families.standard.backend"
    return Entry(name, title, summary, Family.STANDARD, module, suffix, **(kinds | more))


ENTRIES: tuple[Entry, ...] = (
    _entry(
        "jpeg",
        "JPEG",
        ".jpg",
        "8×8 DCT blocks and Huffman codes.",
        lossless=False,
        options=(_SUBSAMPLING, _SCAN),
        quality=Quality(1, 100, "As cjpeg -quality: whole numbers, and 75 is usual"),
        in_browsers=True,
        aliases=("jpg", "libjpeg", "libjpeg-turbo"),
    ),
    _entry(
        "jpeg2000",
        "JPEG 2000",
        ".j2k",
        "Wavelets, with arithmetic coding of bit planes.",
        quality=Quality(1, 120, "As opj_compress -q: the PSNR to aim at, and 40 is usual"),
        tunings=(FOR_PSNR,),
        aliases=("j2k", "jp2", "jpeg2k", "openjpeg"),
    ),
    _entry(
        "webp",
        "WebP",
        ".webp",
        "A VP8 video frame; or, exact, prediction and LZ77.",
        quality=Quality(0, 100, "As cwebp -q: 75 is usual"),
        tunings=TUNINGS,
        in_browsers=True,
    ),
    _entry(
        "avif",
        "AVIF",
        ".avif",
        "An AV1 video frame: small files, slow to make.",
        options=(_SPEED,),
        quality=Quality(0, 100, "As avifenc -q: whole numbers, and 60 is usual"),
        tunings=TUNINGS,
        in_browsers=True,
        aliases=("av1",),
        missing=partial(_lacking, "imagecodecs", "_avif"),
    ),
    _entry(
        "jpegxl",
        "JPEG XL",
        ".jxl",
        "DCT blocks of many sizes; or, exact, prediction with learnt contexts.",
        options=(_EFFORT,),
        quality=Quality(0, 100, "As cjxl -q: 90 is usual, and 100 is exact"),
        tunings=(FOR_THE_EYE,),
        aliases=("jxl",),
        missing=partial(_lacking, "imagecodecs", "_jpegxl"),
    ),
    _entry(
        "jpegli",
        "jpegli",
        ".jpg",
        "An ordinary JPEG, with each block quantised for the eye.",
        lossless=False,
        options=(_SUBSAMPLING,),
        quality=Quality(1, 100, "As cjpegli -q: whole numbers, and 90 is usual"),
        tunings=TUNINGS,
        in_browsers=True,
        missing=partial(_lacking, "pyjpegli"),
    ),
    _entry(
        "htj2k",
        "HTJ2K",
        ".j2c",
        "JPEG 2000 with a far quicker block coder, for slightly larger files.",
        quality=Quality(1, 99, "A step of 10^(−quality/20), and 35 is usual; for the eye, Qfactor"),
        aliases=("jph", "jhc", "openjph"),
        missing=partial(_lacking, "imagecodecs", "_htj2k"),
    ),
    _entry("png", "PNG", ".png", "A predictor for each row, then deflate.", in_browsers=True),
    _entry(
        "jpegls",
        "JPEG-LS",
        ".jls",
        "An edge-detecting predictor and Golomb codes.",
        aliases=("jls",),
        missing=partial(_lacking, "imagecodecs", "_jpegls"),
    ),
    _entry("gif", "GIF", ".gif", "LZW on up to 256 colours.", in_browsers=True),
    _entry("pcx", "PCX", ".pcx", "Run lengths along each row."),
    _entry("zip", "ZIP", ".zip", "Deflate on the raw samples, knowing nothing of pictures."),
    _entry(
        "g4",
        "G4",
        ".tif",
        "The fax code: each bilevel row against the row above.",
        aliases=("group4", "ccitt"),
    ),
)

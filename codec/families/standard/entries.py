"""The standard codecs' catalog entries, and the settings that they run with."""

from codec.contract.entry import Entry, Family, Option

#: With a target. Libraries' defaults are changed wherever they would handicap the codec.
LOSSY_SETTINGS = {
    "jpeg": "libjpeg-turbo; progressive, with optimised Huffman tables; "
    "4:2:0 or 4:4:4, whichever gives the higher PSNR",
    "jpeg2000": "OpenJPEG; 9/7 wavelet (5/3 up to 4 bits), colour transform on, bare codestream",
    "webp": "libwebp; method 6; colours under transparent pixels are coded too; "
    "the format is always 4:2:0",
    "avif": "libavif; 4:4:4, speed 6, one tile, tuned for PSNR (8-bit pictures only)",
    "jpegxl": "libjxl; effort 7; it aims at perceived quality, which PSNR underrates",
}

#: With no target.
LOSSLESS_SETTINGS = {
    "jpeg2000": "OpenJPEG; 5/3 wavelet, reversible colour transform on, bare codestream",
    "webp": "libwebp; method 5, quality 90; colours under transparent pixels are kept",
    "avif": "libavif; 4:4:4, speed 6, no colour transform",
    "jpegxl": "libjxl; effort 7",
    "png": "deflate at level 9; with a palette if that is smaller",
    "jpegls": "CharLS; samples interleaved, no colour transform",
    "gif": "the picture's own colours, never quantised; not interlaced",
    "pcx": "run lengths; with a palette if that is smaller",
    "zip": "deflate at level 9 of one PNM or PAM file",
    "g4": "libtiff; a TIFF file of one strip, with white as zero",
}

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


def _entry(name: str, title: str, suffix: str, summary: str, *options: Option) -> Entry:
    return Entry(
        name,
        title,
        summary,
        Family.STANDARD,
        "codec.families.standard.backend",
        suffix,
        lossy=name in LOSSY_SETTINGS,
        lossless=name in LOSSLESS_SETTINGS,
        options=options,
    )


ENTRIES: tuple[Entry, ...] = (
    _entry("jpeg", "JPEG", ".jpg", "8×8 DCT blocks and Huffman codes.", _SUBSAMPLING, _SCAN),
    _entry("jpeg2000", "JPEG 2000", ".j2k", "Wavelets, with arithmetic coding of bit planes."),
    _entry("webp", "WebP", ".webp", "A VP8 video frame; or, exact, prediction and LZ77."),
    _entry("avif", "AVIF", ".avif", "An AV1 video frame: small files, slow to make.", _SPEED),
    _entry(
        "jpegxl",
        "JPEG XL",
        ".jxl",
        "DCT blocks of many sizes; or, exact, prediction with learnt contexts.",
        _EFFORT,
    ),
    _entry("png", "PNG", ".png", "A predictor for each row, then deflate."),
    _entry("jpegls", "JPEG-LS", ".jls", "An edge-detecting predictor and Golomb codes."),
    _entry("gif", "GIF", ".gif", "LZW on up to 256 colours."),
    _entry("pcx", "PCX", ".pcx", "Run lengths along each row."),
    _entry("zip", "ZIP", ".zip", "Deflate on the raw samples, knowing nothing of pictures."),
    _entry("g4", "G4", ".tif", "The fax code: each bilevel row against the row above."),
)

"""The formats that we read, and how each one starts."""

import re
from dataclasses import dataclass
from importlib import import_module

from codec.base.errors import CodecError
from codec.formats.reading.reader import Reader


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    suffixes: str
    signature: bytes

    def reader(self, data: bytes, max_pixels: int) -> Reader:
        module = import_module(f"codec.formats.reading.{self.module}")
        return getattr(module, f"{self.module.title()}Reader")(data, max_pixels)


_FORMATS = (
    # The rest of PNG's signature is left to its reader, which can tell what mangled it.
    Format("PNG", "png", ".png .apng", rb"\x89PNG|.{7,10}\0\0\0.IHDR"),
    Format(
        "JPEG-LS",
        "jpeg",
        ".jls",
        rb"\xff\xd8(\xff\xe8\0\x07mrfx.)?\xff(\xf7|\xe8..SPIFF\0.{14}[\x05\x06])",
    ),
    Format("JPEG", "jpeg", ".jpg .jpeg .jpe .jfif .mpo", rb"\xff\xd8\xff"),
    Format("TIFF", "tiff", ".tif .tiff", rb"II[*+]\0|MM\0[*+]"),
    Format("BMP", "bmp", ".bmp", rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0"),
    Format("GIF", "gif", ".gif", rb"GIF8[79]a"),
    Format("WebP", "webp", ".webp", rb"RIFF....WEBP"),
    Format("AVIF", "avif", ".avif", rb"....ftyp(....){0,12}avi[fs]"),
    Format("HEIC", "heic", ".heic .heif .hif", rb"....ftyp(....){0,12}(he[iv][cxms]|m[is]f1)"),
    Format(
        "JPEG 2000", "jpeg2000", ".jp2 .j2k .j2c .jpf .jpx .jph .jhc", rb"\0\0\0\x0cjP  |\xffO\xffQ"
    ),
    Format("JPEG XL", "jxl", ".jxl", rb"\0\0\0\x0cJXL |\xff\x0a"),
    Format("PNM", "pnm", ".pbm .pgm .ppm .pnm .pam", rb"P[1-7](?! 332)[\s#]"),
    Format("PFM", "pfm", ".pfm", rb"P[fF]\s"),
    Format("PCX", "pcx", ".pcx", rb"\x0a[\0\x02-\x05][\0\x01][\x01\x02\x04\x08]"),
    Format("Photoshop", "photoshop", ".psd .psb", rb"8BPS\0[\x01\x02]"),
    Format("ZIP", "zip", "", rb"PK\x03\x04"),
)

#: Those of Pillow's that name nothing but pictures.
_PILLOW_SUFFIXES = """
    .blp .bw .cur .dcx .dds .dib .fit .fits .flc .fli .ftc .ftu .gbr .icb .icns .ico .im .msp .pcd
    .pxr .qoi .ras .rgb .rgba .sgi .tga .vda .vst .xbm .xpm
"""
SUFFIXES = tuple(" ".join([*(kind.suffixes for kind in _FORMATS), _PILLOW_SUFFIXES]).split())

#: What people will try to open, so that the refusal can say what it is.
_FOREIGN = {
    "an OpenEXR picture, with floating-point samples": rb"v/1\x01",
    "a Radiance picture, with floating-point samples": rb"#\?(RADIANCE|RGBE)",
    "a camera's raw file": rb"IIR[OS]|MMOR|IIU\0|FUJIFILM|....ftypcrx |II....HEAP|FOVb|\0MRM",
    "a video": rb"....ftyp|\x1aE\xdf\xa3|RIFF....AVI |\0\0\x01[\xb3\xba]",
    "a PostScript drawing": rb"%!PS|\xc5\xd0\xd3\xc6",
    "a Windows metafile": rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF",
    "a PDF document": rb"%PDF",
    "an SVG drawing": rb"\s*(<\?xml.*)?<svg",
    "a DICOM file": rb".{128}DICM",
}


def identify(data: bytes) -> Format:
    start = data[:512]
    if not start:
        raise CodecError("the file is empty")
    for kind in _FORMATS:
        if re.match(kind.signature, start, re.DOTALL):
            return kind
    for name, signature in _FOREIGN.items():
        if re.match(signature, start, re.DOTALL):
            raise CodecError(f"this is {name}, which cannot be read; export it as PNG or TIFF")
    if found := import_module("codec.formats.reading.pillow").format_name(data):
        return Format(found, "pillow", "", b"")
    raise CodecError("this is not a picture in a known format")

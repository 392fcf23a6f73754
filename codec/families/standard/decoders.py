"""The libraries' decoders alone, for timing.

`codec.decode` also checks a file for damage, which can cost as much as decoding it.
"""

import io
import zipfile

import imagecodecs
from PIL import Image

from codec.formats import libjpeg

_THREADED = {"jpeg2000": "jpeg2k_decode", "avif": "avif_decode", "jpegxl": "jpegxl_decode"}
_SERIAL = {
    "htj2k": "htj2k_decode",
    "jpegls": "jpegls_decode",
    "webp": "webp_decode",
    "png": "png_decode",
}


def run_decoder(name: str, data: bytes, threads: int) -> None:
    if name in ("jpeg", "jpegli"):
        libjpeg.decode(data)
    elif name in _THREADED:
        getattr(imagecodecs, _THREADED[name])(data, numthreads=threads)
    elif name in _SERIAL:
        getattr(imagecodecs, _SERIAL[name])(data)
    elif name == "zip":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            archive.read(archive.namelist()[0])
    else:
        Image.open(io.BytesIO(data)).load()

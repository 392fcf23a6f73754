"""Picture files of other programs, recognised by content."""

import io

import numpy as np

from codec.errors import CodecError
from codec.picture import MAX_PIXELS, Picture

SUFFIXES = tuple(
    ".png .jpg .jpeg .tif .tiff .bmp .gif .webp .avif .jp2 .j2k .jxl .jls .pbm .pgm .ppm .pnm .pam .pcx".split()
)


def load(data: bytes, *, frame: int = 0, max_pixels: int = MAX_PIXELS) -> Picture:
    from PIL import Image, ImageOps

    try:
        file = Image.open(io.BytesIO(data))
        file.seek(frame)
        image = ImageOps.exif_transpose(file)
        if image.mode not in ("1", "L", "LA", "RGB", "RGBA", "I;16"):
            image = image.convert("RGBA" if image.has_transparency_data else "RGB")
        pixels = np.array(image.convert("L")) > 0 if image.mode == "1" else np.array(image)
        return Picture(pixels, profile=image.info.get("icc_profile"))
    except Exception as error:
        raise CodecError("this is not a picture in a format that Planescope reads") from error


def frame_count(data: bytes) -> int:
    from PIL import Image

    try:
        return getattr(Image.open(io.BytesIO(data)), "n_frames", 1)
    except Exception:
        return 1

"""Quick looks at a picture, which spare a photograph the work that only a drawing needs."""

from typing import NamedTuple

import imagecodecs
import numpy as np

from codec.base.picture import Picture
from codec.formats.libraries import integers

_BAND_PIXELS = 2**20
#: Exact files beat Zstandard by up to 1.9 times on the corpus's photographs and scans, and by up
#: to 2.7 times on its drawings. These leave room for pictures that are further out.
_PHOTOGRAPH_MARGIN, _DRAWING_MARGIN = 3, 8
_ALWAYS_QUICK = 2**14  # pixels


class Content(NamedTuple):
    is_drawing: bool  # most pixels repeat their neighbour
    exact_floor: float  # no codec's exact file is likely to take fewer bytes


def look_at(picture: Picture) -> Content:
    pixels, area = np.atleast_3d(integers(picture)), picture.width * picture.height
    rows, repeats, nbytes = max(_BAND_PIXELS // picture.width, 1), 0, 0
    for top in range(0, picture.height, rows):
        band = pixels[top : top + rows]
        planes = np.ascontiguousarray(np.moveaxis(band, 2, 0))
        across = np.diff(planes, axis=2)
        repeats += int(np.count_nonzero(~across.any(axis=0)))
        residuals = np.diff(across, axis=1)
        if picture.channels >= 3:
            residuals[0:3:2] -= residuals[1]
        nbytes += min(len(imagecodecs.zstd_encode(a.tobytes(), 1)) for a in (band, residuals))
    is_drawing = 2 * repeats > area
    margin = _DRAWING_MARGIN if is_drawing else _PHOTOGRAPH_MARGIN
    return Content(is_drawing, 0 if area <= _ALWAYS_QUICK else nbytes / margin)

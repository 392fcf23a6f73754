"""TIFF, which takes every picture. Few programs open colour of odd depths, so that is widened."""

import io
from typing import Any

import numpy as np
import tifffile

from codec.formats.reading.tiff import DEPTH_TAG
from codec.formats.writing.draft import Draft


def tiff(draft: Draft) -> bytes:
    depth = draft.picture.depth
    is_scaled = draft.picture.channels >= 3 and draft.widen([8, 16])
    picture = draft.picture
    pixels = picture.pixels
    options: dict[str, Any] = {"photometric": "rgb" if picture.channels >= 3 else "minisblack"}
    if not picture.has_alpha and (found := draft.remembered_palette()):
        pixels, table = found
        colours = np.pad(table[:, :3], ((0, 256 - len(table)), (0, 0)))
        options = {"photometric": "palette", "colormap": colours.T.astype(np.uint16) * 257}
    if pixels.ndim == 3:
        options["planarconfig"] = "contig"
    if picture.has_alpha:
        options["extrasamples"] = ["unassalpha"]
    if is_scaled:
        options["extratags"] = [(DEPTH_TAG, "H", 1, depth)]
    if picture.depth in (8, 16) or (picture.channels, picture.depth) == (1, 1):
        options |= {
            "compression": "zlib",
            "predictor": picture.depth > 1 and "colormap" not in options,
        }
    else:  # tifffile packs odd depths only without compression
        options["bitspersample"] = picture.depth
        pixels = pixels.view(np.uint8) if picture.depth == 1 else pixels
    file = io.BytesIO()
    profile = draft.suitable_profile()
    tifffile.imwrite(file, pixels, iccprofile=profile, metadata=None, software=False, **options)
    return file.getvalue()

"""TIFF, which takes every picture at its own depth."""

import io
from typing import Any

import numpy as np
import tifffile

from codec.formats.writing.draft import Draft


def tiff(draft: Draft) -> bytes:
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

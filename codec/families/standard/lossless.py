"""The lossless formats that have nothing to tune. A writer takes the picture and a thread count."""

import io
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.contract.standard import CannotHold, Trial
from codec.families.standard.recipes import lost_profile, timed
from codec.formats import writing
from codec.formats.libraries import pillow_file

DESCRIPTIONS = {
    "png": "deflate at level 9; with a palette if that is smaller",
    "gif": "the picture's own colours, never quantised; not interlaced",
    "pcx": "run lengths; with a palette if that is smaller",
    "zip": "deflate at level 9 of one PNM or PAM file",
    "g4": "libtiff; a TIFF file of one strip, with white as zero",
}
_PALETTE_SIZE = 256


def exact(name: str, picture: Picture, threads: int) -> Trial:
    notes = () if name == "png" else lost_profile(picture, name.upper())
    settings = "level 9" if name in ("png", "zip") else ""
    return timed(partial(WRITERS[name], picture, threads), settings, notes)


def _png(picture: Picture, threads: int) -> bytes:
    if picture.depth != 8 and (picture.depth, picture.channels) not in ((1, 1), (16, 1)):
        return writing.to_bytes(picture, ".png")[0]  # beyond Pillow
    settings = {"optimize": True, "icc_profile": picture.profile}
    files = [pillow_file(Image.fromarray(picture.pixels), "PNG", **settings)]
    if picture.channels >= 3 and (indexed := _indexed(picture)):
        image, alphas = indexed
        transparency = {"transparency": alphas.tobytes()} if picture.has_alpha else {}
        files.append(pillow_file(image, "PNG", **settings, **transparency))
    return min(files, key=len)


def _gif(picture: Picture, threads: int) -> bytes:
    indexed = _indexed(picture)
    if indexed is None:
        raise CodecError(f"GIF holds at most {_PALETTE_SIZE} colours, and this picture has more")
    image, alphas = indexed
    see_through = np.flatnonzero(alphas < 255)
    if len(see_through) > 1 or alphas[see_through].any():
        raise CannotHold("GIF holds one fully transparent colour, and no other alpha", "flatten")
    transparency = {"transparency": int(see_through[0])} if len(see_through) else {}
    return pillow_file(image, "GIF", optimize=False, interlace=False, **transparency)


def _pcx(picture: Picture, threads: int) -> bytes:
    images = [Image.fromarray(picture.pixels)]
    if picture.channels == 3 and (indexed := _indexed(picture)):
        images.append(indexed[0])
    return min((pillow_file(image, "PCX") for image in images), key=len)


def _zip(picture: Picture, threads: int) -> bytes:
    suffix = ".pam" if picture.has_alpha or picture.depth == 1 < picture.channels else ".pnm"
    member = zipfile.ZipInfo(f"image{suffix}")  # dated 1980, so the bytes never vary
    member.external_attr = 0o644 << 16
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(member, writing.to_bytes(picture, suffix)[0], zipfile.ZIP_DEFLATED, 9)
    return file.getvalue()


def _g4(picture: Picture, threads: int) -> bytes:
    """The code is tuned to white paper coded as zeros, and Pillow's default is the reverse."""
    tags = {262: 0, 278: picture.height}  # white is zero; one strip
    return pillow_file(Image.fromarray(picture.pixels), "TIFF", compression="group4", tiffinfo=tags)


def _indexed(picture: Picture) -> tuple[Image.Image, Array] | None:
    """A palette image with exactly the picture's colours, and their alphas; None if too many."""
    image = Image.fromarray(picture.pixels).convert("RGBA")
    counted = image.getcolors(_PALETTE_SIZE)
    if counted is None:
        return None
    colours = np.array([colour for _, colour in counted], np.uint8)
    keys = np.sort(colours.view(">u4")[:, 0])
    indices = np.searchsorted(keys, np.asarray(image).view(">u4")[..., 0]).astype(np.uint8)
    table = keys.view(np.uint8).reshape(-1, 4)
    indexed = Image.fromarray(indices)
    indexed.putpalette(table[:, :3].tobytes())
    return indexed, table[:, 3]


WRITERS: dict[str, Callable[[Picture, int], bytes]] = {
    "png": _png,
    "gif": _gif,
    "pcx": _pcx,
    "zip": _zip,
    "g4": _g4,
}

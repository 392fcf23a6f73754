"""The standard codecs' exact files. Each writer takes the picture, a thread count and options."""

import io
import zipfile
from collections.abc import Callable
from functools import partial

import imagecodecs
import numpy as np
from PIL import Image

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.contract.standard import Trial
from codec.families.standard.search import timed_trial
from codec.formats import writing
from codec.formats.libraries import integers, pillow_file
from codec.formats.writing.jpeg2000 import verified_file
from codec.formats.writing.modern import marked_srgb

_PALETTE_SIZE = 256


def exact_file(picture: Picture, name: str, threads: int, **options: int) -> Trial:
    if name != "jpeg2000":
        return timed_trial(partial(WRITERS[name], picture, threads, **options))
    file = verified_file(picture, "j2k", threads)
    if file is None:
        raise CodecError("jpeg2000 cannot give this picture back exactly")
    return Trial(*file)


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
        raise CodecError(f"gif holds at most {_PALETTE_SIZE} colours, and this picture has more")
    image, alphas = indexed
    see_through = np.flatnonzero(alphas < 255)
    if len(see_through) > 1 or alphas[see_through].any():
        raise CodecError("gif holds one fully transparent colour, and no other alpha")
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


def _webp(picture: Picture, threads: int) -> bytes:
    image = Image.fromarray(picture.pixels)
    settings = {"lossless": True, "exact": True, "quality": 90, "method": 5}
    return pillow_file(image, "WEBP", icc_profile=picture.profile, **settings)


def _jpegxl(picture: Picture, threads: int, effort: int) -> bytes:
    data = imagecodecs.jpegxl_encode(
        integers(picture),
        lossless=True,
        effort=effort,
        planar=False,
        bitspersample=picture.depth,
        numthreads=threads,
    )
    return marked_srgb(data) if picture.depth > 8 else data


def _avif(picture: Picture, threads: int, speed: int) -> bytes:
    return imagecodecs.avif_encode(
        picture.pixels, 100, speed=speed, bitspersample=picture.depth, numthreads=threads
    )


def _jpegls(picture: Picture, threads: int) -> bytes:
    room = 2 * picture.pixels.nbytes + 4096  # the library's own guess is too small for noise
    return imagecodecs.jpegls_encode(picture.pixels, out=room)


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


WRITERS: dict[str, Callable[..., bytes]] = {
    "webp": _webp,
    "avif": _avif,
    "jpegxl": _jpegxl,
    "png": _png,
    "jpegls": _jpegls,
    "gif": _gif,
    "pcx": _pcx,
    "zip": _zip,
    "g4": _g4,
}

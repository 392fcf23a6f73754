"""PNG, which takes every picture. Depths that it lacks are widened and marked for our reader."""

import struct
import zlib

import imagecodecs
import numpy as np

from codec.base.picture import Array, Picture
from codec.colour.curves import HDR_NAMES
from codec.formats.reading.png import DEPTH_CHUNK, DEPTHS
from codec.formats.reading.png_rows import GREY, INDEXED, RGB, SIGNATURE, chunk
from codec.formats.reading.samples import keyed
from codec.formats.writing.draft import Draft, index_bits, packed, stated_cicp

HEADER_END = 33


def png(draft: Draft) -> bytes:
    picture, extras = draft.picture, colour_chunks(draft)
    if found := draft.remembered_palette():
        indices, table = found
        extras += chunk(b"PLTE", table[:, :3].tobytes())
        if alphas := table[:, 3].tobytes().rstrip(b"\xff"):
            extras += chunk(b"tRNS", alphas)
        return _packed_file(indices, index_bits(table, DEPTHS[INDEXED]), INDEXED, extras)
    if picture.depth in DEPTHS[GREY] and picture.depth < 8:
        if picture.channels == 1:
            return _packed_file(picture.pixels, picture.depth, GREY, extras)
        if (key := _colour_key(picture)) is not None:
            extras += chunk(b"tRNS", struct.pack(">H", key))
            return _packed_file(picture.pixels[..., 0], picture.depth, GREY, extras)

    if draft.widen(DEPTHS[RGB]):
        extras += chunk(b"sBIT", bytes([picture.depth] * picture.channels))
    if draft.picture.depth != picture.depth:
        extras += chunk(DEPTH_CHUNK, bytes([picture.depth]))
    # The library's own guess at the size forgets the filter byte that starts each row.
    room = (draft.picture.pixels.nbytes + picture.height) * 9 // 8 + 1024
    file = imagecodecs.png_encode(draft.picture.pixels, out=room)
    return b"".join([file[:HEADER_END], extras, file[HEADER_END:]])


def colour_chunks(draft: Draft) -> bytes:
    profile = draft.suitable_profile()
    chunks = chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile)) if profile else b""
    if (cicp := stated_cicp(draft.picture)) and cicp[1] in HDR_NAMES:
        chunks += chunk(b"cICP", bytes([*cicp, 0, 1]))  # RGB, at full range
    return chunks


def _colour_key(picture: Picture) -> int | None:
    """The one grey that is transparent, if that is all there is to the picture's alpha."""
    if picture.channels != 2:
        return None
    grey, alpha = picture.pixels[..., 0], picture.pixels[..., 1]
    key = int(grey.flat[alpha.argmin()])
    same = np.array_equal(keyed(grey, (key,), picture.depth), picture.pixels)
    return key if same else None


def _packed_file(samples: Array, bits: int, kind: int, extras: bytes) -> bytes:
    height, width = samples.shape
    header = chunk(b"IHDR", struct.pack(">IIBB3x", width, height, bits, kind))
    unfiltered = np.pad(packed(samples, bits), ((0, 0), (1, 0)))
    body = chunk(b"IDAT", zlib.compress(unfiltered.tobytes()))
    return b"".join([SIGNATURE, header, extras, body, chunk(b"IEND")])

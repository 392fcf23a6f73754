"""BMP, GIF and PCX: at most 8 bits, and grey only as a palette."""

import struct

import numpy as np
from PIL import Image

from codec.base.picture import Array
from codec.formats.libraries import pillow_file
from codec.formats.reading import bmp as layout
from codec.formats.reading.gif import PROFILE_APPLICATION
from codec.formats.reading.samples import plainest
from codec.formats.writing.draft import Draft, index_bits, packed

_SRGB = b"BGRs"
_PERCEPTUAL = 4


def bmp(draft: Draft) -> bytes:
    draft.widen_to_bytes()
    if draft.picture.has_alpha:
        draft.expand_grey()
    picture, profile = draft.picture, draft.suitable_profile() or b""
    if picture.channels == 1 or (not picture.has_alpha and draft.remembered_palette()):
        indices, table = draft.any_palette()
        bits = index_bits(table, (1, 4, 8))
        rows, colours = packed(indices, bits), np.pad(table[:, 2::-1], ((0, 0), (0, 1))).tobytes()
    else:
        bits, colours = 8 * picture.channels, b""
        rows = picture.pixels[..., [2, 1, 0, 3][: picture.channels]].reshape(picture.height, -1)
    body = np.pad(rows[::-1], ((0, 0), (0, -rows.shape[1] % 4))).tobytes()

    header_bytes = layout.V5_HEADER if profile or picture.has_alpha else layout.INFO_HEADER
    start = layout.FILE_HEADER + header_bytes + len(colours)
    end = start + len(body)
    header = struct.pack("<IiiHH", header_bytes, picture.width, picture.height, 1, bits)
    header += struct.pack("<II", layout.MASKS if picture.has_alpha else layout.PLAIN, len(body))
    header += struct.pack("<8xI4x", len(colours) // 4)
    header += struct.pack("<4I", *layout.BYTE_MASKS) if picture.has_alpha else bytes(16)
    header += struct.pack("<4s48xI", layout.EMBEDDED_PROFILE if profile else _SRGB, _PERCEPTUAL)
    header += struct.pack("<II4x", end - layout.FILE_HEADER if profile else 0, len(profile))
    file_header = struct.pack("<2sI4xI", b"BM", end + len(profile), start)
    return b"".join([file_header, header[:header_bytes], colours, body, profile])


def gif(draft: Draft) -> bytes:
    draft.limit_sides(65535)
    draft.widen_to_bytes()
    indices, table = draft.any_palette()
    alphas = table[:, 3]
    if not np.isin(alphas, (0, 255)).all():
        raise draft.refusal("partial transparency")
    options = {}
    if len(hidden := np.flatnonzero(alphas == 0)):
        options["transparency"] = int(hidden[0])
        if len(hidden) > 1:
            indices = np.where(alphas[indices] == 0, np.uint8(hidden[0]), indices)
            draft.notes.append("the colours under transparent pixels became one")
    profile = draft.suitable_profile()
    read_back, depth = plainest(table, 8, profile)
    if (read_back.shape[1], depth) != (draft.picture.channels, draft.picture.depth):
        draft.notes.append("stored as a palette, which reads back without its redundant channels")
    file = pillow_file(
        indexed_image(indices, table), "GIF", optimize=False, interlace=False, **options
    )
    return with_gif_profile(file, profile)


def pcx(draft: Draft) -> bytes:
    draft.limit_sides(65534)
    draft.refuse_alpha()
    draft.widen_to_bytes()
    draft.drop_profile()
    found = draft.remembered_palette()
    file = pillow_file(
        indexed_image(*found) if found else Image.fromarray(draft.picture.pixels), "PCX"
    )
    if draft.picture.depth == 1:  # Pillow's table has black twice, and some programs believe it
        return file[:19] + b"\xff\xff\xff" + file[22:]
    return file


def indexed_image(indices: Array, table: Array) -> Image.Image:
    image = Image.fromarray(indices)
    image.putpalette(table[:, :3].tobytes())
    return image


def with_gif_profile(file: bytes, profile: bytes | None) -> bytes:
    if not profile:
        return file
    return with_gif_extensions(file, gif_extension(0xFF, PROFILE_APPLICATION, profile))


def with_gif_extensions(file: bytes, extensions: bytes) -> bytes:
    table_end = 13 + (6 << (file[10] & 7)) * (file[10] >> 7)
    return b"GIF89a" + file[6:table_end] + extensions + file[table_end:]


def gif_extension(label: int, name: bytes, body: bytes) -> bytes:
    pieces = [name] * bool(name) + [body[at : at + 255] for at in range(0, len(body), 255)]
    return b"!" + bytes([label]) + b"".join(bytes([len(piece)]) + piece for piece in [*pieces, b""])

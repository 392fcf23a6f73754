"""Pictures to the files of other programs."""

import io
from collections.abc import Iterable
from pathlib import Path

from codec import files
from codec.errors import CodecError
from codec.picture import Array, Picture, as_picture

SUFFIXES = (".png", ".tif", ".bmp", ".pnm", ".pgm", ".ppm", ".pbm", ".jpg")


def to_bytes(picture: Picture | Array, suffix: str) -> tuple[bytes, tuple[str, ...]]:
    from PIL import Image

    picture, file = as_picture(picture), io.BytesIO()
    try:
        name = Image.registered_extensions()[suffix.lower()]
        Image.fromarray(picture.pixels).save(file, name, icc_profile=picture.profile)
    except Exception as error:
        raise CodecError(f"cannot write this picture as {suffix}") from error
    return file.getvalue(), ()


def write(
    path: files.PathLike,
    picture: Picture | Array,
    *,
    overwrite: bool = True,
    inputs: Iterable[files.PathLike] = (),
) -> tuple[str, ...]:
    data, notes = to_bytes(picture, Path(path).suffix)
    files.write_bytes(path, data, overwrite=overwrite, inputs=inputs)
    return notes

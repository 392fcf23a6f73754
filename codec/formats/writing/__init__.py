"""Pictures to the files of other programs, in the format that the suffix names.

A format that cannot hold the pixels is refused; any lesser change comes back as a note.
See docs/files.md.
"""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from codec.base import files
from codec.base.errors import CodecError, memory_guard
from codec.base.picture import Array, Picture, as_picture
from codec.formats.reading.guard import quoted
from codec.formats.writing.draft import Draft

#: Each suffix's format, and the module and function that write it.
_WRITERS = {
    ".png": ("PNG", "png", "png"),
    ".tif": ("TIFF", "tiff", "tiff"),
    ".tiff": ("TIFF", "tiff", "tiff"),
    ".webp": ("WebP", "modern", "webp"),
    ".jxl": ("JPEG XL", "jxl", "jpeg_xl"),
    ".avif": ("AVIF", "avif", "avif"),
    ".jp2": ("JPEG 2000", "jpeg2000", "jp2"),
    ".j2k": ("bare JPEG 2000", "jpeg2000", "j2k"),
    ".jls": ("JPEG-LS", "modern", "jpeg_ls"),
    ".jpg": ("JPEG", "modern", "jpeg"),
    ".jpeg": ("JPEG", "modern", "jpeg"),
    ".bmp": ("BMP", "legacy", "bmp"),
    ".gif": ("GIF", "legacy", "gif"),
    ".pcx": ("PCX", "legacy", "pcx"),
    ".pbm": ("PBM", "pnm", "pbm"),
    ".pgm": ("PGM", "pnm", "pgm"),
    ".ppm": ("PPM", "pnm", "ppm"),
    ".pnm": ("PNM", "pnm", "pnm"),
    ".pam": ("PAM", "pnm", "pam"),
}

SUFFIXES = tuple(_WRITERS)


def write(
    path: files.PathLike,
    picture: Picture | Array,
    *,
    overwrite: bool = True,
    inputs: Iterable[files.PathLike] = (),
) -> tuple[str, ...]:
    """Write atomically, and never over one of `inputs`. The notes say what had to change."""
    inputs = tuple(inputs)
    files.check_target(path, overwrite=overwrite, inputs=inputs)
    with files.named_errors(path):
        data, notes = to_bytes(picture, Path(path).suffix)
    files.write_bytes(path, data, overwrite=overwrite, inputs=inputs)
    return notes


def to_bytes(picture: Picture | Array, suffix: str) -> tuple[bytes, tuple[str, ...]]:
    """The file that `write` would make for a suffix such as ".png", and its notes."""
    if suffix.lower() not in _WRITERS:
        cause = (
            f"no picture format is written as {suffix!r}" if suffix else "the name has no suffix"
        )
        raise CodecError(f"{cause}; use one of {' '.join(SUFFIXES)}")
    name, module, function = _WRITERS[suffix.lower()]
    writer = getattr(import_module(f"codec.formats.writing.{module}"), function)
    with memory_guard(f"write this picture as {name}"):
        draft = Draft(name, as_picture(picture))
        try:
            return writer(draft), tuple(draft.notes)
        except (OSError, RuntimeError, ValueError) as error:
            raise draft.refusal(f"this picture: the encoder reports {quoted(error)}") from error

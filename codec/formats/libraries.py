"""Calling Pillow and imagecodecs."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from PIL import Image, ImageFile

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture

Image.init()  # now, so that loading Pillow's plug-ins is never counted as encoding

_buffer_lock = threading.Lock()
_buffer_needs = [ImageFile.MAXBLOCK]


def pillow_file(image: Image.Image, file_format: str, **settings: Any) -> bytes:
    file = io.BytesIO()
    image.save(file, file_format, **settings)
    return file.getvalue()


def integers(picture: Picture) -> Array:
    """The pixels as imagecodecs takes them: never bool."""
    return picture.pixels.view(np.uint8) if picture.depth == 1 else picture.pixels


@contextmanager
def pillow_buffer(nbytes: int) -> Iterator[None]:
    """An optimised JPEG must fit Pillow's buffer whole, and only a global sets the size."""
    with _buffer_lock:
        _buffer_needs.append(nbytes)
        ImageFile.MAXBLOCK = max(_buffer_needs)
    try:
        yield
    finally:
        with _buffer_lock:
            _buffer_needs.remove(nbytes)
            ImageFile.MAXBLOCK = max(_buffer_needs)


@contextmanager
def library_errors(name: str) -> Iterator[None]:
    """Turn a library's complaint into a refusal."""
    try:
        yield
    except (OSError, ValueError, RuntimeError, KeyError, ImportError) as error:
        cause = " ".join(str(error).split())
        raise CodecError(f"the {name} library cannot encode this picture: {cause}") from error

"""One of Pillow's decoders, fed by hand, to learn how far it gets with the data."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from PIL import Image


class Feeder:
    def __init__(self, decoder: Any) -> None:
        self._decoder = decoder
        self.backlog = b""  # what it was given, but cannot use without more
        self.has_ended = self.has_failed = False

    def feed(self, data: bytes | memoryview) -> None:
        if not self.has_ended:
            waiting = self.backlog + data if self.backlog else data
            used, status = self._decoder.decode(waiting)
            self.has_ended, self.has_failed = used < 0, used < 0 and status < 0
            self.backlog = b"" if self.has_ended else bytes(waiting[used:])


@contextmanager
def feeder(image: Image.Image, decoder_name: str, *arguments: object) -> Iterator[Feeder]:
    decoder = Image._getdecoder(image.mode, decoder_name, arguments)
    try:
        decoder.setimage(image.im, (0, 0, *image.size))
        yield Feeder(decoder)
    finally:
        decoder.cleanup()

"""JPEG XL, as a container or a bare codestream."""

import ctypes
from bisect import bisect_left
from contextlib import suppress
from functools import partial
from importlib import import_module

import imagecodecs

from codec.base.picture import Array, Picture, check_size
from codec.formats.reading.boxes import boxes
from codec.formats.reading.colour import straightened
from codec.formats.reading.guard import CutShort, Unsupported, unsupported_samples
from codec.formats.reading.jxl_header import ALPHA, read_header
from codec.formats.reading.metadata import MAX_PROFILE_BYTES
from codec.formats.reading.reader import Reader

_DROPPED = {b"Exif": "EXIF", b"xml ": "XMP", b"jhgm": "gain map"}
_COLOUR_ENCODING_EVENT, _PROFILE_OF_THE_PIXELS = 0x100, 1


class JxlReader(Reader):
    def parse(self) -> None:
        self.header = read_header(self.data if self.data[0] == 0xFF else self._unboxed())
        self.width, self.height = self.header.width, self.header.height
        self.metadata.orientation = self.header.orientation

    def frame_count(self) -> int:
        """No header gives the count, so search for the first frame that is not there."""
        if not self.header.animated:
            return 1
        check_size(self.width, self.height, self.max_pixels)
        lacks, beyond = partial(self._lacks, scratch=self._pixels(0)), 1
        while not lacks(beyond):
            beyond *= 2
        return bisect_left(range(beyond), True, beyond // 2 + 1, key=lacks)

    def lossy_codec(self) -> str | None:
        return "jpegxl" if self.header.xyb else None

    def decode(self, frame: int) -> Picture:
        header = self.header
        if header.floating or header.depth > 16:
            raise unsupported_samples(
                "floating-point" if header.floating else f"{header.depth}-bit"
            )
        if header.extra_channels not in ([], [ALPHA]):
            raise Unsupported("channels other than grey, RGB and alpha; export it as RGB")
        pixels = self._pixels(frame)
        if not header.is_srgb:
            self.metadata.profile = _profile(self.data)
            if self.metadata.profile is None:
                self.metadata.drop("colour profile")
        if header.premultiplied:
            pixels = straightened(pixels, header.depth, self.metadata)
        return Picture(pixels, header.depth)

    def _unboxed(self) -> bytes:
        parts = []
        for name, body, _ in boxes(self.data):
            kind = bytes(body[:4]) if name == b"brob" else name  # a compressed box names its kind
            if kind in _DROPPED:
                self.metadata.drop(_DROPPED[kind])
            elif name in (b"jxlc", b"jxlp"):
                parts.append(body[4:] if name == b"jxlp" else body)
        return b"".join(parts)

    def _pixels(self, frame: int, out: Array | None = None) -> Array:
        try:
            return imagecodecs.jpegxl_decode(self.data, index=frame, keeporientation=True, out=out)
        except imagecodecs.JpegxlError as error:
            if "NEED_MORE_INPUT" in str(error):
                raise CutShort from error
            raise

    def _lacks(self, frame: int, scratch: Array) -> bool:
        """Past the last frame, imagecodecs 2026.3 raises nothing but leaves its output alone."""
        for filling in (0, 1):
            scratch.fill(filling)
            with suppress(IndexError):
                if (self._pixels(frame, scratch) != filling).any():
                    return False
        return True


def _profile(data: bytes) -> bytes | None:
    """Ask libjxl itself, as imagecodecs does not. A build that links it statically hides it."""
    try:
        library = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
        library.JxlDecoderCreate.restype = ctypes.c_void_p
    except (OSError, AttributeError):
        return None
    decoder, size = ctypes.c_void_p(library.JxlDecoderCreate(None)), ctypes.c_size_t()
    if not decoder:
        raise MemoryError
    try:
        library.JxlDecoderSubscribeEvents(decoder, _COLOUR_ENCODING_EVENT)
        library.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        if library.JxlDecoderProcessInput(decoder) != _COLOUR_ENCODING_EVENT:
            return None
        library.JxlDecoderGetICCProfileSize(decoder, _PROFILE_OF_THE_PIXELS, ctypes.byref(size))
        if not 0 < size.value <= MAX_PROFILE_BYTES:
            return None
        profile = ctypes.create_string_buffer(size.value)
        library.JxlDecoderGetColorAsICCProfile(decoder, _PROFILE_OF_THE_PIXELS, profile, size)
        return profile.raw
    finally:
        library.JxlDecoderDestroy(decoder)

"""JPEG XL, as a container or a bare codestream."""

from bisect import bisect_left
from contextlib import suppress
from functools import partial

import imagecodecs
import numpy as np

from codec.base.annotations import Tags
from codec.base.picture import Array, Picture, check_size
from codec.base.samples import by_bands
from codec.colour import icc
from codec.colour.conversion import space_for
from codec.formats import libjxl
from codec.formats.reading.boxes import outer_boxes
from codec.formats.reading.colour import from_cmyk, straightened
from codec.formats.reading.guard import CutShort, Unsupported
from codec.formats.reading.jxl_header import ALPHA, BLACK, CURVES, SPOT_COLOUR, read_header
from codec.formats.reading.metadata import MAX_PROFILE_BYTES
from codec.formats.reading.numbers import from_fractions
from codec.formats.reading.reader import Reader

_MOST_TAG_BYTES = 2**20


class JxlReader(Reader):
    def parse(self) -> None:
        self.was_jpeg = False
        self.ticks: list[int] = []
        self.early_end: CutShort | None = None
        self.stream = self.data if self.data[0] == 0xFF else self._unboxed()
        self.header = read_header(self.stream)
        self.width, self.height = self.header.width, self.header.height
        self.metadata.orientation = self.header.orientation

    def frame_count(self) -> int:
        if not self.header.animated:
            return 1
        check_size(self.width, self.height, self.max_pixels)
        if not libjxl.is_reachable():
            return self._count_by_trial()
        self.ticks, is_whole = libjxl.frame_ticks(self.stream)
        if not is_whole:
            self.metadata.notes.append("the file is cut or damaged, so later frames may be lost")
        return max(len(self.ticks), 1)

    def timing(self, frame: int) -> tuple[float | None, int | None]:
        duration = self.ticks[frame] * self.header.tick if self.ticks else None
        return duration if duration and duration < 2**32 else None, self.header.loops

    def lossy_codec(self) -> str | None:
        return "jpeg" if self.was_jpeg else "jpegxl" if self.header.xyb else None

    def decode(self, frame: int) -> Picture:
        header, depth = self.header, self._depth()
        self._read_colour()
        pixels = self._by_libjxl(frame) if libjxl.is_reachable() else self._by_imagecodecs(frame)
        self.metadata.note_early_end(self.early_end)
        if pixels.dtype.kind == "f":
            kind = "floating-point" if header.floating else f"{header.depth}-bit"
            pixels = from_fractions(pixels, kind, self.metadata)
        if header.premultiplied:
            pixels = straightened(pixels, depth, self.metadata)
        if self._has_inks():
            pixels[..., :4] ^= (1 << depth) - 1
            return from_cmyk(pixels, depth, self.metadata)
        return Picture(pixels, depth)

    def _unboxed(self) -> bytes:
        parts, outer = [], outer_boxes(self.data, self.metadata)
        self.early_end = CutShort() if outer.missing else None
        for name, body, _ in outer.boxes:
            kind = bytes(body[:4]) if name == b"brob" else name  # a compressed box names its kind
            self.was_jpeg |= name == b"jbrd"
            if kind in (b"Exif", b"xml "):
                self._read_tags(kind, _unpacked(body[4:]) if name == b"brob" else bytes(body))
            elif kind == b"jhgm":
                self.metadata.drop("gain map")
            elif name in (b"jxlc", b"jxlp"):
                parts.append(body[4:] if name == b"jxlp" else body)
        return b"".join(parts)

    def _read_tags(self, kind: bytes, body: bytes) -> None:
        if kind == b"Exif":  # after the offset of its start; the codestream has the orientation
            self.metadata.read_exif(body[4 + int.from_bytes(body[:4]) :], steers=False)
        else:
            self.metadata.offer("XMP", lambda: Tags(xmp=body))

    def _read_colour(self) -> None:
        header = self.header
        is_unusual = header.has_profile or header.gamma or header.curve not in CURVES
        if is_unusual and libjxl.is_reachable():
            self.metadata.profile = libjxl.profile(self.stream, MAX_PROFILE_BYTES)
        if not header.has_profile:
            self.metadata.stated_colour = partial(
                icc.from_chromaticities, header.chromaticities, header.gamma, transfer=header.curve
            )
        elif self.metadata.profile is None:
            self.metadata.drop("colour profile")

    def _depth(self) -> int:
        return 16 if self.header.floating else min(self.header.depth, 16)

    def _has_inks(self) -> bool:
        return BLACK in self.header.extra_channels and not self.header.is_grey

    def _by_libjxl(self, frame: int) -> Array:
        header, extras = self.header, self.header.extra_channels
        channels = (1 if header.is_grey else 3) + (ALPHA in extras)
        is_wide = header.floating or header.depth > 16
        linear = header.xyb and header.has_profile  # libjxl's own way into a profile is unreliable
        dtype = np.float32 if is_wide or linear else np.uint16 if header.depth > 8 else np.uint8
        pixels = np.zeros((self.height, self.width, channels), dtype)
        black = {extras.index(BLACK): pixels[..., 0].copy()} if self._has_inks() else {}
        if linear and black:
            raise Unsupported("lossy CMYK; export it as RGB")
        try:
            if not libjxl.decode(self.stream, frame, pixels, black, linear):
                self.metadata.mark_damaged(CutShort(), "detail or whole areas are missing")
        except EOFError:
            raise CutShort from None
        if linear:
            pixels = by_bands(self._in_own_colours, pixels)
        if spots := extras.count(SPOT_COLOUR) * (not header.is_grey):
            self.metadata.notes.append("spot colours painted onto the picture")
        if dropped := len(extras) - (ALPHA in extras) - len(black) - spots:
            self.metadata.note_channels(dropped, channels - (ALPHA in extras) + len(extras))
        return np.dstack([pixels[..., :3], *black.values(), pixels[..., 3:]]) if black else pixels

    def _in_own_colours(self, light: Array) -> Array:
        colours, depth = 1 if self.header.is_grey else 3, self._depth()
        space = space_for(self.metadata.profile, depth, self.header.is_grey)
        samples = space.from_linear_srgb(light[..., [0, colours // 2, colours - 1]], depth)
        alpha = np.rint(light[..., colours:].clip(0, 1) * (2**depth - 1))
        return np.dstack([samples, alpha.astype(samples.dtype)])

    def _by_imagecodecs(self, frame: int) -> Array:
        header, extras = self.header, self.header.extra_channels
        if extras in ([], [ALPHA]):
            return self._planes(frame)
        if not header.is_grey:
            raise Unsupported("channels other than RGB and alpha; export it as RGB")
        kept = [0, 1 + extras.index(ALPHA)] if ALPHA in extras else [0]
        self.metadata.note_channels(1 + len(extras) - len(kept), 1 + len(extras))
        return np.dstack(list(self._planes(frame)[kept]))

    def _planes(self, frame: int, out: Array | None = None) -> Array:
        try:
            return imagecodecs.jpegxl_decode(self.stream, frame, keeporientation=True, out=out)
        except imagecodecs.JpegxlError as error:
            if "NEED_MORE_INPUT" in str(error):
                raise CutShort from error
            raise

    def _count_by_trial(self) -> int:
        """No header gives the count, so search for the first frame that is not there."""
        lacks, beyond = partial(self._lacks, scratch=self._planes(0)), 1
        while not lacks(beyond):
            beyond *= 2
        return bisect_left(range(beyond), True, beyond // 2 + 1, key=lacks)

    def _lacks(self, frame: int, scratch: Array) -> bool:
        """Past the last frame, imagecodecs 2026.3 raises nothing but leaves its output alone."""
        for filling in (0, 1):
            scratch.fill(filling)
            with suppress(IndexError, CutShort):
                if (self._planes(frame, scratch) != filling).any():
                    return False
        return True


def _unpacked(packed: memoryview) -> bytes:
    """Empty if it is invalid, or far larger than real tags are."""
    with suppress(RuntimeError, ValueError):
        return bytes(imagecodecs.brotli_decode(packed, out=_MOST_TAG_BYTES))
    return b""

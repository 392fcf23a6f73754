"""The strips or tiles of a TIFF page, each as far as it is sound.

tifffile would give up at the first bad one, or in newer releases fill it with black in silence.
"""

from bisect import bisect_left
from contextlib import suppress
from itertools import product
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC, PREDICTOR

from codec.base.errors import CodecError
from codec.base.picture import Array, check_size
from codec.formats.reading import fax
from codec.formats.reading.deflate import inflate
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.jpeg import JpegReader
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.signatures import identify

#: A small picture may sit in one tile of this many pixels.
_USUAL_TILE = 2**20
_DEFLATE = (COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE)
_FAX = {
    COMPRESSION.CCITTRLE: fax.Scheme.RUNS,
    COMPRESSION.CCITTFAX3: fax.Scheme.GROUP_3,
    COMPRESSION.CCITTFAX4: fax.Scheme.GROUP_4,
}
_LOWEST_BIT_FIRST = 2
_INVALID = "a strip or tile has invalid codes"
#: Enough to complete any packet that is cut. What is left over does nothing.
_PACKBITS_ENDING = b"\x80" * 129


class Strips:
    def __init__(self, page: Any, data: bytes, metadata: Metadata, max_pixels: int) -> None:
        self.page, self.data, self.metadata = page, memoryview(data), metadata
        self.height, self.width = page.imagelength, page.imagewidth
        self.rows = page.tilelength if page.is_tiled else min(page.rowsperstrip, self.height)
        self.columns = page.tilewidth if page.is_tiled else self.width
        self.planes, self.channels = page.shaped[0], page.shaped[-1]
        self.dtype = np.dtype(np.uint8 if page.dtype == bool else page.dtype)
        self.most_pixels = max(max_pixels, _USUAL_TILE)
        self.bad_lines = 0
        check_size(self.columns, self.rows, self.most_pixels)
        if (
            page.samplesperpixel * max(self.width * self.height, self.rows * self.columns)
            > 5 * self.most_pixels
        ):
            raise Unsupported(f"{page.samplesperpixel} channels, too many for the pixel limit")
        if page.compression not in _FAX and page.compression not in tifffile.TIFF.DECOMPRESSORS:
            name = getattr(page.compression, "name", page.compression)
            raise Unsupported(f"the rare compression {name}; save it again as a plain TIFF or PNG")

    def read(self, shift: int = 0) -> tuple[Array, Array | None]:
        """The samples, shaped (H, W, channels), and a mask of any pixels that are lost.

        `shift` is added to the offsets of the strips.
        """
        samples = np.zeros((self.height, self.width, self.planes, self.channels), self.dtype)
        is_sound = np.zeros((self.planes, self.height, self.width), bool)
        tops, lefts = range(0, self.height, self.rows), range(0, self.width, self.columns)
        places = product(range(self.planes), tops, lefts)
        stored = zip(places, self.page.dataoffsets, self.page.databytecounts, strict=False)
        cause = Damaged("a strip or tile is missing, short or invalid")
        for number, ((plane, top, left), offset, length) in enumerate(stored):
            rows, strip = min(self.rows, self.height - top), self.data[offset + shift :][:length]
            if len(strip) < length:
                cause = CutShort()
            if offset and strip and (block := self._block(strip, number, plane, rows)) is not None:
                block = block[:rows, : self.width - left]
                area = np.s_[top : top + block.shape[0], left : left + block.shape[1]]
                samples[*area, plane], is_sound[plane, *area] = block, True
        if self.bad_lines:
            effect = f"{self.bad_lines:,} of {self.height:,} lines are wrong"
            self.metadata.mark_damaged(Damaged("some fax codes are invalid"), effect)
        colours = self.planes - len(self.page.extrasamples)
        if 0 < colours < self.planes and not is_sound[colours:].any():
            self.metadata.mark_damaged(cause, "its extra channels are lost")
            samples, is_sound = samples[:, :, :colours], is_sound[:colours]
        samples = samples.reshape(self.height, self.width, -1)
        if is_sound.all():
            self.metadata.note_early_end(cause if isinstance(cause, CutShort) else None)
            return samples, None
        lost: Array = ~np.asarray(is_sound.all(axis=0))
        if lost.all():
            raise cause
        rows = np.count_nonzero(lost.any(axis=1))
        self.metadata.mark_damaged(cause, f"pixels are lost in {rows:,} of {self.height:,} rows")
        return samples, lost

    def _block(self, strip: memoryview, number: int, plane: int, rows: int) -> Array | None:
        """The sound rows, shaped (rows, columns, channels)."""
        page = self.page
        with suppress(Damaged, RuntimeError, ValueError, IndexError):  # as each library has it
            if page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS:
                return self._inner_picture(bytes(strip), number, plane)
            if page.fillorder == _LOWEST_BIT_FIRST:
                strip = imagecodecs.bitorder_decode(bytes(strip))
            if page.compression in _FAX:
                return self._fax(bytes(strip), rows)
            if page.photometric == PHOTOMETRIC.YCBCR and self._subsampling() != (1, 1):
                return self._subsampled(strip, plane)
            bits = page.bitspersample
            pixel_bits = sum(bits) if isinstance(bits, tuple) else bits * self.channels
            return self._unpacked(
                self._bytes(strip, self.rows, (self.columns * pixel_bits + 7) // 8)
            )
        return None

    def _bytes(self, strip: memoryview, rows: int, stride: int) -> Array:
        """At most so many whole rows."""
        if self.page.compression in _DEFLATE:
            inflated = inflate(strip, rows * stride)
            if inflated.is_invalid:
                self.metadata.mark_doubtful(Damaged(_INVALID))
            found = inflated.data
        elif self.page.compression == COMPRESSION.NONE:
            found = np.frombuffer(strip, np.uint8)
        else:
            found = np.frombuffer(self._expanded(strip, rows * stride), np.uint8)
        return found[: min(rows, len(found) // stride) * stride].reshape(-1, stride)

    def _expanded(self, strip: memoryview, size: int) -> bytes:
        """A decoder that fails gives nothing, so search for the longest start that it takes."""
        decompress = tifffile.TIFF.DECOMPRESSORS[self.page.compression]
        with suppress(RuntimeError):
            return decompress(strip, out=size)
        ending = _PACKBITS_ENDING if self.page.compression == COMPRESSION.PACKBITS else b""

        def attempt(length: int) -> bytes | None:
            with suppress(RuntimeError):
                found = decompress(b"".join([strip[:length], ending]), out=size + 2 * len(ending))
                return found[: max(0, len(found) - len(ending))]
            return None

        length = bisect_left(range(1, len(strip) + 1), True, key=lambda n: attempt(n) is None)
        found = attempt(length) or b""
        if found and (length < len(strip) or len(found) >= size):
            self.metadata.mark_doubtful(Damaged(_INVALID))
        return found

    def _unpacked(self, rows: Array) -> Array:
        page, bits, stored = self.page, self.page.bitspersample, rows.reshape(-1)
        in_file = self.dtype.newbyteorder(page.parent.byteorder)
        if isinstance(bits, tuple):
            word = f"{page.parent.byteorder}u{sum(bits) // 8}"
            values = tifffile.tifffile.unpack_rgb(stored.tobytes(), word, bits)
        elif bits == 8 * self.dtype.itemsize:
            is_shuffled = page.predictor not in (PREDICTOR.NONE, PREDICTOR.HORIZONTAL)
            values = stored.view(self.dtype if is_shuffled else in_file)
        elif self.dtype.kind == "f":
            values = imagecodecs.float24_decode(stored, byteorder=page.parent.byteorder)
        else:
            run = self.columns * self.channels
            values = imagecodecs.packints_decode(stored, self.dtype, bits, runlen=run)
        block = values.reshape(len(rows), self.columns, self.channels)
        if page.predictor == PREDICTOR.NONE:
            return block
        return tifffile.TIFF.UNPREDICTORS[page.predictor](block.astype(self.dtype), axis=-2)

    def _subsampling(self) -> tuple[int, int]:
        across, down = self.page.tags.valueof("YCbCrSubSampling", (2, 2))
        if not {across, down} <= {1, 2, 4}:
            raise Damaged
        return across, down

    def _subsampled(self, strip: memoryview, plane: int) -> Array:
        """A unit has the luma of a few pixels and then their one chroma, or else planes do."""
        across, down = (1, 1) if self.planes > 1 and plane == 0 else self._subsampling()
        columns, unit = -(-self.columns // across), 1 if self.planes > 1 else across * down + 2
        units = self._bytes(strip, -(-self.rows // down), columns * unit).reshape(-1, columns, unit)
        chroma = units[..., -2:].repeat(down, 0).repeat(across, 1)
        if self.planes > 1:
            return chroma[:, : self.columns]
        luma = units[..., :-2].reshape(-1, columns, down, across).swapaxes(1, 2)
        return np.dstack([luma.reshape(chroma.shape[:2]), chroma])[:, : self.columns]

    def _fax(self, strip: bytes, rows: int) -> Array:
        scheme = _FAX[self.page.compression]
        if scheme is fax.Scheme.GROUP_3 and self.page.tags.valueof("T4Options", 0) & 1:
            scheme = fax.Scheme.GROUP_3_MIXED
        block, reached, bad = fax.decode(strip, scheme, self.columns, rows)
        if bad == reached:
            raise Damaged
        self.bad_lines += bad
        return block[:reached, :, None]

    def _inner_picture(self, strip: bytes, number: int, plane: int) -> Array:
        """These strips are files in their own right, with sizes of their own to allocate."""
        if tables := self.page.jpegtables:
            strip = tables[:-2] + strip[2:]
        try:
            inner = identify(strip).reader(strip, self.most_pixels)
        except CodecError:
            raise Damaged from None
        width, height = inner.size(0)
        check_size(width, height, self.most_pixels)
        if isinstance(inner, JpegReader) and self.channels == 1:
            block = np.atleast_3d(inner.decode(0).pixels)
            if plane and self.page.photometric == PHOTOMETRIC.YCBCR and width < self.columns:
                across, down = self._subsampling()
                block = block.repeat(down, 0).repeat(across, 1)
        elif isinstance(inner, JpegReader):
            block = self.page.decode(bytes(inner.stream), number)[0][0, :height, :width]
            inner.report(inner.examine())
        else:
            block = self.page.decode(strip, number)[0][0, :height, :width]
        self.metadata.take_damage(inner.metadata)
        return block[:, : self.columns]

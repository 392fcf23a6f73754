"""One plane as it is stored: a predictor, then its residuals. See docs/reference/format-fh.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.families.fh.gaps import GapCode, pack_gaps, unpack_gaps
from codec.families.fh.probes import FH2, Probe, pack_probe, unpack_probe

#: Positions and votes are 32-bit numbers.
MAX_PLANE_PIXELS = 2**31 - 1


class Storage(IntEnum):
    NONE = 0  # the predictor is never wrong
    RAW = 1  # one bit a pixel
    GAPS = 2


@dataclass(frozen=True)
class Predictor:
    cells: Probe
    table: bytes  # the predicted bit of each context, one a byte

    @classmethod
    def of_majority(cls, cells: Probe, votes: Array) -> "Predictor":
        """Each context predicts the bit that followed it more often, and 0 on a tie."""
        return cls(cells, (votes > 0).tobytes())

    @property
    def bits(self) -> Array:
        return np.frombuffer(self.table, np.uint8)


#: Predicts 0 everywhere, so that the residuals are the plane itself.
NO_PREDICTOR = Predictor((), b"\0")
#: Schlesinger's predictor makes the parity of each 2×2 square even, so residuals are corners.
PARITY = Predictor(FH2, bytes(context.bit_count() & 1 for context in range(8)))


@dataclass(frozen=True, eq=False)
class Section:
    predictor: Predictor
    storage: Storage
    body: bytes = b""

    @classmethod
    def of_residuals(cls, predictor: Predictor, residuals: Array, code: GapCode) -> "Section":
        """The shortest way to store these residuals."""
        pixel_count = int(residuals[-1])
        if len(residuals) == 1:
            return cls(predictor, Storage.NONE)
        if code.nbytes < raw_bytes(pixel_count):
            return cls(predictor, Storage.GAPS, pack_gaps(residuals, code))
        return cls(predictor, Storage.RAW, np.packbits(residual_map(residuals)).tobytes())

    @classmethod
    def unpack(cls, data: bytes, pixel_count: int) -> "Section":
        if not data or data[0] >> 5 > max(Storage):
            raise CodecError("the file is damaged: a plane is stored in an unknown way")
        storage, cell_count = Storage(data[0] >> 5), data[0] & 31
        table_at, body_at = 1 + 2 * cell_count, predictor_bytes(cell_count)
        end = body_at + (raw_bytes(pixel_count) if storage is Storage.RAW else 0)
        if len(data) < end or (len(data) > end and storage is not Storage.GAPS):
            raise CodecError("the file is damaged: a plane has the wrong length")
        cells = unpack_probe(data[1:table_at], cell_count)
        table = np.unpackbits(np.frombuffer(data[table_at:body_at], np.uint8))[: 1 << cell_count]
        return cls(Predictor(cells, table.tobytes()), storage, data[body_at:])

    def pack(self) -> bytes:
        cells = self.predictor.cells
        table = np.packbits(self.predictor.bits).tobytes()
        head = bytes([self.storage << 5 | len(cells)])
        return b"".join((head, pack_probe(cells), table, self.body))

    def residuals(self, stops: Sequence[int]) -> Iterator[Array]:
        """Their positions, up to each stop: multiples of 8, and last the pixel count."""
        if self.storage is Storage.GAPS:
            yield from unpack_gaps(self.body, stops)
            return
        for start, bits in zip([0, *stops], self.raw_bits(stops), strict=False):
            yield (start + np.flatnonzero(bits)).astype(np.uint32)

    def raw_bits(self, stops: Sequence[int]) -> Iterator[Array]:
        packed = np.frombuffer(self.body, np.uint8)
        for start, stop in pairwise([0, *stops]):
            yield np.unpackbits(packed[start // 8 : raw_bytes(stop)])[: stop - start]


def residual_map(residuals: Array) -> Array:
    """One bool a pixel, row after row."""
    wrong = np.zeros(int(residuals[-1]), np.bool_)
    wrong[residuals[:-1]] = True
    return wrong


def predictor_bytes(cell_count: int) -> int:
    return 1 + 2 * cell_count + raw_bytes(1 << cell_count)


def raw_bytes(bit_count: int) -> int:
    return -(-bit_count // 8)


def check_plane_size(pixel_count: int) -> None:
    if pixel_count > MAX_PLANE_PIXELS:
        raise CodecError(f"the FH codecs hold at most {MAX_PLANE_PIXELS:,} pixels")

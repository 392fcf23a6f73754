"""AVIF of 8, 10 and 12 bits. libavif leaves cropping, turning and the profile to its caller."""

import io
import struct
from fractions import Fraction

import imagecodecs
import numpy as np
from PIL.AvifImagePlugin import AvifImageFile

from codec.base.picture import Array, Picture, check_size
from codec.formats.reading.boxes import Box, boxes, find
from codec.formats.reading.guard import Damaged
from codec.formats.reading.reader import Reader

_VERSION_BYTES = 4
_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20
#: Primaries and transfer curves that are sRGB's, as good as it, or unstated.
_PLAIN_PRIMARIES, _PLAIN_CURVES = (1, 2), (1, 2, 6, 13)
#: EXIF's orientation for each number of quarter turns to the left, without a mirror, then with
#: top and bottom exchanged, then with left and right exchanged.
_ORIENTATIONS = ((1, 4, 2), (8, 5, 7), (3, 2, 4), (6, 7, 5))


class AvifReader(Reader):
    def parse(self) -> None:
        top = {box.name for box in boxes(self.data)}
        meta = find(self.data, b"meta")[_VERSION_BYTES:]
        self.all_properties = list(boxes(find(meta, b"iprp", b"ipco")))
        own = [self.all_properties[index] for index in _primary_properties(meta)]
        self.properties = {box.name: box.body for box in own}
        self.width, self.height = struct.unpack_from(">4xII", self.properties[b"ispe"])
        self.sequence = AvifImageFile(io.BytesIO(self.data)) if b"moov" in top else None
        if self.sequence is not None:
            self.width, self.height = self.sequence.size
        self._read_metadata(own, bytes(find(meta, b"iinf")))

    def frame_count(self) -> int:
        return 1 if self.sequence is None else self.sequence.n_frames

    def lossy_codec(self) -> str | None:
        """Only a matrix that can be undone leaves colours exact."""
        colour = self.properties.get(b"colr", b"")
        return None if bytes(colour[:4]) == b"nclx" and colour[9] in (0, 16, 17) else "avif"

    def decode(self, frame: int) -> Picture:
        for box in self.all_properties:  # alpha and the tiles of a grid have sizes of their own
            if box.name == b"ispe":
                width, height = struct.unpack_from(">4xII", box.body)
                check_size(width, height, self.max_pixels)
        pixels, depth = self._samples(frame)
        if b"clap" in self.properties:
            pixels = self._cropped(pixels)
        return Picture(pixels, depth)

    def _samples(self, frame: int) -> tuple[Array, int]:
        """imagecodecs overruns its buffer if asked for one frame of several; Pillow has 8 bits."""
        depth, count = self._depth(), self.frame_count()
        if self.sequence is None or count == 1:
            return imagecodecs.avif_decode(self.data), depth
        if depth > 8 and count * self.width * self.height <= self.max_pixels:
            return imagecodecs.avif_decode(self.data)[frame].copy(), depth
        if depth > 8:
            self.metadata.notes.append(
                f"{depth} bits reduced to 8, as all frames together are over the pixel limit"
            )
        self.sequence.seek(frame)
        return np.array(self.sequence), 8

    def _depth(self) -> int:
        settings = self.properties.get(b"av1C")
        if settings is None:  # a grid leaves them to its tiles
            settings = next(box.body for box in self.all_properties if box.name == b"av1C")
        return 12 if settings[2] & _TWELVE_BITS else 10 if settings[2] & _HIGH_DEPTH else 8

    def _read_metadata(self, own: list[Box], items: bytes) -> None:
        colours = {bytes(box.body[:4]): bytes(box.body[4:]) for box in own if box.name == b"colr"}
        self.metadata.profile = colours.get(b"prof") or colours.get(b"rICC")
        if b"nclx" in colours and not self.metadata.profile:
            primaries, curve = struct.unpack_from(">HH", colours[b"nclx"])
            if primaries not in _PLAIN_PRIMARIES or curve not in _PLAIN_CURVES:
                self.metadata.drop("colour space")
        turns = self.properties[b"irot"][0] & 3 if b"irot" in self.properties else 0
        mirror = 1 + (self.properties[b"imir"][0] & 1) if b"imir" in self.properties else 0
        self.metadata.orientation = _ORIENTATIONS[turns][mirror]
        for mark, what in ((b"Exif", "EXIF"), (b"rdf+xml", "XMP"), (b"tmap", "gain map")):
            if mark in items:
                self.metadata.drop(what)

    def _cropped(self, pixels: Array) -> Array:
        numbers = struct.unpack(">4IiIiI", self.properties[b"clap"])
        width, height, across, down = map(Fraction, numbers[::2], numbers[1::2])
        left, top = across + (self.width - width) / 2, down + (self.height - height) / 2
        if not (0 <= left < left + width <= self.width and 0 <= top < top + height <= self.height):
            raise Damaged("its crop lies outside the picture")
        cropped = pixels[int(top) : int(top + height), int(left) : int(left + width)]
        if cropped.shape != pixels.shape:
            self.metadata.notes.append(f"cropped from {self.width}×{self.height}, as the file asks")
        return cropped


def _primary_properties(meta: memoryview) -> list[int]:
    """Which of the file's properties belong to its main picture."""
    primary = int.from_bytes(find(meta, b"pitm")[_VERSION_BYTES:])
    table = find(meta, b"iprp", b"ipma")
    entry = struct.Struct(">IB" if table[0] else ">HB")
    code, mask = ("H", 0x7FFF) if table[3] & 1 else ("B", 0x7F)
    offset = 8
    while offset < len(table):
        item, count = entry.unpack_from(table, offset)
        links = struct.Struct(f">{count}{code}")
        if item == primary:
            found = links.unpack_from(table, offset + entry.size)
            return [(link & mask) - 1 for link in found if link & mask]
        offset += entry.size + links.size
    raise Damaged("its main picture has no properties")

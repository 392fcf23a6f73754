"""The container that AVIF and HEIC share: items with properties, one of them the main picture."""

import re
import struct
from typing import Any

from codec.base.annotations import Tags
from codec.base.picture import check_size
from codec.formats.reading.boxes import Box, boxes, find, outer_boxes
from codec.formats.reading.guard import Damaged
from codec.formats.reading.reader import Reader

VERSION_BYTES = 4

#: What the types of further items, and the names of auxiliary pictures, give away.
_DROPPED = {
    "gain map": rb"tmap|hdrgainmap",
    "depth map": rb"auxiliary:depth|auxid:2",
    "matte": rb"aux:\w+matte",
}


class HeifReader(Reader):
    def parse(self) -> None:
        self.outer = outer_boxes(self.data, self.metadata)
        self.data = self.data[: self.outer.end]
        meta = find(self.data, b"meta")[VERSION_BYTES:]
        self.all_properties = list(boxes(find(meta, b"iprp", b"ipco")))
        self.own_properties = [self.all_properties[index] for index in _primary_properties(meta)]
        self.properties = {box.name: box.body for box in self.own_properties}
        self.width, self.height = struct.unpack_from(">4xII", self.properties[b"ispe"])
        names = [box.body for box in self.all_properties if box.name == b"auxC"]
        listed = b"".join([find(meta, b"iinf"), *names])
        for what, mark in _DROPPED.items():
            if re.search(mark, listed):
                self.metadata.drop(what)
        self.has_tags = re.search(rb"Exif|rdf\+xml", listed) is not None
        if any(box.name == b"mpvd" for box in self.outer.boxes):
            self.metadata.drop("video")

    def read_tags(self, info: dict[Any, Any]) -> None:
        """From a library's `info`. The boxes have turned the picture, so EXIF does not."""
        if info.get("exif"):
            self.metadata.read_exif(info["exif"], steers=False)
        if info.get("xmp"):
            self.metadata.offer("XMP", lambda: Tags(xmp=info["xmp"]))

    def check_item_sizes(self) -> None:
        """Alpha and the tiles of a grid have sizes of their own."""
        for box in self.all_properties:
            if box.name == b"ispe":
                width, height = struct.unpack_from(">4xII", box.body)
                check_size(width, height, self.max_pixels)

    def colour_boxes(self) -> dict[bytes, bytes]:
        """By their kinds. A grid may leave them to its tiles."""
        found: list[Box] = [box for box in self.own_properties if box.name == b"colr"]
        if not found and not self.properties.keys() & {b"av1C", b"hvcC"}:
            found = [box for box in self.all_properties if box.name == b"colr"][:1]
        return {bytes(box.body[:4]): bytes(box.body[4:]) for box in found}

    def read_colour(self) -> None:
        colours = self.colour_boxes()
        self.metadata.profile = colours.get(b"prof") or colours.get(b"rICC")
        if b"nclx" in colours and not self.metadata.profile:
            self.metadata.state_cicp(*struct.unpack_from(">HH", colours[b"nclx"]))


def links_of_primary(meta: memoryview) -> slice:
    """Where the `ipma` box lists the properties of the main picture."""
    primary = int.from_bytes(find(meta, b"pitm")[VERSION_BYTES:])
    table = find(meta, b"iprp", b"ipma")
    entry, offset = struct.Struct(">IB" if table[0] else ">HB"), 8
    while offset < len(table):
        item, count = entry.unpack_from(table, offset)
        start = offset + entry.size
        offset = start + count * (2 if table[3] & 1 else 1)
        if item == primary:
            return slice(start, offset)
    raise Damaged("its main picture has no properties")


def _primary_properties(meta: memoryview) -> list[int]:
    table = find(meta, b"iprp", b"ipma")
    code, mask = (">H", 0x7FFF) if table[3] & 1 else ("B", 0x7F)
    links = struct.iter_unpack(code, table[links_of_primary(meta)])
    return [(link & mask) - 1 for (link,) in links if link & mask]

"""HEIC, by libheif, which also crops and turns the picture."""

import numpy as np

from codec.base.picture import Picture
from codec.formats.reading.colour import straightened
from codec.formats.reading.guard import Unsupported
from codec.formats.reading.heif import HeifReader
from codec.formats.reading.recovery import from_padded, padded

try:
    import pi_heif
except ImportError:  # it has no wheel for this platform
    pi_heif = None


class HeicReader(HeifReader):
    def parse(self) -> None:
        if pi_heif is None:
            raise Unsupported("HEVC coding, which needs the pi-heif package; install that")
        super().parse()
        self.images = _images(padded(self.data, self.outer.missing))

    def frame_count(self) -> int:
        return len(self.images)

    def size(self, frame: int) -> tuple[int, int]:
        return self.images[frame].size

    def lossy_codec(self) -> str | None:
        return "heic"

    def decode(self, frame: int) -> Picture:
        self.check_item_sizes()
        image = self.images[frame]
        self.read_tags(image.info)
        if frame == 0:
            self.read_colour()
        else:
            self.metadata.profile = image.info.get("icc_profile")
        if (stated := image.info.get("nclx_profile")) and not self.metadata.profile:
            self.metadata.state_cicp(stated["color_primaries"], stated["transfer_characteristics"])
        if self.properties.get(b"irot", b"\0")[0] & 3 or b"imir" in self.properties:
            self.metadata.notes.append("turned or mirrored, as the file's orientation asks")
        if any(box.name == b"moov" for box in self.outer.boxes):
            self.metadata.drop("video")
        return from_padded(
            lambda data: self._picture(data, frame), self.data, self.outer.missing, self.metadata
        )

    def _picture(self, data: bytes, frame: int) -> Picture:
        image = (self.images if data is self.data else _images(data))[frame]
        pixels = np.array(image)
        depth = 8 if pixels.dtype == np.uint8 else image.info["bit_depth"]
        if image.premultiplied_alpha:
            pixels = straightened(pixels, depth, self.metadata)
        return Picture(pixels, depth)


def _images(data: bytes) -> list["pi_heif.HeifImage"]:
    """The main picture first, and each at its own depth."""
    file = pi_heif.open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    return sorted(file, key=lambda image: not image.info["primary"])

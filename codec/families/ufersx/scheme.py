"""What the header says about a stream."""

from dataclasses import dataclass

from codec.base.errors import CodecError
from codec.contract.container import Header
from codec.families.ufersx.colour import sample_scale
from codec.families.ufersx.tree import Layout


@dataclass(frozen=True)
class Scheme:
    layout: Layout
    depth: int
    planes: int
    angles: bytes

    @classmethod
    def read(cls, header: Header) -> "Scheme":
        planes, angles = header.parameters[0], header.parameters[1:]
        if planes > max_planes(header.depth) or (header.channels < 3 and any(angles)):
            raise CodecError("the header is damaged: its codec has no such parameters")
        return cls(
            layout_for(header.width, header.height, header.channels), header.depth, planes, angles
        )

    @property
    def parameters(self) -> bytes:
        return bytes([self.planes]) + self.angles


def layout_for(width: int, height: int, channels: int) -> Layout:
    layout = Layout.of(width, height, channels)
    if layout.places >= 2**32:
        raise CodecError("the picture is too large for ufers-x, which takes 4 billion samples")
    return layout


def max_planes(depth: int) -> int:
    """A 64×64 DCT gains 6 bits, colour less than 1 and lapping less than 3; the sign takes 1."""
    return (sample_scale(depth) << depth + 8).bit_length()

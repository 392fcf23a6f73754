"""What the header says about a stream."""

from dataclasses import dataclass

from codec.base.errors import CodecError
from codec.contract.container import Header
from codec.families.ufersx.colour import Components
from codec.families.ufersx.tree import Layout
from codec.families.ufersx.tunings import FIRST, TUNINGS, Tuning

_TUNING_SHIFT = 5  # in the first parameter, above the number of planes


@dataclass(frozen=True)
class Scheme:
    layout: Layout
    tuning: Tuning
    components: Components
    planes: int

    @classmethod
    def read(cls, header: Header) -> "Scheme":
        number, planes = divmod(header.parameters[0], 1 << _TUNING_SHIFT)
        tunings = [FIRST] if header.codec_id == FIRST.codec_id else list(TUNINGS.values())
        if number < len(tunings):
            tuning, fitted = tunings[number], header.parameters[1:]
            components = Components(header.channels, header.depth, tuning.is_perceptual, fitted)
            if planes <= _most_planes(components) and components.is_valid:
                layout = layout_for(header.width, header.height, header.channels)
                return cls(layout, tuning, components, planes)
        raise CodecError("the header is damaged: its codec has no such parameters")

    @property
    def parameters(self) -> bytes:
        number = list(TUNINGS).index(self.tuning.aim)
        return bytes([number << _TUNING_SHIFT | self.planes]) + self.components.fitted


def layout_for(width: int, height: int, channels: int) -> Layout:
    layout = Layout.of(width, height, channels)
    if layout.places >= 2**32:
        raise CodecError("the picture is too large for ufers-x, which takes 4 billion samples")
    return layout


def _most_planes(components: Components) -> int:
    """A 64×64 DCT gains 6 bits, colour less than 1 and lapping less than 3; the sign takes 1.

    The weights for the eye gain up to 4 more.
    """
    return components.span.bit_length() + 8 + 4 * components.is_perceptual

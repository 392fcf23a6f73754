"""The `EmbeddedBackend` of UFERS and its rivals. See docs/reference/format-embedded.md."""

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.container import Header
from codec.families.embedded.coder import Coder
from codec.families.embedded.dct import BlockDct
from codec.families.embedded.entries import ENTRIES
from codec.families.embedded.mspeck_decoder import MspeckDecoder
from codec.families.embedded.mspeck_encoder import MspeckEncoder
from codec.families.embedded.scheme import Scheme
from codec.families.embedded.speck import Speck
from codec.families.embedded.spiht import Spiht
from codec.families.embedded.stream import Stream
from codec.families.embedded.transform import Transform
from codec.families.embedded.wavelet import LEVELS, Wavelet
from codec.families.embedded.words import max_planes

MSPECK = Coder(MspeckEncoder, MspeckDecoder)
SPECK = Speck.coder()
SPIHT = Spiht.coder(grid_multiple=2)  # its trees start from 2×2 groups

_NAMES = {entry.codec_id: entry.name for entry in ENTRIES}
_PARTS: dict[str, tuple[type[Transform], Coder]] = {
    "ufers": (BlockDct, MSPECK),
    "mspeck": (Wavelet, MSPECK),
    "speck": (Wavelet, SPECK),
    "spiht": (Wavelet, SPIHT),
    "dct-spiht": (BlockDct, SPIHT),
}
_LEVELS = {BlockDct: (3, 4, 5), Wavelet: (LEVELS,)}


def encode(
    picture: Picture, name: str, budget: int | None, job: Job, block: int = 32
) -> tuple[bytes, bytes]:
    """The wavelet takes no `block`: its five levels make the trees of a 32×32 one."""
    levels = block.bit_length() - 1
    size = picture.height, picture.width, picture.channels, picture.depth
    plane_count, payload = Scheme.join(*_PARTS[name], levels, size).encode(picture, budget, job)
    return bytes([levels, plane_count, 0, 0]), payload


def decode(header: Header, payload: bytes, job: Job) -> Array:
    scheme, plane_count = _read_parameters(header)
    return scheme.decode(plane_count, payload, job)


def parse(header: Header, payload: bytes, job: Job) -> Stream:
    return Stream(*_read_parameters(header), payload, job)


def options_used(header: Header, payload: bytes) -> dict[str, int]:
    transform = _read_parameters(header)[0].transform
    return {"block": transform.block} if isinstance(transform, BlockDct) else {}


def _read_parameters(header: Header) -> tuple[Scheme, int]:
    transform, coder = _PARTS[_NAMES[header.codec_id]]
    levels, plane_count, *reserved = header.parameters
    if levels not in _LEVELS[transform] or plane_count > max_planes(header.depth) or any(reserved):
        raise CodecError("the header is damaged: its codec has no such parameters")
    size = header.height, header.width, header.channels, header.depth
    return Scheme.join(transform, coder, levels, size), plane_count

"""The `EmbeddedBackend` of UFERS and its rivals. See docs/format-embedded.md."""

from codec import catalog
from codec.container import Header
from codec.embedded.coder import Coder
from codec.embedded.dct import BlockDct
from codec.embedded.mspeck_decoder import MspeckDecoder
from codec.embedded.mspeck_encoder import MspeckEncoder
from codec.embedded.scheme import Scheme
from codec.embedded.speck import Speck
from codec.embedded.spiht import Spiht
from codec.embedded.stream import Stream
from codec.embedded.transform import Transform
from codec.embedded.wavelet import LEVELS, Wavelet
from codec.embedded.words import max_planes
from codec.errors import CodecError
from codec.job import Job
from codec.picture import Array, Picture

MSPECK = Coder(MspeckEncoder, MspeckDecoder)
SPECK = Speck.coder()
SPIHT = Spiht.coder(grid_multiple=2)  # its trees start from 2×2 groups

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
    transform, coder = _PARTS[catalog.find_by_id(header.codec_id).name]
    levels, plane_count, *reserved = header.parameters
    if levels not in _LEVELS[transform] or plane_count > max_planes(header.depth) or any(reserved):
        raise CodecError("the header is damaged: its codec has no such parameters")
    size = header.height, header.width, header.channels, header.depth
    return Scheme.join(transform, coder, levels, size), plane_count

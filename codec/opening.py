"""Match the container of one of our files with its codec."""

from dataclasses import dataclass

from codec import catalog
from codec.base.errors import CodecError
from codec.base.picture import MAX_PIXELS, Array, Picture
from codec.contract import container
from codec.contract.container import Header
from codec.contract.entry import Entry, Family
from codec.contract.protocols import EmbeddedBackend

_MAGIC = {Family.EMBEDDED: container.EMBEDDED_MAGIC, Family.LOSSLESS: container.LOSSLESS_MAGIC}


def as_bytes(data: object) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise CodecError(f"expected a file's bytes, not {type(data).__name__}; read() takes a path")
    return bytes(data)


def make_header(picture: Picture, entry: Entry) -> Header:
    """The header with blank parameters. A lossy stream leaves the palette's colours behind."""
    size = (picture.width, picture.height, picture.channels, picture.depth)
    palette = picture.palette if entry.family is Family.LOSSLESS else None
    blank = bytes(container.PARAMETER_BYTES)
    return Header(_MAGIC[entry.family], entry.codec_id, *size, blank, picture.profile, palette)


def open_header(data: bytes, max_pixels: int = MAX_PIXELS) -> tuple[Entry, Header, int]:
    """The file's codec, its header, and the offset of the codec's bytes."""
    header, offset = container.read_header(data, max_pixels)
    entry = catalog.find_by_id(header.codec_id)
    if header.magic != _MAGIC[entry.family]:
        raise CodecError("the header is damaged: its codec does not belong to this kind of file")
    return entry, header, offset


@dataclass(frozen=True, eq=False)
class EmbeddedFile:
    """A .ufers file with its checksums verified and taken out."""

    entry: Entry
    header: Header
    offset: int
    payload: bytes
    damage_at: int | None

    @classmethod
    def open(cls, data: bytes, max_pixels: int = MAX_PIXELS) -> "EmbeddedFile":
        entry, header, offset = open_header(data, max_pixels)
        if entry.family is not Family.EMBEDDED:
            raise CodecError(f"{entry.name} is lossless; only a .ufers stream is progressive")
        return cls(entry, header, offset, *container.read_chunks(data, offset))

    @property
    def backend(self) -> EmbeddedBackend:
        return self.entry.backend()

    @property
    def notes(self) -> tuple[str, ...]:
        if self.damage_at is None:
            return ()
        return (f"the file is damaged after byte {self.damage_at:,}; decoded up to there",)

    def picture(self, pixels: Array) -> Picture:
        damaged = self.damage_at is not None
        return Picture(pixels, self.header.depth, self.notes, self.header.profile, damaged=damaged)

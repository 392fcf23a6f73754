"""Match the container of one of our files with its codec."""

from dataclasses import dataclass, replace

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


def is_lossless(data: bytes) -> bool:
    return data.startswith(container.LOSSLESS_MAGIC)


def make_header(picture: Picture, entry: Entry) -> Header:
    """The header with blank parameters.

    A lossy stream leaves the palette's colours behind, and the resolution too unless it is to
    keep the metadata.
    """
    is_exact, tags = entry.family is Family.LOSSLESS, picture.metadata
    return Header(
        _MAGIC[entry.family],
        entry.codec_id,
        *(picture.width, picture.height, picture.channels, picture.depth),
        bytes(container.PARAMETER_BYTES),
        picture.profile,
        picture.palette if is_exact else None,
        picture.resolution if is_exact or tags is not None else None,
        tags if tags and tags.kinds else None,
    )


def picture_of(header: Header, pixels: Array) -> Picture:
    kept = ("profile", "palette", "resolution", "metadata")
    return Picture(pixels, header.depth, **{name: getattr(header, name) for name in kept})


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
        return replace(
            picture_of(self.header, pixels), notes=self.notes, palette=None, damaged=damaged
        )

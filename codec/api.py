"""Read, encode and decode: targets, headers and checksums around the codecs' own work."""

import math
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from codec import catalog
from codec.base import files
from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS, Array, Picture, as_picture
from codec.contract import container
from codec.contract.entry import Entry, Family
from codec.contract.protocols import EmbeddedBackend, LosslessBackend
from codec.contract.standard import StandardBackend
from codec.contract.target import BYTES, QUALITY, Target
from codec.measures.registry import FOR_PSNR, MEASURES
from codec.opening import EmbeddedFile, as_bytes, make_header, open_header
from codec.progressive import THUMBNAIL_REDUCTION, Progressive


def read(
    path: files.PathLike,
    *,
    frame: int = 0,
    strip_profile: bool = False,
    max_pixels: int = MAX_PIXELS,
) -> Picture:
    """Read a picture file of any supported format, ours included, recognised by content."""
    data = files.read_bytes(path)
    with files.named_errors(path):
        picture = decode(data, frame=frame, max_pixels=max_pixels)
    return without_profile(picture) if strip_profile else picture


def without_profile(picture: Picture) -> Picture:
    if picture.profile is None:
        return picture
    return replace(picture, profile=None, notes=(*picture.notes, "colour profile stripped"))


def encode(
    picture: Picture | Array,
    codec: str = catalog.DEFAULT_LOSSY,
    *,
    bpp: float | None = None,
    nbytes: int | None = None,
    psnr: float | None = None,
    ssimulacra2: float | None = None,
    quality: float | None = None,
    tune: str | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
    **options: Any,
) -> bytes:
    """Compress a picture to at most one target; with none, to the whole stream."""
    entry = catalog.find(codec)
    settings = entry.settings(options)
    job = Job(progress, threads)
    _check_targets(bpp=bpp, nbytes=nbytes, psnr=psnr)
    entry.check_target((bpp, nbytes, psnr) != (None, None, None))
    with memory_guard("encode this picture"):
        picture = as_picture(picture)
        nbytes = _byte_target(bpp, nbytes, picture.width * picture.height)
        if entry.family is Family.STANDARD:
            standard: StandardBackend = entry.backend()
            asked = {BYTES: nbytes, QUALITY: quality, "psnr": psnr, "ssimulacra2": ssimulacra2}
            target = next((Target(k, v) for k, v in asked.items() if v is not None), Target())
            tune = tune or (MEASURES[target.kind].tune if target.is_score else FOR_PSNR)
            encoder = standard.encoder(picture, entry.name, tune, threads, **settings)
            return encoder.encode(target, job).data
        if entry.family is Family.LOSSLESS:
            return _encode_lossless(picture, entry, job, settings)
        if psnr is not None:
            return _encode_to_psnr(picture, entry, psnr, job, settings)
        return _encode_embedded(picture, entry, nbytes, job, settings)


def decode(
    data: bytes,
    *,
    bpp: float | None = None,
    nbytes: int | None = None,
    thumbnail: bool = False,
    frame: int = 0,
    max_pixels: int = MAX_PIXELS,
    progress: Progress | None = None,
    threads: int | None = None,
) -> Picture:
    """Decode a file's bytes, or with `bpp` or `nbytes` just the start of one of our streams."""
    data = as_bytes(data)
    job = Job(progress, threads)
    _check_targets(bpp=bpp, nbytes=nbytes)
    with memory_guard("decode this picture"):
        if not container.is_ours(data):
            if thumbnail or (bpp, nbytes) != (None, None):
                raise CodecError("only a .ufers or .fhz stream can be decoded in part")
            from codec.formats.reading import load

            return load(data, frame=frame, max_pixels=max_pixels)

        entry, header, offset = open_header(data, max_pixels)
        if frame != 0:
            raise CodecError(f"there is no such frame: a {entry.suffix} file holds one picture")
        nbytes = _byte_target(bpp, nbytes, header.width * header.height)
        if nbytes is not None:
            _check_room(nbytes, offset)
        if entry.family is Family.EMBEDDED:
            return _decode_embedded(data[:nbytes], thumbnail, max_pixels, job)
        if thumbnail:
            raise CodecError("only a .ufers stream has a thumbnail")
        return _decode_lossless(data, nbytes, entry, header, offset, job)


def _encode_embedded(
    picture: Picture, entry: Entry, nbytes: int | None, job: Job, settings: dict[str, Any]
) -> bytes:
    header = make_header(picture, entry)
    budget = None
    if nbytes is not None:
        header_bytes = len(container.pack_header(header))
        _check_room(nbytes, header_bytes)
        budget = container.payload_length(nbytes - header_bytes)
    backend: EmbeddedBackend = entry.backend()
    parameters, payload = backend.encode(picture, entry.name, budget, job, **settings)
    head = container.pack_header(replace(header, parameters=parameters))
    return (head + container.pack_chunks(payload))[:nbytes]


def _encode_to_psnr(
    picture: Picture, entry: Entry, target: float, job: Job, settings: dict[str, Any]
) -> bytes:
    """Most targets are met by 2 bpp, so the whole stream is coded only when that falls short."""
    header_bytes = len(container.pack_header(make_header(picture, entry)))
    first_try = header_bytes + picture.width * picture.height // 4
    for nbytes, attempt in ((first_try, job.part(0, 0.6)), (None, job.part(0.6, 1))):
        data = _encode_embedded(picture, entry, nbytes, attempt.part(0, 0.3), settings)
        stream = Progressive(
            data,
            max_pixels=picture.width * picture.height,
            progress=attempt.part(0.3, 0.5).report,
            threads=job.threads,
        )
        best = stream.psnr(picture, len(data))
        if best >= target:
            return data[: stream.bytes_for_psnr(picture, target, attempt.part(0.5, 1).report)]
    raise CodecError(
        f"{entry.name} reaches at most {best:.2f} dB on this picture, not {target:g}; "
        f"{catalog.DEFAULT_LOSSLESS} is exact"
    )


def _encode_lossless(picture: Picture, entry: Entry, job: Job, settings: dict[str, Any]) -> bytes:
    backend: LosslessBackend = entry.backend()
    parameters, sections = backend.encode(picture, entry.name, job, **settings)
    header = replace(make_header(picture, entry), parameters=parameters)
    return container.pack_header(header) + container.pack_sections(sections)


def _decode_embedded(data: bytes, thumbnail: bool, max_pixels: int, job: Job) -> Picture:
    file = EmbeddedFile.open(data, max_pixels)
    if thumbnail:
        stream = Progressive(
            data, max_pixels=max_pixels, progress=job.progress, threads=job.threads
        )
        return file.picture(stream.render(len(data), reduce=THUMBNAIL_REDUCTION))
    return file.picture(file.backend.decode(file.header, file.payload, job))


def _decode_lossless(
    data: bytes, nbytes: int | None, entry: Entry, header: container.Header, offset: int, job: Job
) -> Picture:
    sections, ends = container.read_sections(data, offset)
    sound_end = ends[-1] if ends else offset
    cut_on_purpose = nbytes is not None and nbytes < sound_end
    if nbytes is not None:
        sections = sections[: sum(end <= nbytes for end in ends)]
    backend: LosslessBackend = entry.backend()
    pixels, missing = backend.decode(header, sections, job)
    if missing is None:
        extra = len(data) - sound_end
        notes = (f"{extra:,} bytes after the end of the stream were ignored",) if extra else ()
        return Picture(pixels, header.depth, notes, header.profile, header.palette)
    if cut_on_purpose:
        note = f"the first {nbytes:,} bytes leave out {missing}"
    else:
        note = f"the file is cut or damaged after byte {sound_end:,}; the picture lacks {missing}"
    return Picture(pixels, header.depth, (note,), header.profile, damaged=not cut_on_purpose)


def _check_targets(**targets: float | None) -> None:
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) > 1:
        raise CodecError(f"give one target, not both {' and '.join(list(given)[:2])}")
    for name, value in given.items():
        kind, noun = (Integral, "whole number") if name == "nbytes" else (Real, "number")
        if not isinstance(value, kind) or not 0 < value < math.inf:
            raise CodecError(f"{name} must be a positive {noun}, not {value!r}")


def _byte_target(bpp: float | None, nbytes: int | None, pixel_count: int) -> int | None:
    """The target in bytes, capped far above any file so that it fits a kernel's integers."""
    if bpp is not None:
        return int(min(bpp * pixel_count / 8, 2**50))
    return None if nbytes is None else min(int(nbytes), 2**50)


def _check_room(nbytes: int, header_bytes: int) -> None:
    if nbytes < header_bytes:
        hint = " with the colour profile or palette" * (header_bytes > container.HEADER_BYTES)
        raise CodecError(
            f"a target of {nbytes:,} bytes is too small: the header takes {header_bytes:,}{hint}"
        )

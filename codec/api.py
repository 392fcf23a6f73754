"""Read, encode and decode: targets, headers and checksums around the codecs' own work."""

import math
import re
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from codec import catalog
from codec.base import files
from codec.base.annotations import Tags
from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS, Array, Picture, as_picture
from codec.contract import container
from codec.contract.entry import Entry, Family
from codec.contract.protocols import EmbeddedBackend
from codec.contract.standard import OutOfReach, StandardBackend, Trial
from codec.contract.target import BYTES, QUALITY, WHOLE, Target
from codec.measures.registry import FOR_PSNR, MEASURES, PSNR, TUNINGS
from codec.our_files.lossless import LosslessFile, encode_still
from codec.our_files.opening import EmbeddedFile, as_bytes, make_header, open_header
from codec.progressive import THUMBNAIL_REDUCTION, Progressive, prefix_reaching, usual_limit

#: Far above any file, yet it fits a kernel's integers.
_MOST_BYTES = 2**50


def read(
    path: files.PathLike,
    *,
    frame: int = 0,
    strip_profile: bool = False,
    keep_metadata: bool = False,
    max_pixels: int = MAX_PIXELS,
) -> Picture:
    """Read a picture file of any supported format, ours included, recognised by content."""
    data = files.read_bytes(path)
    with files.named_errors(path):
        picture = decode(data, frame=frame, keep_metadata=keep_metadata, max_pixels=max_pixels)
    return without_profile(picture) if strip_profile else picture


def without_profile(picture: Picture) -> Picture:
    if picture.profile is None:
        return picture
    return replace(picture, profile=None, notes=(*picture.notes, "colour profile stripped"))


def without_metadata(picture: Picture) -> Picture:
    """One of our own files gives back what it holds, but that is not to be passed on unasked."""
    if picture.metadata is None:
        return picture
    kinds = picture.metadata.kinds
    notes = [f"metadata dropped: {', '.join(kinds)}"] if kinds else []
    return replace(picture, metadata=None, notes=(*picture.notes, *notes))


def lossy_notes(picture: Picture) -> tuple[str, ...]:
    """On what a lossy file leaves behind, where a lossless one would keep it."""
    matters = picture.resolution is not None and not picture.resolution.is_placeholder
    return ("metadata dropped: resolution",) if matters and picture.metadata is None else ()


def could_have_kept(note: str) -> bool:
    """Whether the note names metadata that is kept on request. Such names come first in it."""
    return re.match(r"metadata dropped: (EXIF|XMP|text|resolution)", note) is not None


def with_metadata(picture: Picture) -> Picture:
    """Marked to keep all that it has, which takes its resolution into a lossy file too."""
    return replace(picture, metadata=picture.metadata or Tags())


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
    scores = {"psnr": psnr, "ssimulacra2": ssimulacra2}
    _check_targets(bpp=bpp, nbytes=nbytes, **scores, quality=quality)
    with memory_guard("encode this picture"):
        picture = as_picture(picture)
        nbytes = _byte_target(bpp, nbytes, picture.width * picture.height)
        asked = {BYTES: nbytes, QUALITY: quality, **scores}
        target = Target.among(asked)
        check_request(entry, target, tune)
        if entry.family is not Family.STANDARD:
            return encode_ours(picture, entry, target, job, settings, tune or tune_for(target))
        standard: StandardBackend = entry.backend()
        encoder = standard.encoder(
            picture, entry.name, tune or tune_for(target), threads, **settings
        )
        return encoder.encode(target, job).data


def check_request(entry: Entry, target: Target, tune: str | None) -> None:
    """Refuse a target, or a tuning, that the codec does not take."""
    entry.check_target(target.kind != WHOLE)
    if target.kind == QUALITY:
        entry.check_quality(target.amount)
    if tune is not None and tune not in TUNINGS:
        raise CodecError(f"tune must be {' or '.join(TUNINGS)}, not {tune!r}")


def tune_for(target: Target) -> str:
    """What a codec is tuned for unless it is told."""
    return MEASURES[target.kind].tune if target.is_score else FOR_PSNR


def encode_ours(
    picture: Picture, entry: Entry, target: Target, job: Job, settings: dict[str, Any], tune: str
) -> bytes:
    if entry.family is Family.LOSSLESS:
        return encode_still(picture, entry, job, settings)
    if entry.tunings:
        settings = settings | {"tune": tune}
    if target.is_score:
        return _encode_to_score(picture, entry, target, job, settings)
    nbytes = min(int(target.amount), _MOST_BYTES) if target.kind == BYTES else None
    return _encode_embedded(picture, entry, nbytes, job, settings)


def decode(
    data: bytes,
    *,
    bpp: float | None = None,
    nbytes: int | None = None,
    thumbnail: bool = False,
    frame: int = 0,
    keep_metadata: bool = False,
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

            return load(data, frame=frame, keep_metadata=keep_metadata, max_pixels=max_pixels)

        entry, header, offset = open_header(data, max_pixels)
        if frame != 0 and header.place is None:
            raise CodecError(f"there is no such frame: a {entry.suffix} file holds one picture")
        nbytes = _byte_target(bpp, nbytes, header.width * header.height)
        if nbytes is not None:
            _check_room(nbytes, offset)
        if entry.family is Family.EMBEDDED:
            return _decode_embedded(data[:nbytes], thumbnail, max_pixels, job)
        if thumbnail:
            raise CodecError("only a .ufers stream has a thumbnail")
        return LosslessFile(data, max_pixels).picture(frame, job, nbytes)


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


def _encode_to_score(
    picture: Picture, entry: Entry, target: Target, job: Job, settings: dict[str, Any]
) -> bytes:
    """For a PSNR, the whole stream is coded only when its usual part falls short."""
    measure, area = MEASURES[target.kind], picture.width * picture.height
    limit = usual_limit(len(container.pack_header(make_header(picture, entry))), picture)
    attempts = [(limit, job.part(0, 0.6)), (None, job.part(0.6, 1))]
    for nbytes, attempt in attempts if measure is PSNR else [(None, job)]:
        data = _encode_embedded(picture, entry, nbytes, attempt.part(0, 0.3), settings)
        parsing = attempt.part(0.3, 0.5).report
        stream = Progressive(data, max_pixels=area, progress=parsing, threads=job.threads)
        if nbytes is None or stream.psnr(picture, len(data)) >= target.amount:
            size, best = prefix_reaching(
                stream, picture, measure, target.amount, attempt.part(0.5, 1)
            )
            if best >= target.amount:
                return data[:size]
    raise OutOfReach(
        f"{measure.shortfall(entry.title, best, target.amount)}; "
        f"{catalog.DEFAULT_LOSSLESS} is exact",
        Trial(data, 0),
    )


def _decode_embedded(data: bytes, thumbnail: bool, max_pixels: int, job: Job) -> Picture:
    file = EmbeddedFile.open(data, max_pixels)
    if thumbnail:
        stream = Progressive(
            data, max_pixels=max_pixels, progress=job.progress, threads=job.threads
        )
        return file.picture(stream.render(len(data), reduce=THUMBNAIL_REDUCTION))
    return file.picture(file.backend.decode(file.header, file.payload, job))


def _check_targets(**targets: float | None) -> None:
    given = {name: value for name, value in targets.items() if value is not None}
    if len(given) > 1:
        raise CodecError(f"give one target, not both {' and '.join(list(given)[:2])}")
    for name, value in given.items():
        kind, noun = (Integral, "whole number") if name == "nbytes" else (Real, "number")
        if name == "quality" and isinstance(value, Real) and math.isfinite(value):
            continue  # its range is the codec's to say
        if not isinstance(value, kind) or not 0 < value < math.inf:
            raise CodecError(f"{name} must be a positive {noun}, not {value!r}")


def _byte_target(bpp: float | None, nbytes: int | None, pixel_count: int) -> int | None:
    if bpp is not None:
        return bytes_at(bpp, pixel_count)
    return None if nbytes is None else min(int(nbytes), _MOST_BYTES)


def bytes_at(bpp: float, pixel_count: int) -> int:
    """Rounded down, but not by a byte that only the float's own error takes away."""
    return int(min(bpp * pixel_count / 8 + 1e-6, _MOST_BYTES))


def _check_room(nbytes: int, header_bytes: int) -> None:
    if nbytes < header_bytes:
        hint = " with the colour profile, palette or metadata" * (
            header_bytes > container.HEADER_BYTES
        )
        raise CodecError(
            f"a target of {nbytes:,} bytes is too small: the header takes {header_bytes:,}{hint}"
        )

"""All the frames or pages of a file, one at a time. See docs/sequences.md."""

from collections.abc import Iterable, Iterator
from operator import length_hint
from typing import Any

from codec import api, catalog
from codec.base import files
from codec.base.errors import CodecError, memory_guard
from codec.base.frames import as_pictures
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS, Array, Picture
from codec.contract import container
from codec.contract.entry import Entry, Family
from codec.formats import reading
from codec.our_files.lossless import LosslessFile, encode_sequence
from codec.our_files.opening import is_lossless


def read_frames(
    path: files.PathLike,
    *,
    strip_profile: bool = False,
    keep_metadata: bool = False,
    max_pixels: int = MAX_PIXELS,
) -> Iterator[Picture]:
    """Every frame or page of a file of any supported format. Each is decoded when it is wanted."""
    data = files.read_bytes(path)
    with files.named_errors(path):
        found = decode_frames(data, Job(), max_pixels, keep_metadata)

    def named() -> Iterator[Picture]:
        with files.named_errors(path), memory_guard("decode this frame"):
            yield from map(api.without_profile, found) if strip_profile else found

    return named()


def decode_frames(
    data: bytes, job: Job, max_pixels: int = MAX_PIXELS, keep_metadata: bool = False
) -> Iterator[Picture]:
    """A header that is damaged, or past the limits, is refused at once."""
    if is_lossless(data):
        return LosslessFile(data, max_pixels).pictures(job)
    if container.is_ours(data):
        how: dict[str, Any] = {"progress": job.report, "threads": job.threads}
        return iter([api.decode(data, max_pixels=max_pixels, **how)])
    return reading.load_all(data, job, max_pixels, keep_metadata)


def frame_count(data: bytes, max_pixels: int = MAX_PIXELS) -> int:
    if is_lossless(data):
        return LosslessFile(data, max_pixels).count
    return 1 if container.is_ours(data) else reading.frame_count(data)


def encode_frames(
    frames: Iterable[Picture | Array],
    codec: str = catalog.DEFAULT_LOSSLESS,
    *,
    max_pixels: int = MAX_PIXELS,
    progress: Progress | None = None,
    threads: int | None = None,
    **options: Any,
) -> bytes:
    """Compress frames or pages, which may differ in size and depth, into one .fhz file."""
    entry = catalog.find(codec)
    check_codec(entry)
    settings, job = entry.settings(options), Job(progress, threads)
    pictures = as_pictures(frames)
    with memory_guard("encode these frames"):
        return encode_sequence(pictures, length_hint(frames), entry, job, settings, max_pixels)


def check_codec(entry: Entry) -> None:
    if entry.family is not Family.LOSSLESS:
        raise CodecError(
            f"{entry.name} codes one picture; all frames go into a .fhz file, "
            f"by {catalog.DEFAULT_LOSSLESS} or fh-x"
        )

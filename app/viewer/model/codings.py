"""A picture as one codec has it, at any size that the slider asks for."""

from bisect import bisect_right
from dataclasses import dataclass, field

from app.viewer.model import remote_jobs
from app.viewer.model.choice import Choice
from app.viewer.model.layers import Layer, Prefix, Still
from app.viewer.model.remote import Remote
from app.viewer.model.source import Source
from app.viewer.model.workers import Task
from codec import api
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.contract import container
from codec.measures.psnr import psnr as psnr_between
from codec.opening import open_header
from codec.progressive import Progressive

#: Even a tiny picture's standard file fits in this, headers and all.
_ROOMY_BYTES = 4096
_CUT_NOTE = "at this size the file is not lossless, and will open as one that is cut"


@dataclass(frozen=True, eq=False)
class Rendition:
    """What one side shows. A draft has no measures yet, and its layer is not a `Still`."""

    asked: int
    nbytes: int
    layer: Layer
    whole: bytes = field(repr=False)
    remark: str = ""  # for the caption
    notes: tuple[str, ...] = ()
    psnr: float | None = None
    ssim: float | None = None

    @property
    def data(self) -> bytes:
        return self.whole[: self.nbytes]


class Coding:
    """A file of one size only; the kinds below vary it."""

    limits: tuple[int, int] | None = None

    def __init__(self, source: Source, data: bytes) -> None:
        self.source, self.data = source, data

    @property
    def has_many_sizes(self) -> bool:
        return self.limits is not None

    def snap(self, nbytes: int) -> int:
        """The size to ask for; slider positions that give the same picture snap alike."""
        return min(max(nbytes, self.limits[0]), self.limits[1]) if self.limits else 0

    def draft(self, nbytes: int) -> Rendition | None:
        """A rendition that costs nothing to make, if the codec has such."""
        return None

    def exact(self, nbytes: int, task: Task) -> Rendition:
        return Rendition(nbytes, len(self.data), self._still(self.source.decoded), self.data)

    def reach(self, psnr: float, task: Task) -> int:
        """The smallest size that gives `psnr`; the largest there is, if none does."""
        return len(self.data)

    def _still(self, picture: Picture) -> Still:
        return Still(picture, self.source.levels)


class StreamCoding(Coding):
    """An embedded stream, or while it is not `complete`, as much as has been coded."""

    def __init__(self, source: Source, data: bytes, task: Task, *, complete: bool) -> None:
        super().__init__(source, data)
        self.stream = Progressive(data, max_pixels=source.pixel_count, progress=task.progress)
        self.limits = (self.stream.min_bytes, self.stream.max_bytes)
        self.complete = complete

    def draft(self, nbytes: int) -> Rendition:
        return Rendition(nbytes, nbytes, Prefix(self.stream, nbytes, self.source.levels), self.data)

    def exact(self, nbytes: int, task: Task) -> Rendition:
        original = self.source.picture
        picture = Picture(self.stream.render(nbytes), original.depth, profile=original.profile)
        return Rendition(nbytes, nbytes, self._still(picture), self.data)

    def reach(self, psnr: float, task: Task) -> int:
        return self.stream.bytes_for_psnr(self.source.picture, psnr, task.progress)


class PlaneCoding(Coding):
    """A lossless file of ours, which can be cut after any of its sections."""

    def __init__(self, source: Source, data: bytes, task: Task) -> None:
        super().__init__(source, data)
        _, _, offset = open_header(data, source.pixel_count)
        self.steps = container.read_sections(data, offset)[1] or [offset]
        while len(self.steps) > 1 and not self._shows_anything(self.steps[0], task):
            del self.steps[0]
        self.limits = (self.steps[0], self.steps[-1])

    @property
    def has_many_sizes(self) -> bool:
        return len(self.steps) > 1

    def snap(self, nbytes: int) -> int:
        return self.steps[max(bisect_right(self.steps, nbytes) - 1, 0)]

    def exact(self, nbytes: int, task: Task) -> Rendition:
        picture = self._decode(nbytes, task)
        lacking = picture.notes[0].partition(" leave out ")[2] if picture.notes else ""
        remark = lacking and f"without {lacking}"
        notes = (_CUT_NOTE,) if lacking else ()
        return Rendition(nbytes, nbytes, self._still(picture), self.data, remark, notes)

    def reach(self, psnr: float, task: Task) -> int:
        for step in self.steps[:-1]:
            if psnr_between(self.source.picture, self._decode(step, task)) >= psnr:
                return step
        return self.steps[-1]

    def _decode(self, nbytes: int, task: Task) -> Picture:
        limit = self.source.pixel_count
        return api.decode(self.data, nbytes=nbytes, max_pixels=limit, progress=task.progress)

    def _shows_anything(self, nbytes: int, task: Task) -> bool:
        try:
            self._decode(nbytes, task)
        except CodecError:
            return False
        return True


class StandardCoding(Coding):
    """A standard codec, which codes the picture anew for each size."""

    def __init__(self, source: Source, choice: Choice, remote: Remote) -> None:
        super().__init__(source, b"")
        self._choice, self._remote = choice, remote
        if choice.entry.lossy:
            low = max(source.nbytes(1 / 256), container.HEADER_BYTES)
            self.limits = (low, max(source.picture.raw_bytes, _ROOMY_BYTES))

    def exact(self, nbytes: int, task: Task) -> Rendition:
        target = nbytes if self.limits and nbytes < self.limits[1] else None
        data, decoded, notes = self._encode(target, None, task)
        remark = "its smallest file" if target and len(data) > target else ""
        return Rendition(nbytes, len(data), self._still(decoded), data, remark, notes)

    def reach(self, psnr: float, task: Task) -> int:
        return len(self._encode(None, psnr if self.limits else None, task).data)

    def _encode(
        self, nbytes: int | None, psnr: float | None, task: Task
    ) -> remote_jobs.StandardFile:
        picture, request = self.source.picture, (self._choice, nbytes, psnr)
        [file] = self._remote.results(remote_jobs.encode_standard, picture, task, *request)
        return file

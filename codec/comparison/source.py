"""The picture that codecs are given and scored against, and the file that it came from."""

from dataclasses import dataclass
from functools import cached_property

from codec import api, catalog
from codec.base.job import Job
from codec.base.picture import Picture, describe
from codec.colour.display import Levels
from codec.comparison.candidates import File
from codec.comparison.preparation import Preparation
from codec.contract.target import BYTES, Target
from codec.measures.registry import MEASURES


@dataclass(frozen=True, eq=False)
class Source:
    file: File
    as_read: Picture
    picture: Picture  # after the preparation
    preparation: Preparation
    steps: tuple[str, ...]  # what that changed, in words

    @staticmethod
    def of(
        file: File, preparation: Preparation, job: Job, as_read: Picture | None = None
    ) -> "Source":
        as_read = file.decode(job.part(0, 0.5)) if as_read is None else as_read
        picture, steps = preparation.applied_to(as_read, file.how.max_pixels, job.part(0.5, 1))
        return Source(file, as_read, picture, preparation, steps)

    @property
    def name(self) -> str:
        return self.file.title

    @property
    def pixel_count(self) -> int:
        return self.picture.width * self.picture.height

    @property
    def description(self) -> str:
        picture = self.picture
        return describe(picture.width, picture.height, picture.channels, picture.depth)

    @property
    def preparation_notes(self) -> tuple[str, ...]:
        return (f"{', '.join(self.steps)}; scores refer to that picture",) if self.steps else ()

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        """Why a verdict on this picture may not hold for others. Resizing wipes out the blocks."""
        is_resized = self.picture.pixels.shape[:2] != self.as_read.pixels.shape[:2]
        if is_resized or (name := self.file.lossy_codec) is None:
            return ()
        loss = f"this {self.file.format} file is lossy already"
        if name not in catalog.CODECS:
            return (f"{loss}, and its flaws count as detail to be kept",)
        return (f"{loss}, which favours {catalog.find(name).title}: it finds its own blocks again",)

    def bpp(self, nbytes: int) -> float:
        return 8 * nbytes / self.pixel_count

    def nbytes(self, bpp: float) -> int:
        return api.bytes_at(bpp, self.pixel_count)

    def at_rate(self, bpp: float) -> Target:
        return Target(BYTES, max(self.nbytes(bpp), 1))


def scoring_notes(levels: Levels) -> tuple[str, ...]:
    """A measure of the eye's is fooled by a picture that only stretching makes visible."""
    blind = (m.title for m in MEASURES.values() if m.sees_colour and levels.is_stretched)
    return tuple(f"{title} judges this scan unstretched, and so flatters it" for title in blind)

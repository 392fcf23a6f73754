"""What a transform does for the coders, and for a stream that is being scrubbed."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, dtype_for
from codec.contract.protocols import Region
from codec.families.embedded.layout import Layout
from codec.families.embedded.planes import Decoded
from codec.families.embedded.words import Cut

Result = TypeVar("Result")

#: Less work than this, a screenful for example, is done sooner without starting threads.
_SAMPLES_FOR_THREADS = 2**23


class Arranged(NamedTuple):
    """Each coefficient's last word and its rank, kept as the transform likes to read them."""

    #: The samples of a region at a cut, reduced by a factor; see `ParsedStream.render`.
    render: Callable[[Cut, Region, int, Job], Array]
    #: Takes a channel, and the top, left and shape of a window. Gives its words and its ranks.
    last: Callable[[int, int, int, tuple[int, ...]], tuple[Array, Array]]


@dataclass(frozen=True)
class Transform(ABC):
    """Takes `samples` from `colour.samples_of`, and gives them in the same form."""

    height: int
    width: int
    depth: int
    layout: Layout

    @abstractmethod
    def analyse(self, samples: Array, coefficients: Array, job: Job) -> None:
        """Write the encoder's words into all of `coefficients`, in the layout's order."""

    @abstractmethod
    def synthesise(self, decoded: Decoded, job: Job) -> Array:
        """The samples that the decoder's words stand for."""

    @abstractmethod
    def arrange(self, decoded: Decoded, job: Job) -> Arranged:
        """Make ready to show any prefix of what was decoded, which may be used up."""

    @abstractmethod
    def map_spectrum(
        self, samples: Array, use: Callable[[Array, int, int], Result], job: Job
    ) -> list[Result]:
        """Call `use(values, top, left)` on arranged windows of the unrounded coefficients."""

    @property
    def whole(self) -> Region:
        return Region(0, 0, self.width, self.height)

    def sized(self, job: Job, view: Region) -> Job:
        """The job, with threads only if `view` is large enough to gain by them."""
        large = view.width * view.height * self.layout.channels >= _SAMPLES_FOR_THREADS
        return job if large else replace(job, threads=1)

    def blank(self, height: int, width: int) -> Array:
        """Room for samples. Bilevel ones are bytes until they leave the package."""
        return np.empty((height, width, self.layout.channels), dtype_for(max(self.depth, 8)))


def reduced(region: Region, reduce: int) -> Region:
    """The region in the pixels of the reduced picture."""
    x, y, width, height = region
    return Region(x // reduce, y // reduce, -(-width // reduce), -(-height // reduce))

"""A codec of this package is a transform joined to a coder."""

from dataclasses import dataclass

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.families.embedded import colour, planes
from codec.families.embedded.coder import Coder
from codec.families.embedded.layout import Layout
from codec.families.embedded.transform import Transform
from codec.families.embedded.words import word_type


@dataclass(frozen=True)
class Scheme:
    """The two parts, set up for one size of picture."""

    transform: Transform
    coder: Coder

    @classmethod
    def join(
        cls, transform: type[Transform], coder: Coder, levels: int, size: tuple[int, int, int, int]
    ) -> "Scheme":
        """`size` is height, width, channels and depth."""
        height, width, channels, depth = size
        step = coder.grid_multiple
        rows, columns = (-(-length // (step << levels)) * step for length in (height, width))
        layout = Layout(channels, levels, (rows, columns))
        return cls(transform(height, width, depth, layout), coder)

    @property
    def layout(self) -> Layout:
        return self.transform.layout

    def encode(self, picture: Picture, budget: int | None, job: Job) -> tuple[int, bytes]:
        """The number of bit planes, and the payload."""
        first_pixel = self.layout.first_node(1)
        tree = np.zeros(first_pixel + self.layout.size, word_type(picture.depth))
        self.transform.analyse(colour.samples_of(picture), tree[first_pixel:], job.part(0, 0.3))
        return planes.encode(self.coder, self.layout, tree, budget, job.part(0.3, 1))

    def follow(
        self, plane_count: int, payload: bytes, job: Job, tests: Array | None = None
    ) -> planes.Decoded:
        """Run the decoder's passes. With `tests`, count there those of each node of the tree."""
        word = word_type(self.transform.depth)
        tests = np.zeros(0, np.uint8) if tests is None else tests
        return planes.decode(self.coder, self.layout, plane_count, word, payload, tests, job)

    def decode(self, plane_count: int, payload: bytes, job: Job) -> Array:
        words = self.follow(plane_count, payload, job.part(0, 0.6)).words(self.layout)
        return self.pixels(self.transform.synthesise(words, job.part(0.6, 1)))

    def pixels(self, samples: Array) -> Array:
        """Samples in the shape and type of `Picture.pixels`."""
        pixels = samples[:, :, 0] if self.layout.channels == 1 else samples
        return pixels.view(np.bool_) if self.transform.depth == 1 else pixels

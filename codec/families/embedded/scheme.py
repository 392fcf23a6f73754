"""A codec of this package is a transform joined to a coder."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.families.embedded import colour, planes
from codec.families.embedded.coder import Coder, Record
from codec.families.embedded.layout import Layout
from codec.families.embedded.scratch import borrow
from codec.families.embedded.transform import Transform
from codec.families.embedded.words import word_type

#: A layout works out its tables once, and the next picture is often of the same size.
_layout = lru_cache(2)(Layout)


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
        layout = _layout(channels, levels, (rows, columns))
        return cls(transform(height, width, depth, layout), coder)

    @property
    def layout(self) -> Layout:
        return self.transform.layout

    def encode(self, picture: Picture, budget: int | None, job: Job) -> tuple[int, bytes]:
        """The number of bit planes, and the payload."""
        first_pixel = self.layout.first_node(1)
        tree = borrow(first_pixel + self.layout.size, word_type(picture.depth))
        self.transform.analyse(colour.samples_of(picture), tree[first_pixel:], job.part(0, 0.3))
        return planes.encode(self.coder, self.layout, tree, budget, job.part(0.3, 1))

    def follow(self, plane_count: int, payload: bytes, job: Job, record: Record) -> planes.Decoded:
        """Run the decoder's passes."""
        word = word_type(self.transform.depth)
        return planes.decode(self.coder, self.layout, plane_count, word, payload, record, job)

    def decode(self, plane_count: int, payload: bytes, job: Job) -> Array:
        decoded = self.follow(plane_count, payload, job.part(0, 0.6), Record())
        return self.pixels(self.transform.synthesise(decoded, job.part(0.6, 1)))

    def pixels(self, samples: Array) -> Array:
        """Samples in the shape and type of `Picture.pixels`."""
        pixels = samples[:, :, 0] if self.layout.channels == 1 else samples
        return pixels.view(np.bool_) if self.transform.depth == 1 else pixels

"""All the frames of an input, on their way through `encode` or `decode`."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from app.commands import arguments, streams
from codec.base.files import named_errors

if TYPE_CHECKING:
    from codec.base.job import Job
    from codec.base.picture import Picture


class Frames:
    """They are decoded as they are taken, and only what is to be said of them is kept."""

    def __init__(self, source: str, data: bytes, args: argparse.Namespace) -> None:
        from codec import sequences

        self.name, self._data, self._args = streams.input_name(source), data, args
        self.max_pixels = arguments.reading(args).max_pixels
        with named_errors(self.name):
            self.expected = sequences.frame_count(data, self.max_pixels)
        self.count = 0
        self.is_sound, self._is_timed = True, False
        self._notes: dict[str, None] = {}

    def pictures(self, job: "Job") -> Iterator["Picture"]:
        from codec import sequences

        args = self._args
        for found in sequences.decode_frames(self._data, job, self.max_pixels, args.keep_metadata):
            picture = streams.as_asked(found, args)
            self.note(*picture.notes)
            self.count += 1
            self.is_sound &= not picture.damaged
            self._is_timed |= picture.duration is not None
            yield picture

    @property
    def summary(self) -> str:
        return f"{self.count:,} {'frame' if self._is_timed else 'page'}{'s' * (self.count != 1)}"

    def note(self, *notes: str) -> None:
        self._notes |= dict.fromkeys(notes)

    def state_notes(self) -> None:
        streams.state_notes(self.name, self._notes, self._args)

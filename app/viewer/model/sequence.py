"""The other frames of the file on view: the one before, and all of them for saving."""

import threading
from dataclasses import replace
from typing import NamedTuple

from codec import api, sequences
from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.candidates import Choice, File
from codec.comparison.measuring import Meter
from codec.comparison.preparation import Preparation
from codec.contract.target import Target
from codec.our_files import lossless
from codec.our_files.lossless import LosslessFile

#: The frame on view and its neighbours.
_KEPT = 3


class Sequence:
    """It lasts while one file is on view, so that a step forward decodes just one frame of ours."""

    def __init__(self, file: File) -> None:
        self.count, self._file = file.frame_count, file
        is_ours = self.count > 1 and file.our_entry is not None
        self._ours = LosslessFile(file.data, file.how.max_pixels) if is_ours else None
        self._pictures: dict[int, Picture] = {}
        self._lock = threading.Lock()

    def holds(self, file: File) -> bool:
        return replace(file, how=replace(file.how, frame=self._file.how.frame)) == self._file

    def picture(self, number: int, job: Job) -> Picture:
        """Any thread may ask."""
        with self._lock, memory_guard("decode this picture"):
            if number not in self._pictures:
                self._pictures[number] = self._decode(number, job)
                self._pictures = dict([*self._pictures.items()][-_KEPT:])
            return self._pictures[number]

    def _decode(self, number: int, job: Job) -> Picture:
        if self._ours is None:
            return replace(self._file, how=replace(self._file.how, frame=number)).decode(job)
        return self._file.as_asked(self._ours.picture(number, job))


class Extras(NamedTuple):
    """What a lossless file can take along besides the picture on view."""

    all_frames: bool = False
    metadata: bool = False


def whole_file(
    file: File, preparation: Preparation, choice: Choice, extras: Extras, job: Job
) -> tuple[bytes, tuple[str, ...]]:
    """The file, read again with its extras and coded, and notes on any frames that it has lost."""
    how, entry, quiet, notes = file.how, choice.entry, Job(), list[str]()

    def prepared(found: Picture) -> Picture:
        notes.extend(found.notes if found.damaged else ())
        picture = api.without_profile(found) if how.strip_profile else found
        picture = picture if extras.metadata else api.without_metadata(picture)
        return preparation.applied_to(picture, how.max_pixels, quiet)[0]

    if extras.all_frames:
        frames = sequences.decode_frames(file.data, quiet, how.max_pixels, extras.metadata)
        settings = entry.settings(choice.options)
        with memory_guard("encode these frames"):
            data = lossless.encode_sequence(
                map(prepared, frames), file.frame_count, entry, job, settings, how.max_pixels
            )
        return data, tuple(dict.fromkeys(notes))
    found = api.decode(file.data, frame=how.frame, keep_metadata=True, max_pixels=how.max_pixels)
    answer, made = Meter(prepared(found), choice).make(Target(), job)
    if made is None or answer.result is None:
        raise CodecError(f"nothing was saved: {answer.problem}")
    return made, answer.result.notes

"""Every result for one source. Each is kept once, and whatever shows a figure reads it here."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import NamedTuple

from codec.comparison.candidates import Candidate
from codec.comparison.result import Result
from codec.contract.target import Target

_ROOM_BYTES = 128 * 2**20
_MOST_RESULTS = 2000


class Answer(NamedTuple):
    """What came of asking a candidate for a target.

    With a `problem`, the result is the nearest that there is, or there is none; `step` then names
    the preparation that would help.
    """

    result: Result | None = None
    problem: str = ""
    step: str = ""
    is_fault: bool = False  # not the codec's limit: something went wrong


class Store:
    """Bounded in bytes of files and in the number of results; the least recently read go first."""

    def __init__(self, room_bytes: int = _ROOM_BYTES, most_results: int = _MOST_RESULTS) -> None:
        self._room, self._most = room_bytes, most_results
        self._results: OrderedDict[Hashable, Result] = OrderedDict()
        self._answers: OrderedDict[tuple[Candidate, Target], Answer] = OrderedDict()
        self._files: OrderedDict[Hashable, bytes] = OrderedDict()

    @property
    def held_bytes(self) -> int:
        return sum(map(len, self._files.values()))

    def add(self, result: Result, data: bytes | None = None) -> Result:
        known = self._results.pop(result.key, None)
        self._results[result.key] = result = known.completed_by(result) if known else result
        if data is not None and len(data) <= self._room:
            self._files[result.key] = data
            self._files.move_to_end(result.key)
        while len(self._results) > self._most:
            self._files.pop(self._results.popitem(last=False)[0], None)
        excess = self.held_bytes - self._room
        while excess > 0:
            excess -= len(self._files.popitem(last=False)[1])
        return result

    def record(
        self, candidate: Candidate, target: Target, answer: Answer, data: bytes | None = None
    ) -> None:
        if answer.result is not None:
            self.add(answer.result, data)
        self._answers[candidate, target] = answer
        while len(self._answers) > self._most:
            self._answers.popitem(last=False)

    def answer(self, candidate: Candidate, target: Target) -> Answer | None:
        """None if it has not been asked, or has been forgotten."""
        answer = self._answers.get((candidate, target))
        if answer is None or (answer.result and answer.result.key not in self._results):
            return None
        self._answers.move_to_end((candidate, target))
        return answer._replace(result=answer.result and self.latest(answer.result))

    def latest(self, result: Result) -> Result:
        """The result with all that has been measured since."""
        if result.key not in self._results:
            return result
        self._results.move_to_end(result.key)
        return self._results[result.key]

    def data(self, result: Result) -> bytes | None:
        if result.key in self._files:
            self._files.move_to_end(result.key)
        return self._files.get(result.key)

    def results_of(self, candidate: Candidate) -> list[Result]:
        """By rising size."""
        found = (result for result in self._results.values() if result.candidate == candidate)
        return sorted(found, key=lambda result: result.nbytes)

"""The file of a side that is to be saved or copied, which may not have been made yet."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject

from app.viewer.model.codings import Coding, Rendition, Setup, codings_of
from app.viewer.model.document import Document
from app.viewer.model.remote import Remote
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from app.viewer.model.workers import Priority, Task
from codec.base.errors import CodecError
from codec.comparison.candidates import Candidate
from codec.comparison.measuring import Made
from codec.contract.target import Target


class Request(NamedTuple):
    source: Source
    candidate: Candidate
    target: Target


class Coded(NamedTuple):
    request: Request
    data: bytes
    notes: tuple[str, ...]


@dataclass
class _Order:
    side: Side
    choice: Candidate | None
    use: Callable[[Coded], Any]  # on a worker
    done: Callable[[Any], object]  # on the event loop
    label: str
    request: Request | None = None  # once the picture has been read and the target is known


class Awaited(QObject):
    """What is asked for is what is delivered, whatever the side is told to show meanwhile."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._orders = document, list[_Order]()
        self._remote, self.lane = Remote(), document.workers.lane(Priority.ASSURED)
        for side in document.sides:
            side.changed.connect(self._advance)
        document.rate.changed.connect(self._advance)
        document.opener.finished.connect(self._advance)
        document.cancelled.connect(self._give_up)
        document.workers.closing.connect(partial(self._advance, closing=True))
        document.workers.finished.connect(self._remote.close)

    def order(
        self, side: Side, use: Callable[[Coded], Any], done: Callable[[Any], object], label: str
    ) -> None:
        if side.cancelled and side.is_behind:
            self._document.resume()
        self._orders.append(_Order(side, side.choice, use, done, label))
        self._advance()
        if self._orders:
            self._document.told.emit(f"{label} as soon as it has been made…")

    def _advance(self, *, closing: bool = False) -> None:
        self._orders = [order for order in self._orders if not self._deliver(order, closing)]

    def _deliver(self, order: _Order, closing: bool) -> bool:
        """Whether the order is dealt with."""
        document, side = self._document, order.side
        source, candidate, target = document.source, side.candidate, side.wanted
        if side.coding is not None and not side.coding.has_many_sizes:
            target = Target()
        on_view = Request(source, candidate, target) if source and candidate and target else None
        if order.request is None:
            if side.choice != order.choice or (
                side.refusal and not document.opener.is_busy and not side.is_adjustable
            ):
                why = side.refusal.problem if side.refusal else "the side was changed first"
                document.fail(f"nothing was saved: {why}")
                return True
            if on_view is None and closing and source and candidate:
                on_view = Request(source, candidate, document.rate.as_size())
            if on_view is None or (document.opener.is_busy and not closing):
                return False
            order.request = on_view
        request, rendition = order.request, side.rendition
        if request == on_view and rendition and side.coding and not side.is_behind:
            coded = _coded(request, side.coding, rendition)
            self.lane.queue(lambda _: order.use(coded), order.done, order.label)
        elif request == on_view and not (side.refusal or closing):
            return False
        else:
            self.lane.queue(
                lambda task: order.use(self._make(request, task)), order.done, order.label
            )
        return True

    def _make(self, request: Request, task: Task) -> Coded:
        """The side has moved on, so the file is made apart from it."""
        source, candidate, target = request
        *_, coding = codings_of(source, candidate, self._remote, math.inf, task)
        task.prepare_measures([target.kind])
        outcome = coding.make(coding.snap(target) or target, task, Setup())
        if isinstance(outcome, Made):
            raise CodecError(f"nothing was saved: {outcome.answer.problem}")
        return _coded(request, coding, outcome)

    def _give_up(self) -> None:
        if self._orders:
            self._orders = []
            self._document.told.emit("Nothing was saved, as the work was cancelled.")


def _coded(request: Request, coding: Coding, rendition: Rendition) -> Coded:
    """A draft is the start of its stream."""
    made = rendition.made
    if made is None or made.data is None or made.answer.result is None:
        return Coded(request, coding.data[: rendition.nbytes], ())
    return Coded(request, made.data, made.answer.result.notes)

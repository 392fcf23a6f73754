"""The window's one store of results, and how they are judged and worded."""

from PySide6.QtCore import QObject, Signal

from app.viewer.model.source import Source
from codec.base.units import format_bytes
from codec.comparison.candidates import Candidate
from codec.comparison.measuring import Made
from codec.comparison.result import Result
from codec.comparison.store import Store
from codec.contract.target import Target
from codec.measures.registry import PSNR


class Results(QObject):
    """Only the event loop touches it. Work for an earlier source is cancelled, and adds nothing."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.store = Store()
        self.source: Source | None = None
        self.judge = PSNR
        self.decimal = False  # sizes are in KB, not KiB, because the user typed them so

    def load(self, source: Source) -> None:
        if self.source is None or self.source.picture is not source.picture:
            self.store = Store()
        self.source = source

    def add(self, result: Result, data: bytes | None = None) -> None:
        self.store.add(result, data)
        self.changed.emit()

    def add_trial(self, made: Made) -> None:
        if made.answer.result is not None:
            self.add(made.answer.result, made.data)

    def record(self, candidate: Candidate, target: Target, made: Made) -> None:
        self.store.record(candidate, target, *made)
        self.changed.emit()

    def made(self, candidate: Candidate, target: Target) -> Made | None:
        """The answer to an earlier request, with its file if that is still kept."""
        answer = self.store.answer(candidate, target)
        if answer is None:
            return None
        return Made(answer, self.store.data(answer.result) if answer.result else None)

    def size_text(self, nbytes: int) -> str:
        return format_bytes(nbytes, decimal=self.decimal)

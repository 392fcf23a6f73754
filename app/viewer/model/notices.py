"""What the banner says."""

from collections.abc import Iterable
from typing import NamedTuple

from app.viewer.model.formatting import sentence
from app.viewer.model.side import Side
from app.viewer.model.source import Source


class Notice(NamedTuple):
    """A message, with the name of the action that deals with it."""

    text: str
    is_error: bool = False
    action: str = ""


CANCELLED_NOTICE = Notice("The work was cancelled.", action="resume")


def opening_notice(source: Source) -> Notice | None:
    damage = sentence("; ".join(source.as_read.notes)) if source.as_read.damaged else ""
    if source.has_original:
        return Notice(damage, is_error=True) if damage else None
    advice = "To measure this file, give its original or drop that on the left pane."
    return Notice(f"{damage} {advice}".strip(), bool(damage), "original")


def notice_of(sides: Iterable[Side]) -> Notice | None:
    """The preparation that a codec needs, or a score that it falls short of."""
    for side in sides:
        if side.refusal and side.refusal.step:
            return Notice(sentence(side.refusal.problem), action=side.refusal.step)
        if side.answer and side.answer.problem and side.asked and side.asked.is_score:
            return Notice(sentence(side.answer.problem))
    return None

"""A side as its pane shows it, with its caption."""

from app.viewer.model.choice import ORIGINAL
from app.viewer.model.formatting import psnr_text, sentence
from app.viewer.model.shown import BUSY, Shown
from app.viewer.model.side import Side
from app.viewer.model.source import Source, kind_of
from codec.base.units import format_bytes


def shown_side(side: Side, source: Source) -> Shown:
    if side.choice == ORIGINAL:
        title = "Original" if source.has_original else "Whole file"
        return Shown(source.still, title, kind_of(source.picture))
    rendition = side.rendition
    if rendition is None:
        waiting = BUSY if side.task else "Cancelled. F5 resumes."
        return Shown(source.still, side.title, "", sentence(side.problem) or waiting)
    parts = (format_bytes(rendition.nbytes), psnr_text(side), rendition.remark)
    state = "the rest is being coded…" if side.is_cut_short else "catching up…" * side.is_behind
    if state and side.task is None:
        state = "cancelled; F5 resumes"
    detail = " · ".join(filter(None, (*parts, state)))
    return Shown(rendition.layer, side.title, detail)

"""A side as its pane shows it, with its caption."""

from app.viewer.model.formatting import against_text, meaning_text, sentence
from app.viewer.model.layers import HeatMap
from app.viewer.model.shown import BUSY, CANCELLED, Scale, Shown
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from codec.comparison.candidates import Choice, File
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE, PSNR, SSIMULACRA2, Measure

_AIMS = {FOR_PSNR: "PSNR", FOR_THE_EYE: "the eye"}


def shown_side(side: Side, source: Source, also: Measure = PSNR) -> Shown:
    """The caption gives the PSNR, the judge's score, and `also`."""
    if side.candidate is None:
        return _original(side, source)
    if preview := side.preview:
        detail = f"the part in view, at quality {preview.quality:g}"
        return Shown(preview.layer, side.title, _joined(detail, "provisional…"))
    rendition = side.rendition
    if rendition is None:
        waiting = CANCELLED if side.cancelled else BUSY
        message = sentence(side.refusal.problem) if side.refusal else waiting
        return Shown(source.still, side.title, message=message)
    is_source = side.candidate == source.file and rendition.nbytes == len(source.file.data)
    detail = _joined(
        side.results.size_text(rendition.nbytes),
        "" if is_source else against_text(rendition.nbytes, source),
        *(meaning_text(side, each) for each in dict.fromkeys((PSNR, side.results.judge, also))),
        rendition.remark,
        _state(side),
    )
    prepared = "scored against the prepared picture" * bool(source.steps)
    return Shown(rendition.layer, side.title, detail, remark=_joined(*_making(side), prepared))


def shown_error_map(side: Side, source: Source) -> Shown:
    """Where the side loses its points against the original."""
    shown, layer = shown_side(side, source, SSIMULACRA2), side.error_map
    if side.candidate is None or shown.message:
        return shown
    if not source.has_original:
        return shown._replace(message="An error map needs the original.")
    if not isinstance(layer, HeatMap):
        waiting = CANCELLED if side.cancelled else BUSY
        return shown._replace(message=sentence(layer) if layer else waiting)
    return shown._replace(layer=layer, scale=Scale("no loss", f"{layer.top:g} points lost"))


def _original(side: Side, source: Source) -> Shown:
    role = "Whole file" if not source.has_original else "Prepared" if source.steps else "Original"
    file = (
        source.file_bytes and f"{source.file.format}, {side.results.size_text(source.file_bytes)}"
    )
    detail = _joined(role, file or "", source.description)
    return Shown(source.still, source.name, detail, remark=", ".join(source.steps))


def _making(side: Side) -> tuple[str, ...]:
    """How the file was made, so that it can be repeated in another tool."""
    candidate, result, judge = side.candidate, side.result, side.results.judge
    if isinstance(candidate, File):
        return (side.codec.title if side.codec else candidate.format,)
    assert isinstance(candidate, Choice)
    entry, aim, words = candidate.entry, candidate.tune or judge.tune, ""
    tunings = entry.tunings if side.is_standard else entry.tunings or (FOR_PSNR,) * entry.lossy
    if tunings and aim not in tunings:
        words = f"made for {_AIMS[tunings[0]]}, not for {_AIMS[aim]}"
    elif entry.tunings:
        words = f"tuned for {_AIMS[aim]}"
    return result.recipe if result else "", "" if result and result.exact else words


def _state(side: Side) -> str:
    if not side.is_behind:
        return ""
    if side.cancelled:
        return "cancelled; F5 resumes"
    if side.is_cut_short:
        return "the rest is being coded…"
    return "provisional…" if side.rendition and side.rendition.asked is None else "catching up…"


def _joined(*parts: str) -> str:
    return " · ".join(filter(None, parts))

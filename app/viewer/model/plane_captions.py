"""A plane's maps as the panes show them, with their captions and keys."""

from app.viewer.model.analyses import Plane
from app.viewer.model.inspection import Inspection, Map
from app.viewer.model.layers import Layer
from app.viewer.model.overlays import BLUE, GREY, ORANGE, Overlay
from app.viewer.model.shown import BUSY, Scale, Shown, Swatch
from codec.base.units import format_bytes

_LEFT, _RIGHT = 0, 1
_WHITE, _BLACK = "#ffffff", "#000000"
RESIDUALS_ARE = "residuals: bits that were predicted wrongly · the fewer, the smaller the file"


def shown_plane(inspection: Inspection, picture: Layer, *, diff: bool) -> tuple[Shown, Shown]:
    left = _shown_map(inspection, _LEFT, picture)
    if inspection.without is not None:
        return left, _shown_without(inspection)
    right = _shown_map(inspection, _RIGHT, picture)
    if not diff or right.message:
        return left, right
    return left, left if left.message else _shown_contrast(inspection, picture)


def colours_in_words(inspection: Inspection, *, diff: bool) -> str:
    """One line on the maps that the panes show."""
    maps = {inspection.map_of(pane) for pane in (_LEFT, _RIGHT)}
    if inspection.without is not None:
        return (
            f"Without cell {inspection.without[0] + 1}, orange pixels would become residuals, "
            "and blue ones would stop being so"
        )
    if diff:
        first, second = (inspection.choice_of(pane).title for pane in (_LEFT, _RIGHT))
        return f"Blue is a residual of {first} alone, orange of {second} alone, and grey of both"
    if Map.SPENT in maps:
        return "The brighter a pixel, the more bits it cost · residuals cost more than one each"
    colours = ["white"] * (Map.RESIDUALS in maps)
    colours += ["orange"] * bool(maps & {Map.OVER_PLANE, Map.OVER_PICTURE})
    return f"{' and '.join(colours or ['white']).capitalize()} dots are {RESIDUALS_ARE}"


def _shown_map(inspection: Inspection, pane: int, picture: Layer) -> Shown:
    planes, plane, kind = inspection.planes, inspection.plane_of(pane), inspection.map_of(pane)
    predictor = inspection.choice_of(pane).title
    if plane is None:
        excuse = inspection.rival.problem or planes.excuse or BUSY
        title = "Plane" if kind is Map.PLANE else predictor
        return Shown(picture, title, planes.current_name, excuse)
    if kind is Map.PLANE:
        key = (Swatch(_BLACK, "0"), Swatch(_WHITE, "1"))
        return Shown(plane.bits, "Plane", plane.name, remark=plane.meaning, key=key)
    report, size = plane.report, format_bytes(plane.report.nbytes)
    remark = f"{predictor}, lossless · {plane.name} · {report.stored_as}"
    if inspection.has_rival:
        remark = plane.name if pane == _LEFT else _verdict(inspection) or plane.name
    if kind is Map.SPENT and plane.spent is not None:
        title = f"Bits spent by {predictor}" if inspection.has_rival else "Bits spent"
        scale = Scale("0", f"{plane.spent.top:.2g} bits or more")
        return Shown(plane.spent, title, size, remark=remark, scale=scale)
    title = f"Residuals of {predictor}" if inspection.has_rival else "Residuals"
    shown = Shown(plane.residual, title, f"{report.residual_count:,} · {size}", remark=remark)
    if kind is Map.RESIDUALS:
        return shown._replace(key=(Swatch(_WHITE, "predicted wrongly"), Swatch(_BLACK, "rightly")))
    layer = Overlay(plane.bits if kind is Map.OVER_PLANE else picture, ((plane.residual, ORANGE),))
    return shown._replace(layer=layer, key=(Swatch(ORANGE, f"predicted wrongly, {kind.value}"),))


def _verdict(inspection: Inspection) -> str:
    """How the right pane's predictor does against the left's, if they code the same bits."""
    rival, plane = inspection.rival.plane, inspection.planes.current
    if rival is None or plane is None or inspection.rival.contrast is None:
        return ""
    other = inspection.choice_of(_LEFT).title
    residuals = plane.report.residual_count - rival.report.residual_count
    nbytes = plane.report.nbytes - rival.report.nbytes
    counts = (
        f"{abs(residuals):,} {'more' if residuals > 0 else 'fewer'}" if residuals else "as many"
    )
    size = f"{format_bytes(abs(nbytes))} {'larger' if nbytes > 0 else 'smaller'}"
    return (
        f"{counts} {'than' if residuals else 'as'} {other} · {size if nbytes else 'the same size'}"
    )


def _shown_contrast(inspection: Inspection, picture: Layer) -> Shown:
    names = first, second = [inspection.choice_of(pane).title for pane in (_LEFT, _RIGHT)]
    rival, plane = inspection.rival.plane, inspection.planes.current
    assert rival is not None and plane is not None
    title, contrast = f"{second} against {first}", inspection.rival.contrast
    if contrast is None:
        message = (
            f"{first} and {second} take the picture apart differently, so these planes are not the "
            f"same bits ({rival.name}; {plane.name}). Choose another component, or Side."
        )
        return Shown(picture, title, message=message)
    figures = " · ".join(map(_figures, names, (rival, plane)))
    key = (
        Swatch(BLUE, f"{contrast.removed:,} where only {second} is right"),
        Swatch(ORANGE, f"{contrast.added:,} where only {first} is right"),
        Swatch(GREY, "both wrong"),
    )
    return Shown(
        contrast.layer, title, f"{plane.name} · {_verdict(inspection)}", "", figures, key=key
    )


def _figures(predictor: str, plane: Plane) -> str:
    report = plane.report
    return f"{predictor}: {report.residual_count:,} residuals, {format_bytes(report.nbytes)}"


def _shown_without(inspection: Inspection) -> Shown:
    assert inspection.without is not None
    cell, change = inspection.without
    rise = f"{change.added:,} − {change.removed:,} = {change.added - change.removed:,}"
    key = (
        Swatch(ORANGE, f"{change.added:,} become residuals"),
        Swatch(BLUE, f"{change.removed:,} stop being so"),
        Swatch(GREY, "stay so"),
    )
    remark = (
        f"its estimativness · {inspection.planes.choice.title}, {inspection.planes.current_name}"
    )
    return Shown(
        change.layer, f"Without cell {cell + 1}", f"{rise} more residuals", "", remark, key=key
    )

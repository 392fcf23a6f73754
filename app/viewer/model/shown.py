"""What one pane is told to show."""

from typing import NamedTuple

from app.viewer.model.layers import Layer

#: The message of a pane that waits; it is shown as the name of the work under way.
BUSY = "…"
#: What stands in place of a result that will not come.
CANCELLED = "The work was cancelled. F5 resumes."


class Scale(NamedTuple):
    """The labels at the two ends of a heat map's colours."""

    low: str
    high: str


class Swatch(NamedTuple):
    """One colour of a map, and what it means."""

    colour: str
    meaning: str


class Shown(NamedTuple):
    """One pane. With a message, the layer is only a dimmed stand-in. All text is plain."""

    layer: Layer | None = None
    title: str = ""
    detail: str = ""  # clauses joined by " · ", between which a narrow pane breaks the line
    message: str = ""
    remark: str = ""  # a smaller line below
    scale: Scale | None = None
    key: tuple[Swatch, ...] = ()
    subband_levels: int = 0  # if the layer is a pyramid of subbands

    @property
    def description(self) -> str:
        """Everything that the pane says, for a screen reader."""
        scale = self.scale and f"Colours from {self.scale.low} to {self.scale.high}"
        key = self.key and "Key: " + "; ".join(swatch.meaning for swatch in self.key)
        parts = (self.title, self.detail, self.remark, self.message, scale, key)
        return " ".join(part for part in parts if part)

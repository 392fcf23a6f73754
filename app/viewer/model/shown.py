"""What one pane is told to show."""

from typing import NamedTuple

from app.viewer.model.layers import Layer

#: The message of a pane that waits; it is shown as the name of the work under way.
BUSY = "…"


class Shown(NamedTuple):
    """One pane. With a message, the layer is only a dimmed stand-in."""

    layer: Layer | None = None
    title: str = ""
    detail: str = ""
    message: str = ""

"""Files that ship with Planescope: samples, the icon and the papers' published figures."""

from pathlib import Path

FOLDER = Path(__file__).parent


def samples() -> list[Path]:
    """The sample pictures; their credits are in samples/CREDITS.md."""
    return sorted((FOLDER / "samples").glob("*.png"))

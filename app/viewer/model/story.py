"""A pixel's story in words."""

from app.viewer.model.analyses import Plane
from codec.contract.insight import Story

_RAW = "This plane is stored raw all the same: its residuals are too many to list."


def story_of(plane: Plane | None, pixel: tuple[int, int] | None) -> Story | None:
    tables = plane.report.explanation if plane else None
    return tables.story(*pixel) if tables and pixel else None


def verdict(story: Story) -> str:
    return "a residual" if story.is_residual else "no residual"


def tell(story: Story, plane: Plane, predictor: str) -> list[str]:
    """Sentences, from the cells to the true bit."""
    if story.prediction is None:
        known = f"The bit is {story.bit}, and {predictor} had no need to predict it: no residual."
        return [known, _spent(story) or "It follows from what was coded before, and costs nothing."]
    ending = f"The true bit is {story.bit}: {verdict(story)}."
    if story.chance is not None:
        sure = max(story.chance, 1 - story.chance)
        odds = f"{predictor} mixes its probes, and predicts {story.prediction}"
        return [f"{odds} with a probability of {percent(sure)}.", ending, _spent(story)]
    bits = " ".join(str(bit) for _, bit in story.context)
    cells = f"The cells hold {bits}." if bits else "The probe has no cells."
    if story.followers is None:
        reason = f"{predictor}'s fixed rule makes the ones in each 2×2 square even, so it"
    else:
        zeros, ones = map(_times, story.followers)
        tie = ", on a tie," * (zeros == ones)
        reason = f"That context is followed {zeros} by 0 and {ones} by 1, so{tie} {predictor}"
    raw = [_RAW] * (plane.report.stored_as == "raw")
    return [f"{cells} {reason} predicts {story.prediction}.", ending, *raw]


def tell_briefly(story: Story, predictor: str) -> str:
    if story.prediction is None:
        return f"{predictor} need not predict it"
    return f"{predictor} predicts {story.prediction}: {verdict(story)}"


def percent(chance: float) -> str:
    """Whole, since the ledger keeps odds roughly, and never a certainty."""
    if not 0.01 <= chance <= 0.99:
        return "over 99 %" if chance > 0.5 else "under 1 %"
    return f"{100 * chance:.0f} %"


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"


def _spent(story: Story) -> str:
    if not story.bits_spent:
        return ""
    return f"Bits spent: {'under 0.01' if story.bits_spent < 0.01 else f'{story.bits_spent:.2f}'}."

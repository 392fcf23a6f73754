"""Every measure. The window, the commands and the reports know them only from here."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from codec.base.errors import CodecError

if TYPE_CHECKING:
    from codec.base.job import Job
    from codec.base.picture import Picture

#: What a codec can be tuned for.
FOR_PSNR, FOR_THE_EYE = TUNINGS = ("psnr", "perceptual")


@dataclass(frozen=True)
class Measure:
    """Its module, `codec.measures.<key>`, has `score(original, other, job)`. Higher is better."""

    key: str
    title: str
    help: str
    unit: str
    decimals: int
    perfect: float  # the score of identical pictures, and of no others
    tune: str
    #: How far above a target a score may lie and still end a search.
    tolerance: float
    #: The scale on which log rate is close to a straight line, for BD-rates and plots of gain.
    straightened: Callable[[float], float] = float
    #: From which score each phrase holds, highest first.
    meanings: tuple[tuple[float, str], ...] = ()
    #: Below this the scores tell little, so a plot leaves them out.
    floor: float = -math.inf
    #: It reads each picture through its own colour description, so they need not be stored alike.
    sees_colour: bool = False
    has_kernels: bool = False

    @property
    def module(self) -> str:
        return f"codec.measures.{self.key}"

    def score(self, original: "Picture", other: "Picture", job: "Job") -> float:
        """Raises `CodecError` for a picture that it cannot judge."""
        return import_module(self.module).score(original, other, job)

    def figure(self, value: float, decimals: int | None = None) -> str:
        """Only identical pictures read as perfect."""
        if value == math.inf:
            return "exact"
        decimals = self.decimals if decimals is None else decimals
        if value < self.perfect:
            value = min(value, self.perfect - 10**-decimals)
        return f"{value:.{decimals}f}"

    def text(self, value: float, decimals: int | None = None) -> str:
        """Such as "33.41 dB" or "SSIM 0.9312"."""
        figure = self.figure(value, decimals)
        if value == math.inf:
            return figure
        return f"{figure} {self.unit}" if self.unit else f"{self.title} {figure}"

    def goal(self, value: float) -> str:
        """A target, with no more digits than it has: "38 dB" or "SSIMULACRA2 80"."""
        figure = f"{round(value, self.decimals):g}"
        return f"{figure} {self.unit}" if self.unit else f"{self.title} {figure}"

    def shortfall(self, codec: str, best: float, goal: float) -> str:
        return f"{codec} reaches at most {self.text(best)} on this picture, not {goal:g}"

    def meaning(self, value: float) -> str:
        return next((words for least, words in self.meanings if value >= least), "")


def _decibels_of_loss(ssim: float) -> float:
    return -10 * math.log10(1 - ssim) if ssim < 1 else math.inf


PSNR = Measure(
    key="psnr",
    title="PSNR",
    help="Peak signal to noise ratio, from one error over all channels",
    unit="dB",
    decimals=2,
    perfect=math.inf,
    tune=FOR_PSNR,
    tolerance=0.03,
)
SSIM = Measure(
    key="ssim",
    title="SSIM",
    help="Structural similarity in 7×7 windows; 1 means identical",
    unit="",
    decimals=4,
    perfect=1,
    tune=FOR_PSNR,
    tolerance=0.0002,
    straightened=_decibels_of_loss,
)
SSIMULACRA2 = Measure(
    key="ssimulacra2",
    title="SSIMULACRA2",
    help="How it looks to the eye: 50 is medium, 70 high, 90 visually lossless, 100 identical",
    unit="",
    decimals=1,
    perfect=100,
    tune=FOR_THE_EYE,
    tolerance=0.25,
    meanings=(
        (100, "identical"),
        (90, "visually lossless"),
        (85, "excellent"),
        (80, "very high"),
        (70, "high"),
        (50, "medium"),
        (30, "low"),
        (-math.inf, "very low"),
    ),
    floor=0,
    sees_colour=True,
    has_kernels=True,
)
MEASURES = {measure.key: measure for measure in (PSNR, SSIM, SSIMULACRA2)}


def find_measure(name: str) -> Measure:
    if name.lower() not in MEASURES:
        raise CodecError(f"there is no measure {name!r}; choose from {', '.join(MEASURES)}")
    return MEASURES[name.lower()]

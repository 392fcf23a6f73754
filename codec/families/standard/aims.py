"""A target as a search sees it: on a scale that is nearly straight against the log of the rate."""

import math

import numpy as np

from codec.base.picture import Array
from codec.families.standard.recipes import Dial
from codec.families.standard.search import Aim
from codec.measures.registry import Measure

_SIZE_TOLERANCE = 0.01  # a file this much under its target is near enough
_LESS_THAN_A_STEP = 0.02  # of a coarse dial, whose next step would not fit
_SIZE_JITTER, _DECIBEL_JITTER = 0.03, 0.4
#: For a photograph: the decibels at 1 bpp, and their rise when the rate grows e-fold.
_USUAL_PSNR, _USUAL_BOUNDED_SCORE = (36.0, 6.0), (5.2, 3.3)


def size_aim(dial: Dial, nbytes: int, pixel_count: int, is_coarse: bool) -> Aim:
    goal, usual = math.log(max(nbytes, 1)), _usual_log_bpp(dial) + math.log(pixel_count / 8)
    tolerance = _LESS_THAN_A_STEP if is_coarse else _SIZE_TOLERANCE
    return Aim(goal - tolerance, goal, usual, _SIZE_JITTER)


def score_aim(dial: Dial, measure: Measure, score: float) -> Aim:
    at_one_bpp, rise = _USUAL_PSNR if measure.perfect == math.inf else _USUAL_BOUNDED_SCORE
    low, high = (decibels(measure, s) for s in (score, score + (measure.tolerance or 0)))
    return Aim(low, high, at_one_bpp + rise * _usual_log_bpp(dial), _DECIBEL_JITTER)


def decibels(measure: Measure, score: float) -> float:
    """A score with an upper bound crowds towards it, so its shortfall is taken instead."""
    if measure.perfect == math.inf:
        return score
    shortfall = 1 - score / measure.perfect
    return -10 * math.log10(shortfall) if shortfall > 0 else math.inf


def _usual_log_bpp(dial: Dial) -> Array:
    return np.interp(dial.qualities, list(dial.usual_bpp), np.log(list(dial.usual_bpp.values())))

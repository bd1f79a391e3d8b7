"""Whether an interval can be believed, and what to do if not."""

import math
from dataclasses import replace

import numpy as np

from labkit.core.arrays import lag_one
from labkit.core.checks import FloatArray
from labkit.procedures.auto.noise import (
    AMPLE,
    batched,
    centred,
    fade,
    lopsidedness,
    variance_of_mean,
)
from labkit.procedures.fit import Fit, Step

_ENOUGH, _ENOUGH_SKEWED = 40, 100  # independent observations
_SUSPECT_TREND, _PLAIN_TREND = 3.5, 5.0  # standard errors
_TREND_BATCHES = 128
_DOMINANT = 0.9  # of the sum of squares


def judge(fit: Fit, n: int, means: FloatArray, dropped: int) -> Fit:
    """The fit with its verdict, for a run of n whose first `dropped` batch `means` are warm-up."""
    kept, lack = n - fit.truncation, shortfall(fit)
    y = centred(batched(means[dropped:], max(1, (len(means) - dropped) // _TREND_BATCHES)))[0]
    trend, late = _trend(y), dropped >= 0.48 * len(means)  # the cut stops at half
    tests = (("no trend", trend, _SUSPECT_TREND), ("long enough", lack, 1.0))
    steps = tuple(
        Step(kept // len(y), len(y), value, most, abs(value) <= most, 0, fit.truncation, name)
        for name, value, most in tests
    )
    fit = replace(fit, steps=fit.steps + steps)
    cycle = f" A cycle of {fit.period:,.4g} observations sets the batches." if fit.period else ""
    if not all(step.passed for step in steps) and _is_running_average(means):
        message = "This looks like a running average, which hides the noise. Pass the raw values."
        return replace(fit, verdict="not_steady", message=message)
    if abs(trend) > (_SUSPECT_TREND if late else _PLAIN_TREND):
        message = (
            f"The series keeps {'rising' if trend > 0 else 'falling'}. "
            f"Check that the model is stable; if it is, run much longer.{cycle}"
        )
        return replace(fit, verdict="not_steady", message=message)
    if doubt := _doubt(fit, y, trend, late):
        length = round_up(max(2 * n, fit.truncation + 2.5 * lack * kept))
        message = f"{doubt} Run to about {length:,} observations.{cycle}"
        return replace(fit, verdict="too_short", message=message, suggested_length=length)
    if not fit.standard_error:
        return replace(fit, message=f"After the cut, every batch has the same mean.{cycle}")
    return replace(fit, message=f"The run has settled, and is long enough for its interval.{cycle}")


def _doubt(fit: Fit, y: FloatArray, trend: float, late: bool) -> str:
    """Why a run that may well be steady is too short, if it is. `y` is what it keeps, centred."""
    if shortfall(fit) > 1:
        return (
            f"The run is worth only about {fit.effective:.0f} independent "
            f"{'batches' if fit.period else 'observations'}, so the interval is rough."
        )
    if abs(trend) > _SUSPECT_TREND:
        return f"The series may still be {'rising' if trend > 0 else 'falling'}."
    if late:
        return "The warm-up takes half the run, and may go on."
    squares = y * y
    if (squares[:-1] + squares[1:]).max() > _DOMINANT * squares.sum():
        return "One short stretch holds nearly all the variation: a rare event, or a fault."
    return ""


def shortfall(fit: Fit) -> float:
    """The independent observations that a run needs, over those it has; 0 if that is unknown."""
    # The runs that miss a skewed output's peaks are those that look longest, so it needs more.
    needed = _ENOUGH + (_ENOUGH_SKEWED - _ENOUGH) * lopsidedness(fit.skewness)
    return needed / fit.effective if fit.effective else 0.0


def length_for(fit: Fit, n: int, ratio: float) -> int:
    """The length that brings the half-length down by `ratio` about four times in five."""
    # This half-length and the next are both estimates, and those of skewed output are rough.
    effective = fit.effective or 1
    roughness = min(1.3, 28 * (1 + fit.skewness) * lopsidedness(fit.skewness) / effective)
    # On the other hand, the long arm shrinks faster than 1/√n once the tilt begins to fade.
    later = max(effective, min(effective * ratio**2, AMPLE))
    fading = 7 * abs(fit.skew) * (1 - fade(later) / fade(effective))
    spare = max(1.1, 1.27 * math.exp(roughness - fading))
    return round_up(fit.truncation + (n - fit.truncation) * ratio**2 * spare)


def round_up(length: float) -> int:
    """To three digits: a suggestion should not look exact."""
    unit: int = 10 ** max(0, int(math.log10(length)) - 2)
    return math.ceil(length / unit) * unit


def _trend(y: FloatArray) -> float:
    """The least-squares slope of centred values, in standard errors."""
    count = len(y)
    time = (np.arange(count) - (count - 1) / 2) / math.sqrt((count * count - 1) / 12)
    slope = float(time @ y) / count
    variance, correlation_time = variance_of_mean(y - slope * time)
    # Fitting the line hides part of the noise, the more so the fewer independent values there are.
    variance *= (1 + 12 * correlation_time / count) / min(1.0, correlation_time)
    return slope / max(math.sqrt(variance), 1e-12)


def _is_running_average(y: FloatArray) -> bool:
    """Whether the series is smooth, and its steps halve each time that the run doubles."""
    count = len(y)
    if count < 64 or lag_one(centred(y[count // 2 :])[0]) < 1 - 40 / count:
        return False
    steps = np.abs(y[1:] - y[:-1])
    octaves = (np.sort(steps[count >> (i + 1) : count >> i]) for i in range(5))
    sizes = np.array([octave[len(octave) // 2] for octave in octaves])
    if not sizes.all():
        return False
    doublings = np.log2(sizes[1:]) - np.log2(sizes[0])  # 1, 2, 3, 4 but for the noise
    return bool((doublings > [0.2, 0.9, 1.6, 2.2]).all() and doublings[-1] < 6.4)

"""Whether an interval can be believed, and what to do if not."""

import math
from dataclasses import replace

import numpy as np

from labkit.core.checks import FloatArray
from labkit.procedures.auto.noise import Noise, batched, centred, variance_of_mean
from labkit.procedures.fit import Fit, Step

_ENOUGH, _ENOUGH_SKEWED = 40, 100  # independent observations
_SUSPECT_TREND, _PLAIN_TREND = 3.5, 5.0  # standard errors
_TREND_BATCHES = 128


def judge(fit: Fit, n: int, means: FloatArray, dropped: int, noise: Noise) -> Fit:
    """The fit with its verdict, for a run of n whose first `dropped` batch `means` are warm-up."""
    kept = n - fit.truncation
    trend, count = _trend(means[dropped:])
    lack = shortfall(fit)
    level = abs(trend) <= _SUSPECT_TREND
    steps = (
        Step(kept // count, count, trend, _SUSPECT_TREND, level, 0, fit.truncation, "no trend"),
        Step(
            noise.batch_size,
            kept // noise.batch_size,
            lack,
            1,
            lack <= 1,
            0,
            fit.truncation,
            "long enough",
        ),
    )
    fit, moving = replace(fit, steps=fit.steps + steps), "rising" if trend > 0 else "falling"
    cycle = f" A cycle of {fit.period:,.4g} observations sets the batches." if fit.period else ""
    if (lack > 1 or not level) and _is_running_average(means):
        message = "This looks like a running average, which hides the noise. Pass the raw values."
        return replace(fit, verdict="not_steady", message=message)
    late = dropped >= 0.48 * len(means)  # the cut stops at half
    if abs(trend) > (_SUSPECT_TREND if late else _PLAIN_TREND):
        message = (
            f"The series keeps {moving}. Check that the model is stable; if so, run much longer."
        )
        return replace(fit, verdict="not_steady", message=message + cycle)
    if lack > 1:
        what = "cycles" if fit.period and len(means) - dropped <= _ENOUGH_SKEWED else "observations"
        reason = (
            f"The run is worth only about {noise.effective:.0f} independent {what}, "
            "so the interval is rough."
        )
    elif not level:
        reason = f"The series may still be {moving}."
    elif late:
        reason = "The warm-up takes half the run, and may go on."
    elif not noise.standard_error:
        return replace(fit, message="After the cut there is no variation." + cycle)
    else:
        return replace(
            fit, message="The run has settled, and is long enough for its interval." + cycle
        )
    length = round_up(max(2 * n, fit.truncation + 2.5 * lack * kept))
    message = f"{reason} Run to about {length:,} observations.{cycle}"
    return replace(fit, verdict="too_short", message=message, suggested_length=length)


def shortfall(fit: Fit) -> float:
    """The independent observations that a run needs, over those it has; 0 if that is unknown."""
    # The runs that miss a skewed output's peaks are those that look longest, so it needs more.
    needed = _ENOUGH + (_ENOUGH_SKEWED - _ENOUGH) * fit.lopsidedness
    return needed / fit.effective if fit.effective else 0.0


def length_for(fit: Fit, n: int, ratio: float) -> int:
    """The length that brings the half-length down by `ratio` about four times in five."""
    # This half-length and the next are both estimates, and those of skewed output are rough.
    spare = 1.25 * math.exp(min(1.3, 9 * fit.lopsidedness**2 / math.sqrt(fit.effective or 1)))
    return round_up(fit.truncation + (n - fit.truncation) * ratio**2 * spare)


def round_up(length: float) -> int:
    """To three digits: a suggestion should not look exact."""
    unit: int = 10 ** max(0, int(math.log10(length)) - 2)
    return math.ceil(length / unit) * unit


def _trend(means: FloatArray) -> tuple[float, int]:
    """The least-squares slope in standard errors, and the batches that it was fitted to."""
    y = centred(batched(means, max(1, len(means) // _TREND_BATCHES)))[0]
    count = len(y)
    time = (np.arange(count) - (count - 1) / 2) / math.sqrt((count * count - 1) / 12)
    slope = float(time @ y) / count
    variance, correlation_time = variance_of_mean(y - slope * time)
    # Fitting the line hides part of the noise, the more so the fewer independent values there are.
    variance *= (1 + 12 * correlation_time / count) / min(1.0, correlation_time)
    return slope / max(math.sqrt(variance), 1e-12), count


def _is_running_average(y: FloatArray) -> bool:
    """Whether the series is smooth, and its steps halve each time that the run doubles."""
    count = len(y)
    steps = np.abs(y[1:] - y[:-1])
    late = y[count // 2 :]
    if count < 64 or steps[count // 2 :].mean() >= 0.15 * (late.max() - late.min()):
        return False
    octaves = (np.sort(steps[count >> (i + 1) : count >> i]) for i in range(5))
    sizes = np.array([octave[len(octave) // 2] for octave in octaves])
    if not sizes.all():
        return False
    doublings = np.log2(sizes[1:]) - np.log2(sizes[0])  # 1, 2, 3, 4 but for the noise
    return bool((doublings > [0.2, 0.9, 1.6, 2.2]).all() and doublings[-1] < 6.4)

"""Whether an interval can be believed, and what to do if not."""

import math
from dataclasses import replace

import numpy as np

from labkit.core.arrays import binary_scale
from labkit.core.checks import FloatArray
from labkit.procedures.auto.noise import Noise, measure
from labkit.procedures.fit import Fit

ENOUGH = 40  # independent batches
_TREND = 5.0  # standard errors


def judge(fit: Fit, n: int, means: FloatArray, dropped: int, noise: Noise, remaining: int) -> Fit:
    """The fit with its verdict. `remaining` is a warm-up that the user's own cut left in."""
    cycle = f" A cycle of {fit.period:,.4g} observations sets the batches." if fit.period else ""
    if remaining:
        message = f"About {remaining:,} more observations still look like warm-up. Drop them too."
        return replace(fit, verdict="too_short", message=message, suggested_length=2 * n)
    trend = _trend(means[dropped:])
    doubtful = abs(trend) > _TREND or noise.effective < ENOUGH
    if doubtful and _is_running_average(means):
        message = "This looks like a running average. Pass the raw values."
        return replace(fit, verdict="not_steady", message=message)
    if abs(trend) > _TREND:
        message = (
            f"The series is still {'rising' if trend > 0 else 'falling'} at the end of the run. "
            "Check that the model is stable; if it is, run much longer."
        )
        return replace(fit, verdict="not_steady", message=message)
    if noise.effective < ENOUGH:
        length = fit.truncation + math.ceil((n - fit.truncation) * 3 * ENOUGH / noise.effective)
        message = (
            f"The run is worth only about {noise.effective:.0f} independent observations, so the "
            f"interval is rough. Run to about {length:,} observations."
        )
        return replace(fit, verdict="too_short", message=message + cycle, suggested_length=length)
    return replace(fit, message="The run has settled, and is long enough for its interval." + cycle)


def _trend(y: FloatArray) -> float:
    y = y / binary_scale(y)
    time = np.arange(len(y)) - (len(y) - 1) / 2
    time /= time.std()
    slope = float(time @ y) / len(y)
    error = measure(y - slope * time, 1).standard_error
    return slope / max(error, 1e-12)


def _is_running_average(y: FloatArray) -> bool:
    steps = np.abs(np.diff(y))
    if len(steps) < 64:
        return False
    sizes = np.array([steps[len(steps) >> (i + 1) : len(steps) >> i].mean() for i in range(5)])
    return bool(sizes.all() and 0.6 < np.polyfit(range(5), np.log2(sizes), 1)[0] < 1.5)

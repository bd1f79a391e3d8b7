"""The default procedure: a cautious cut, a lopsided interval, and a verdict on both.

docs/auto.md gives the reasons for each part, and benchmarks/auto_quality.py measures the whole.
"""

import math
from dataclasses import replace

import numpy as np

from labkit.core.arrays import prefix_sums
from labkit.core.checks import FloatArray
from labkit.procedures.auto.cycle import find_period, part_cycle_bias, whole_cycles
from labkit.procedures.auto.noise import batched, measure, stretched
from labkit.procedures.auto.verdict import judge
from labkit.procedures.auto.warm_up import find_warm_up
from labkit.procedures.fit import Fit

SHORTEST = 10
_FEWEST_BATCHES = 512
_CLEARLY_LESS = 0.8


def auto(z: FloatArray, level: float, cut: bool = True) -> Fit:
    """Fit a checked and standardised run. The fit is the same at every level."""
    return auto_on_batches(z, 1, len(z), find_period(z), cut)


def auto_on_batches(
    z: FloatArray, unit: int, n: int, period: float | None, cut: bool = True
) -> Fit:
    """The same for a run of n, of which `z` has the means of each `unit` observations."""
    # A power of two, so that a monitor, which merges its batches in pairs, forms the very same.
    size = 1 << max(0, (n // _FEWEST_BATCHES).bit_length() - 1)
    if not period:
        return _fit(z, unit, n, size, None, cut)
    size = whole_cycles(period, size, n)
    # If the period is no whole number, batches of one slip against it, and their error shows that.
    whole = _fit(z, unit, n, size, period, cut)
    exact = _fit(z, unit, n, round(size / period) * period, period, cut)
    return exact if exact.standard_error < _CLEARLY_LESS * whole.standard_error else whole


def _fit(z: FloatArray, unit: int, n: int, span: float, period: float | None, cut: bool) -> Fit:
    """The fit on batches of `span` observations."""
    size = round(span)
    first = n % span if period and cut else 0  # a part of a cycle would bias the mean
    means = _rebatched(z, first / unit, span / unit, int(n // span))
    warm_up = find_warm_up(means, size)
    dropped = warm_up.length if cut else 0
    noise = measure(means[dropped:], size)
    start = round(first + dropped * span)
    kept = z[start // unit :]
    leftover = part_cycle_bias(kept, round(span / unit)) if period else 0.0
    fit = Fit(
        start,
        float(kept.mean()),
        math.hypot(noise.standard_error, warm_up.doubt if cut else 0.0, leftover),
        noise.df,
        noise.tilt,
        batch_size=noise.batch_size,
        steps=(warm_up.test,),
        period=period,
        effective=noise.effective,
        skewness=noise.skewness,
        pivot=stretched,
    )
    if warm_up.plain and not cut:
        left = warm_up.length * size
        message = f"About {left:,} more observations still look like warm-up. Drop them too."
        return replace(fit, verdict="too_short", message=message, suggested_length=n + left)
    return judge(fit, n, means, dropped)


def _rebatched(z: FloatArray, start: float, size: float, count: int) -> FloatArray:
    """Batch means from `start` on. An edge that falls within a value splits it in proportion."""
    if start.is_integer() and size.is_integer():
        return batched(z[int(start) :], int(size))
    edges = np.minimum(start + size * np.arange(count + 1), len(z))
    tails = prefix_sums(z[::-1])[::-1]  # from the end, so that a wild start costs no precision
    return -np.diff(np.interp(edges, np.arange(len(tails)), tails)) / np.diff(edges)

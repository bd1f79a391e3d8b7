"""The default procedure: a cautious cut, a lopsided interval, and a verdict on both.

docs/auto.md gives the reasons for each part, and benchmarks/auto_quality.py measures the whole.
"""

import math
from dataclasses import replace

from labkit.core.checks import FloatArray
from labkit.procedures.auto.cycle import find_period, whole_cycles
from labkit.procedures.auto.noise import batched, measure, stretched
from labkit.procedures.auto.verdict import judge
from labkit.procedures.auto.warm_up import find_warm_up
from labkit.procedures.fit import Fit

SHORTEST = 10
_FEWEST_BATCHES = 512


def auto(z: FloatArray, level: float, cut: bool = True) -> Fit:
    """Fit a checked and standardised run. The fit is the same at every level."""
    return auto_on_batches(z, 1, find_period(z), cut)


def auto_on_batches(z: FloatArray, unit: int, period: float | None, cut: bool = True) -> Fit:
    """The same, where each value is the mean of `unit` observations. Lengths are in those."""
    n = len(z)
    # A power of two, so that a monitor, which merges its batches in pairs, forms the very same.
    size = 1 << max(0, (n // _FEWEST_BATCHES).bit_length() - 1)
    if period:
        size = whole_cycles(period / unit, size, n)
    start = n % size if period and cut else 0  # a part of a cycle would bias the mean
    means = batched(z[start:], size)
    warm_up = find_warm_up(means, size * unit)
    dropped = warm_up.length if cut else 0
    noise = measure(means[dropped:], size * unit)
    start += dropped * size
    fit = Fit(
        start * unit,
        float(z[start:].mean()),
        math.hypot(noise.standard_error, warm_up.doubt if cut else 0.0),
        noise.df,
        noise.tilt,
        batch_size=noise.batch_size,
        steps=(warm_up.test,),
        period=period,
        effective=noise.effective,
        lopsidedness=noise.lopsidedness,
        pivot=stretched,
    )
    if warm_up.plain and not cut:
        left = warm_up.length * size * unit
        message = f"About {left:,} more observations still look like warm-up. Drop them too."
        return replace(fit, verdict="too_short", message=message, suggested_length=n * unit + left)
    return judge(fit, n * unit, means, dropped)

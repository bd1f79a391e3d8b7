"""The regenerative method: a run that starts afresh at some value falls into independent cycles."""

import math

import numpy as np

from labkit.core.checks import FloatArray, check_number
from labkit.intervals.base import Estimate, Method, Runs


def _classical(sums: FloatArray, lengths: FloatArray) -> tuple[float, float]:
    centre = sums.sum() / lengths.sum()
    return centre, (sums - centre * lengths).var(ddof=1) / (len(sums) * lengths.mean() ** 2)


def _jackknife(sums: FloatArray, lengths: FloatArray) -> tuple[float, float]:
    count, total = len(sums), lengths.sum()
    centre = sums.sum() / total
    # Pseudovalues less the centre, in a form that takes no difference of near-equal ratios.
    pseudo = (count - 1) * (sums - centre * lengths) / (total - lengths)
    return centre + pseudo.mean(), pseudo.var(ddof=1) / count


def _estimate(runs: Runs, *, state: float, jackknife: bool) -> Estimate:
    state = check_number("state", state)
    if not isinstance(jackknife, bool | np.bool_):
        raise ValueError(f"jackknife={jackknife!r} does not fit. Use True or False.")
    ratio = _jackknife if jackknife else _classical
    shift, variance = np.full((2, len(runs.z)), math.nan)
    cycles = np.zeros(len(runs.z), dtype=np.int64)
    for row, (x, z) in enumerate(zip(runs.x, runs.z, strict=True)):
        starts = np.flatnonzero(x == (state if z.any() else x[0]))
        cycles[row] = max(0, len(starts) - 1)
        if cycles[row] >= 2:
            sums = np.add.reduceat(z, starts)[:-1]  # the last cycle is unfinished
            shift[row], variance[row] = ratio(sums, np.diff(starts).astype(float))
    return Estimate(
        variance,
        np.where(cycles >= 2, cycles - 1, math.nan),
        shift,
        f"The regenerative method needs two whole cycles, but the series equals state={state:g} "
        "fewer than three times. Set state= to a value at which the process starts afresh (a "
        "wait of 0 in a queue), pass a longer run, or use another method, such as 'nobm'.",
        {"cycles": cycles},
    )


REGENERATIVE = Method(
    "Regenerative", _estimate, options={"state": 0.0, "jackknife": False}, shortest=3
)

"""One verdict from the fits of several runs.

More runs narrow the interval but leave its bias as it is, so the runs must be long enough for
their number.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtri

from labkit.procedures.auto import SHORTEST
from labkit.procedures.auto.verdict import round_up, shortfall
from labkit.procedures.fit import Fit
from labkit.procedures.methods import fit_series
from labkit.procedures.precision import HOPELESS, Precision
from labkit.procedures.replications import averaged, flawed, runs_for, weighted_fit
from labkit.procedures.series import Series

_FEW_RUNS = 20  # up to this many, each may be half as long as it would have to be alone
_TOLERATED_BIAS = 0.6  # standard errors: this much costs a 90% interval six points


def pool(
    series: Sequence[Series], fits: Sequence[Fit], level: float, target: Precision | None
) -> Fit:
    """The weighted interval of the runs, with what they say of it, alone and together."""
    count, longest = len(fits), max(len(part.values) for part in series)
    fit = weighted_fit(series, [one.truncation for one in fits])
    if rejected := sum(math.isnan(one.mean) for one in fits):
        message = f"The method rejects {rejected} of {count} runs. Run longer, or use another."
        fit = replace(fit, mean=math.nan, standard_error=math.nan)
        return replace(fit, verdict="too_short", message=message, suggested_length=2 * longest)
    unsteady = [one for one in fits if one.verdict == "not_steady"]
    if 2 * len(unsteady) >= count:
        message = f"{len(unsteady)} of {count} runs do not settle. {unsteady[0].message}"
        return replace(fit, verdict="not_steady", message=message)
    if warned := flawed(fit, series):
        return warned
    fit = _together(fit, series, [one.truncation for one in fits])
    lack = float(np.median([shortfall(one) for one in fits]))
    lack *= math.sqrt(max(1, count / _FEW_RUNS)) / 2
    if lack > 1 and fit.verdict != "not_steady":
        length = round_up(4 * lack * longest)
        message = (
            "The runs are short, and more of them would not remove the bias of their start. "
            f"Run each to about {length:,} observations."
        )
        fit = replace(fit, verdict="too_short", message=message, suggested_length=length)
    if target is None or fit.verdict == "not_steady":
        return fit
    return _with_precision(fit, count, longest, level, target)


def _together(fit: Fit, series: Sequence[Series], cuts: Sequence[int]) -> Fit:
    """The verdict of the runs' average, which shows a warm-up or a drift too faint for any one."""
    fit = replace(fit, message=f"The interval comes from the spread of {len(cuts)} runs' means.")
    average = averaged(series)
    start = min(int(cut * part.step / average.step) for part, cut in zip(series, cuts, strict=True))
    if len(average.values) - start < SHORTEST:
        return fit
    shared = fit_series(average.values[start:], "auto", 0.95)
    if shared.verdict == "not_steady":
        message = f"The runs' average does not settle. {shared.message}"
        return replace(fit, verdict="not_steady", message=message)
    end = start + shared.truncation
    later = [
        max(cut, int(end * average.step / part.step))
        for part, cut in zip(series, cuts, strict=True)
    ]
    if abs(weighted_fit(series, later).mean - fit.mean) <= _TOLERATED_BIAS * fit.standard_error:
        return fit
    length = 4 * max(len(part.values) for part in series)
    message = (
        f"The runs' average shows a warm-up of about {end:,} observations, which their own cuts "
        "leave in part. Truncate every run there."
    )
    return replace(fit, verdict="too_short", message=message, suggested_length=length)


def _with_precision(fit: Fit, count: int, longest: int, level: float, target: Precision) -> Fit:
    ratio = target.ratio(fit.bounds(level)[1] - fit.mean, fit.mean)
    if ratio <= 1:
        return fit
    # This variance and the next are both estimates: their ratio is below this four times in five.
    spare = float(fdtri(fit.df, fit.df, 0.8))
    advice, length = "", fit.suggested_length
    if ratio < HOPELESS:
        length = max(round_up(longest * ratio**2 * spare), length or 0)
        advice = f"Run each to about {length:,} observations."
        if fit.verdict == "ok":
            advice = f"{advice[:-1]}, or make about {runs_for(count, ratio):,} runs."
    message = target.missed(fit.mean, *fit.bounds(level), advice)
    return replace(fit, verdict="too_short", message=message, suggested_length=length)

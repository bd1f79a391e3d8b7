"""One verdict from the fits of several runs."""

import math
from collections.abc import Sequence
from dataclasses import replace

from labkit.core.text import number
from labkit.procedures.fit import Fit
from labkit.procedures.precision import Precision
from labkit.procedures.replications import runs_for, weighted_fit
from labkit.procedures.series import Series


def pool(
    series: Sequence[Series], fits: Sequence[Fit], level: float, target: Precision | None
) -> Fit:
    """The weighted interval of the runs, with what their own verdicts say of it."""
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
    half_length = fit.bounds(level)[1] - fit.mean
    ratio = target.ratio(half_length, fit.mean) if target else 0.0
    if ratio <= 1:
        return replace(fit, message=f"The interval comes from the spread of {count} runs' means.")
    message = f"The half-length, {number(half_length)}, is above the target of {target}."
    if ratio > 1e9:
        return replace(fit, verdict="too_short", message=f"{message} Give a wider, absolute one.")
    length = math.ceil(longest * ratio**2)
    message += f" Make {runs_for(count, ratio):,} runs, or run each to {length:,} observations."
    return replace(fit, verdict="too_short", message=message, suggested_length=length)

"""Several runs, each cut by itself: the weighted interval of Sánchez and White (2011)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from labkit.core.arrays import safe_mean, standardize
from labkit.core.checks import FloatArray, as_series, check_choice, check_integer, check_level
from labkit.procedures.assemble import assemble, series_of
from labkit.procedures.fit import Fit
from labkit.procedures.precision import Precision
from labkit.procedures.result import Analysis
from labkit.procedures.series import Series, to_output
from labkit.warmup.mser import Cut, mser

CUTS = {
    "each": "Each run has its own cut, and weighs as much as it keeps.",
    "largest": "Every run is cut where the latest of them is.",
    "averaged": "Every run has the cut that was found on their average.",
}
_FEWEST_DF = 0.75  # two equal runs have 1; at this, the t of a 95% interval is over twice theirs


def replication_interval(
    runs: Any, *, cut: str = "each", batch_size: int = 5, rule: str = "half", level: float = 0.95
) -> Analysis:
    """An interval across replications, after cutting them by MSER in one of three ways.

    Parameters
    ----------
    runs
        An array with a row a run, a list of runs of any lengths, or what `read` returns.
    cut
        "each" cuts every run by itself and weighs it by what it keeps. "largest" applies the
        latest of those cuts to all. "averaged" finds one cut on the average of the runs.
    batch_size, rule
        As for `mser`.

    Examples
    --------
    >>> import labkit as lk
    >>> runs = lk.Ramp().simulate(1000, rng=1, replications=10)
    >>> result = lk.replication_interval(runs, cut="largest")
    >>> len({run.truncation for run in result.runs})
    1
    """
    check_choice("cut", cut, CUTS)
    level, output = check_level(level), to_output(runs)
    series = series_of(output)
    if len(series) < 2:
        raise ValueError("There is one run, and this interval needs at least 2. Use analyze.")
    sources = [averaged(series)] if cut == "averaged" else series
    # The shortest run sets what fits, so it is the one to name.
    run = min(output.runs, key=lambda run: len(run.values))
    n = len(as_series(run.values, minimum=4, name=f"run {run.label}"))
    check_integer("batch_size", batch_size, 1, n // 2, f"for the {n:,} values of run {run.label}")
    found = [mser(part.values, batch_size=batch_size, rule=rule) for part in sources]
    cuts = [one.point for one in found]
    if cut != "each":
        latest = max(point * part.step for point, part in zip(cuts, sources, strict=True))
        cuts = [round(latest / part.step) for part in series]
    for run, part, point in zip(output.runs, series, cuts, strict=True):
        if point >= len(part.values):
            raise ValueError(f'The common cut leaves nothing of run {run.label}. Use cut="each".')
    fit = weighted_fit(series, cuts, **_verdict(found, CUTS[cut]))
    fit = flawed(fit, series) or fit
    return assemble(output, series, cuts, fit, f"MSER-{batch_size}, {cut}", level)


def _verdict(found: Sequence[Cut], message: str) -> dict[str, Any]:
    late = sum(one.rejected or one.at_edge for one in found)
    if 2 * late <= len(found):
        return {"message": message}
    return {
        "verdict": "too_short",
        "message": f"{message} MSER would cut half the run or more: make the runs longer.",
        "suggested_length": 2 * max(one.n for one in found),
    }


def flawed(fit: Fit, series: Sequence[Series]) -> Fit | None:
    """The weighted `fit` with a warning, if the spread of these runs' means can't be used."""
    if _has_duplicates(series):
        message = (
            "Some runs are identical, as from the same seed, so the interval is too narrow. "
            "Give each its own seed."
        )
        return replace(fit, verdict="too_short", message=message)
    if fit.df < _FEWEST_DF:
        longest = max(len(part.values) for part in series)
        message = (
            f"One run far outweighs the rest, which leaves {fit.df:.2g} degrees of freedom and a "
            f"very wide interval. Analyse it alone, or run each to about {longest:,} observations."
        )
        return replace(fit, verdict="too_short", message=message, suggested_length=longest)
    return None


def _has_duplicates(series: Sequence[Series]) -> bool:
    """Whether two runs that vary are one and the same."""
    seen: dict[bytes, int] = {}
    for i, part in enumerate(series):
        x = part.values
        first = seen.setdefault(x[:: max(1, len(x) // 64)].tobytes(), i)
        if first < i and np.array_equal(series[first].values, x) and x.min() < x.max():
            return True
    return False


def averaged(series: Sequence[Series]) -> Series:
    """The average across runs, over the stretch that they all cover."""
    shortest = min(series, key=lambda part: len(part.values) * part.step)
    n = len(shortest.values)
    total: FloatArray = np.zeros(n)
    for part in series:
        total += part.values[(np.arange(n) * (shortest.step / part.step)).astype(int)] / len(series)
    return Series(total, 0.0, shortest.step, shortest.timed)


def weighted_fit(series: Sequence[Series], cuts: Sequence[int], **outcome: Any) -> Fit:
    """The mean of the runs' means, each weighted by its share of all that is kept."""
    kept = [part.values[cut:] for part, cut in zip(series, cuts, strict=True)]
    weights = np.array([len(values) * part.step for values, part in zip(kept, series, strict=True)])
    weights /= weights.sum()
    means, centre, scale = standardize(np.array([safe_mean(values) for values in kept]))
    mean, concentration = float(weights @ means), float(weights @ weights)
    variance = weights @ (means - mean) ** 2 / (1 - concentration) * concentration
    fit = Fit(sum(cuts), mean, math.sqrt(variance), len(kept) * (1 - concentration), **outcome)
    return fit.rescaled(centre, scale)


def replications_needed(result: Analysis, precision: float | str) -> int:
    """How many runs like those in `result` would meet a precision: r (half-length / target)².

    `precision` is a half-length in the data's units, or a share of the mean such as "5%".

    Examples
    --------
    >>> import labkit as lk
    >>> result = lk.replication_interval(lk.Ramp().simulate(1000, rng=1, replications=10))
    >>> lk.replications_needed(result, result.half_length / 2)
    40
    """
    if not isinstance(result, Analysis) or result.replications < 2:
        raise ValueError("result is no analysis of several runs. Pass lk.analyze(runs).")
    ratio = Precision.parse(precision).ratio(result.half_length, result.mean)
    if not ratio < 1e100:
        raise ValueError(
            f"No number of runs meets precision={precision!r} when the mean is {result.mean}. "
            "Give an absolute precision, on a result that has an interval."
        )
    return runs_for(result.replications, ratio)


def runs_for(count: int, ratio: float) -> int:
    """The runs that bring a half-length from `count` runs down by `ratio`."""
    return max(2, math.ceil(count * ratio**2 * (1 - 1e-12)))  # less what rounding added

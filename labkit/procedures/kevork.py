"""Kevork's recommendation: test the warm-up away, then a spectral interval on what is left."""

import math
from dataclasses import replace

import numpy as np

from labkit.core.checks import FloatArray, check_integer
from labkit.intervals.autoregression import Autoregression, fit_autoregression
from labkit.intervals.interval import Interval, interval
from labkit.procedures.fit import Fit, Step
from labkit.theory.bias import minimum_bias
from labkit.warmup.bias_tests import initialization_test

SHORTEST = 64  # the shortest run in Kevork's experiments on his wide windows
_FEWEST_EFFECTIVE = 10


def kevork(z: FloatArray, level: float) -> Fit:
    """Fit a checked and standardised run.

    The cut grows by 250 observations (a fortieth of a run above 10,000, a quarter of one below
    1,000) until the rest passes Schruben, Singh and Tierney's test at 5%, or half is gone. The
    window is the least biased one if the fitted autocorrelation is brief or oscillates. Otherwise
    it is 0.87n at a level of 0.90 and 0.91n at 0.95. Kevork gives no others, so the share is
    interpolated between those levels, and is that of the nearer one outside them.

    He judged the autocorrelation's shape by eye and gave no verdict: those limits are labkit's.
    """
    check_integer("n", len(z), SHORTEST, why="(observations) for Kevork's procedure")
    if not z.any():
        return Fit(0, 0.0, 0.0, len(z) - 1, message="The series is constant.")
    steps = _test_cuts(z)
    cut = steps[-1].truncation
    kept = z[cut:]
    model = fit_autoregression(kept)
    window, message = _choose_window(model, len(kept), level)
    found = _spectral(kept, window)
    if found.method != "spectral":
        message += " That estimate was negative, so the interval is from two batch means."
    error = math.sqrt(found.variance)
    fit = Fit(cut, found.mean, error, found.df, message=message, steps=steps)
    return _judged(fit, model, len(kept))


def _spectral(z: FloatArray, window: int) -> Interval:
    found = interval(z, "spectral", window=window)
    return found if found.variance >= 0 else interval(z, "nobm", batches=2)


def _test_cuts(z: FloatArray) -> tuple[Step, ...]:
    n = len(z)
    # The variance comes from the half that is never cut, at its least biased window.
    later = z[n // 2 :]
    window = minimum_bias(fit_autoregression(later), len(later), "spectral").parameter
    noise = _spectral(later, window)
    steps = []
    for cut in range(0, n // 2 + 1, max(min(250, n // 4), n // 40)):
        variance = noise.variance * len(later) / (n - cut)
        if variance > 0:
            test = initialization_test(z[cut:], variance=variance, df=noise.df)
        else:
            test = initialization_test(z[cut:])
        steps.append(Step(1, n - cut, test.statistic, test.threshold, test.passed, truncation=cut))
        if test.passed:
            break
    return tuple(steps)


def _choose_window(model: Autoregression, n: int, level: float) -> tuple[int, str]:
    rho = model.autocorrelation(np.arange(1, n))
    reach = 1 + 2 * float(np.abs(rho).sum())  # the correlation time if no signs cancelled
    if model.correlation_time < 0.75 * reach:
        shape = "alternates" if rho[0] < 0 else "is a damped cycle"
    elif reach <= 4:  # as for an AR(1) with φ up to 0.6, or an M/M/1 queue loaded up to 0.3
        shape = "is small and soon gone"
    else:
        share = float(np.interp(level, [0.90, 0.95], [0.87, 0.91]))
        window = round(share * n)
        return window, (
            f"The fitted autocorrelation fades slowly, so the spectral window is a wide one: "
            f"{window:,}, or {share:.0%} of what is kept."
        )
    window = minimum_bias(model, n, "spectral").parameter
    return window, (
        f"The fitted autocorrelation {shape}, so the spectral window is the least biased one: "
        f"{window:,}."
    )


def _judged(fit: Fit, model: Autoregression, kept: int) -> Fit:
    if not fit.steps[-1].passed:
        note = "The test still finds a bias with half of the run dropped."
        return replace(fit, verdict="not_steady", message=f"{note} {fit.message}")
    # A trend inflates the test's variance and so passes it, but it shows in the fitted model.
    if kept < _FEWEST_EFFECTIVE * model.correlation_time:
        note = (
            f"What is kept is worth fewer than {_FEWEST_EFFECTIVE} independent observations, "
            "too few to tell a steady state from a trend."
        )
        length = fit.truncation + math.ceil(5 * _FEWEST_EFFECTIVE * model.correlation_time)
        return replace(
            fit, verdict="too_short", message=f"{note} {fit.message}", suggested_length=length
        )
    return fit

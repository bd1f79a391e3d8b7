"""Heidelberger and Welch's estimate: a polynomial through the log periodogram, read off at zero."""

import math

import numpy as np

from labkit.core.checks import check_integer
from labkit.intervals.base import Estimate, Method, Runs, sum_of_squares

# Minus the mean, and the variance, of the log of the average of two unit exponentials.
_LOG_BIAS, _LOG_VARIANCE = 0.270, 0.645
_ROUNDING = 1e-28  # a share of the variance that the transform's own error could explain


def _estimate(runs: Runs, *, points: int, degree: int) -> Estimate:
    degree = check_integer("degree", degree, 0, min(3, points - 1))
    n = runs.z.shape[1]
    periodogram = np.abs(np.fft.rfft(runs.z)[:, 1 : 2 * points + 1]) ** 2 / n
    pairs = (periodogram[:, ::2] + periodogram[:, 1::2]) / 2
    usable = pairs.min(axis=1) > _ROUNDING * sum_of_squares(runs.z) / n
    logs = np.log(pairs, out=np.zeros_like(pairs), where=usable[:, None]) + _LOG_BIAS
    # The frequencies are (4j − 1)/2n. Their unit changes nothing at the intercept.
    frequencies = (4 * np.arange(1, points + 1) - 1) / (4 * points)
    intercept = np.linalg.pinv(np.vander(frequencies, degree + 1, increasing=True))[0]
    spread = _LOG_VARIANCE * float(intercept @ intercept)
    variance = np.exp(np.einsum("rj,j->r", logs, intercept) - spread / 2) / n
    return Estimate(
        np.where(usable, variance, np.nan),
        2 / math.expm1(spread),
        reason="The periodogram is zero at a low frequency, as in an exactly periodic series, "
        "and has no logarithm there. Use another method, such as 'nobm'.",
    )


HEIDELBERGER_WELCH = Method(
    "Heidelberger–Welch",
    _estimate,
    "points",
    allowed=lambda n: (5, n // 4),
    default=lambda n: min(25, n // 4),
    options={"degree": 2},
    shortest=20,
)

"""The exact expectation of each estimator, on a stationary process with unit variance.

Each is a quadratic form, and its expectation reduces to a few cumulative sums of the
autocorrelation. A whole curve therefore takes O(n), and no matrix is built.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labkit.core.arrays import prefix_sums
from labkit.core.checks import FloatArray, IntArray

_COSINE_TERMS = 15  # the next, π³⁰/30!, is below 1e-17


class Moments:
    """Second moments of the sums of n observations, given ρ₀ … ρₙ₋₁."""

    def __init__(self, rho: FloatArray) -> None:
        self.rho, self.n = rho, len(rho)

    @cached_property
    def sums(self) -> FloatArray:
        """The variance of a sum of j observations, j·f(j), for j = 0 … n."""
        return prefix_sums(2 * np.cumsum(self.rho) - 1)

    def f(self, m: IntArray | int) -> FloatArray:
        """m times the variance of a mean of m."""
        return np.asarray(self.sums[m] / m)

    @cached_property
    def with_mean(self) -> FloatArray:
        """The covariance of the sum of the first j with the mean of all n, for j = 0 … n."""
        return (self.sums - self.sums[::-1] + float(self.sums[-1])) / (2 * self.n)

    @cached_property
    def autocovariances(self) -> FloatArray:
        """E[γ̂ₛ] for s = 0 … n − 1, allowing for the sample mean that is subtracted."""
        terms = np.arange(self.n, 0, -1)
        products = terms * (self.rho + self.sums[-1] / self.n**2) - 2 * self.with_mean[:0:-1]
        result: FloatArray = products / self.n
        return result

    def area(self, m: IntArray) -> FloatArray:
        """12 cᵀRc/(m³ − m). The products cᵢcᵢ₊ₛ add up to (m³ − m − (3m² − 1)s + 2s³)/12."""
        size = m.astype(float)
        lags = np.arange(self.n, dtype=float)
        plain, linear, cubic = (prefix_sums(self.rho * lags**power)[m] for power in (0, 1, 3))
        correction = (2 * cubic - (3 * size**2 - 1) * linear) / (size**3 - size)
        return np.asarray(2 * (plain + correction) - 1)


def _bartlett_sum(gamma: FloatArray, m: IntArray) -> FloatArray:
    """γ₀ + 2 Σ (1 − s/m) γₛ over s < m."""
    return prefix_sums(2 * np.cumsum(gamma) - gamma[0])[m] / m


def _hanning_sum(gamma: FloatArray, w: IntArray) -> FloatArray:
    """γ₀ + Σ (1 + cos(πs/w)) γₛ over 0 < s < w.

    The cosine's power series parts s from w, so that one cumulative sum a term serves every w.
    """
    top = int(w.max())
    terms, squares = gamma[:top].copy(), (np.arange(top) / top) ** 2
    ratio, factor = -((math.pi * top / w) ** 2), np.ones(w.shape)
    total: FloatArray = 2 * np.cumsum(terms)[w - 1] - gamma[0]
    for j in range(1, _COSINE_TERMS):
        terms *= squares
        factor *= ratio / (2 * j * (2 * j - 1))
        total += factor * np.cumsum(terms)[w - 1]
    return total


def _nobm(moments: Moments, k: IntArray, m: IntArray) -> FloatArray:
    return (k * moments.f(m) - moments.f(k * m)) / ((k - 1) * k * m)


def _area(moments: Moments, k: IntArray, m: IntArray) -> FloatArray:
    return moments.area(m) / (k * m)


def _nobm_area(moments: Moments, k: IntArray, m: IntArray) -> FloatArray:
    return (k * _area(moments, k, m) + (k - 1) * _nobm(moments, k, m)) / (2 * k - 1)


def _obm(moments: Moments, m: IntArray) -> FloatArray:
    n, windows = moments.n, moments.n - m + 1
    running = prefix_sums(moments.with_mean)
    covariance = (running[-1] - running[m] - running[windows]) / m / windows
    return np.asarray((moments.f(m) / m + moments.f(n) / n - 2 * covariance) * (m / n))


def _bartlett(moments: Moments, m: IntArray) -> FloatArray:
    return _bartlett_sum(moments.autocovariances, m) / (moments.n - m + 1)


def _spectral(moments: Moments, w: IntArray) -> FloatArray:
    return _hanning_sum(moments.autocovariances, w) / (moments.n - w)


class Expectation(NamedTuple):
    """E[V] on n observations, and the limit of n·E[V] when the batch size or window is fixed.

    `finite` takes the number and the size of adjacent batches, or else the one parameter.
    """

    finite: Callable[..., FloatArray]
    limit: Callable[[Moments, IntArray], FloatArray]


EXPECTATIONS = {
    "nobm": Expectation(_nobm, Moments.f),
    "obm": Expectation(_obm, Moments.f),
    "area": Expectation(_area, Moments.area),
    "nobm_area": Expectation(_nobm_area, lambda moments, m: (moments.f(m) + moments.area(m)) / 2),
    "spectral": Expectation(_spectral, lambda moments, w: _hanning_sum(moments.rho, w)),
    "bartlett": Expectation(_bartlett, Moments.f),
}

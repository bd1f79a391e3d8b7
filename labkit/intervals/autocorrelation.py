"""The sample autocorrelation, and the number of independent observations that a run is worth."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labkit.core.checks import FloatArray, IntArray, as_array, check_integer
from labkit.intervals.base import centred

_DIRECT_LAGS = 40  # up to here, a product for each lag is quicker than two transforms


def autocovariances(z: FloatArray, count: int) -> FloatArray:
    """γ̂₀ … γ̂ at lag count − 1 for each centred row, all divided by n."""
    n: int = z.shape[1]
    if count <= _DIRECT_LAGS:
        products = [np.einsum("ri,ri->r", z[:, s:], z[:, : n - s]) for s in range(count)]
        return np.asarray(np.stack(products, axis=1) / n)
    size = _smooth_length(n + count)
    transform = np.fft.rfft(z, size)
    return np.fft.irfft(transform.real**2 + transform.imag**2, size)[:, :count] / n


def _smooth_length(least: int) -> int:
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27, 45))


def _correlations(x: FloatArray, count: int) -> FloatArray:
    gamma = autocovariances(centred(x).z, count)
    gamma[gamma[:, 0] == 0, 0] = 1  # a constant counts as uncorrelated
    return gamma / gamma[:, :1]


def as_lags(lags: ArrayLike) -> IntArray:
    """Whole numbers of any shape, without their signs: an autocorrelation is even."""
    values = np.asarray(lags)
    if values.dtype.kind not in "iu":
        for lag in values.flat:
            check_integer("lags", lag, -(2**62), 2**62)
    return np.abs(values.astype(np.int64))


def autocorrelation(x: ArrayLike, lags: ArrayLike) -> FloatArray:
    """The sample autocorrelation γ̂ₛ/γ̂₀, where each γ̂ₛ divides by n.

    Parameters
    ----------
    x : array_like
        One run, or a row a run. A constant run counts as uncorrelated.
    lags : array_like of int
        The lags s, each below the run's length.

    Returns
    -------
    ndarray
        Shaped like `lags`, with a leading axis for the runs if there are several.

    Examples
    --------
    >>> import labkit as lk
    >>> lk.autocorrelation([1, 2, 3, 4], [0, 1, 2])
    array([ 1.  ,  0.25, -0.3 ])
    """
    values, steps = as_array(x), as_lags(lags)
    n = values.shape[-1]
    last = check_integer("lags", steps.max(initial=0), 0, n - 1, f"for {n:,} observations")
    rho = _correlations(values, last + 1)
    return rho[:, steps] if values.ndim == 2 else rho[0, steps]


def effective_sample_size(x: ArrayLike) -> Any:
    """How many independent observations would give as precise a mean: n/(1 + 2Σρₛ).

    The sum is Geyer's initial monotone sequence: sample autocorrelations are added in pairs, for
    as long as the pairs are positive, and no pair counts for more than the one before. Negative
    correlation gives more than n, up to n·log₁₀ n. A run that is short beside its correlation
    looks better than it is.

    Parameters
    ----------
    x : array_like
        One run without its warm-up, or a row a run.

    Returns
    -------
    float or ndarray
        One size for each run; n for a constant.

    Examples
    --------
    >>> import labkit as lk
    >>> x = lk.AR1(phi=0.9, start=None).simulate(190_000, rng=1)
    >>> round(lk.effective_sample_size(x), -4)  # exactly, n(1 − φ)/(1 + φ)
    10000.0
    """
    values = as_array(x)
    n = values.shape[-1]
    rho = _correlations(values, n - n % 2)
    pairs = np.minimum.accumulate(rho[:, ::2] + rho[:, 1::2], axis=1)
    time = 2 * np.maximum(pairs, 0).sum(axis=1) - 1
    size = n / np.maximum(time, 1 / max(1, math.log10(n)))
    return size if values.ndim == 2 else float(size[0])

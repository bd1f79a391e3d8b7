"""Each estimator as a matrix A with V = xᵀAx, so that E[V] = trace(A·Toeplitz(ρ))."""

import numpy as np
from scipy.linalg import toeplitz


def _batches(n, k, m):
    """The rows that pick out each batch; the leftover is at the start."""
    return np.eye(n)[n - k * m :].reshape(k, m, n)


def nobm(n, k, m):
    means = _batches(n, k, m).mean(axis=1)
    deviations = means - means.mean(axis=0)
    return deviations.T @ deviations / (k * (k - 1))


def area(n, k, m):
    areas = np.array(
        [
            sum(j * (batch.mean(axis=0) - batch[:j].mean(axis=0)) for j in range(1, m + 1))
            for batch in _batches(n, k, m)
        ]
    )
    return 12 * areas.T @ areas / (k * m * k * (m**3 - m))


def nobm_area(n, k, m):
    return (k * area(n, k, m) + (k - 1) * nobm(n, k, m)) / (2 * k - 1)


def obm(n, m):
    deviations = np.array([np.eye(n)[i : i + m].mean(axis=0) - 1 / n for i in range(n - m + 1)])
    return m * deviations.T @ deviations / (n * (n - m + 1))


def _lag_window(n, weights):
    centre = np.eye(n) - 1 / n
    return centre @ toeplitz(np.pad(weights, (0, n - len(weights)))) @ centre / n


def spectral(n, w):
    return _lag_window(n, (1 + np.cos(np.pi * np.arange(w) / w)) / 2) / (n - w)


def bartlett(n, m):
    return _lag_window(n, 1 - np.arange(m) / m) / (n - m + 1)


def bias_indicator(matrix, rho):
    correlations = toeplitz(rho)
    return np.trace(matrix @ correlations) / correlations.mean()

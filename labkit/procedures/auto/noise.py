"""How uncertain the mean of a steady stretch is."""

import math
from typing import NamedTuple

import numpy as np

from labkit.core.arrays import batch_means, binary_scale, lag_one, skewness
from labkit.core.checks import FloatArray
from labkit.procedures.fit import Step

_MOST_BATCHES = 256


class Noise(NamedTuple):
    """What an interval needs, and how many independent batches the stretch is worth."""

    standard_error: float
    df: float
    skew: float
    effective: float
    steps: tuple[Step, ...]


def batched(x: FloatArray, size: int) -> FloatArray:
    """Batch means that leave nothing out: the last batch takes in what is left over."""
    means = batch_means(x, size)
    means[-1] = x[(len(means) - 1) * size :].mean()
    return means


def correlation_time(y: FloatArray) -> float:
    """1 + 2Σρₛ by Geyer's initial monotone sequence."""
    deviations = y - y.mean()
    gamma = np.correlate(deviations, deviations, "full")[len(y) - 1 :]
    if not gamma[0]:
        return 1.0
    pairs = np.minimum.accumulate(gamma[:-1:2] + gamma[1::2])
    return max(0.3, float(2 * np.maximum(pairs, 0).sum() / gamma[0] - 1))


def measure(means: FloatArray, size: int) -> Noise:
    """The noise in the mean of `means`, which are batch means of `size` observations."""
    merged = max(1, len(means) // _MOST_BATCHES)
    y = batched(means, merged)
    unit = binary_scale(y)
    y /= unit
    count, time, rho = len(y), correlation_time(y), lag_one(y)
    effective = count / max(1, time)
    error = 1.06 * unit * math.sqrt(time * y.var(ddof=1) / count * (1 + 1 / effective))
    skew = 0.08 * math.tanh(skewness(y) / (2 * math.sqrt(effective)) / 0.08)
    step = Step(merged * size, count, rho, 0.5, abs(rho) <= 0.5)
    return Noise(error, min(count - 1, 10 + effective / 2), skew, effective, (step,))

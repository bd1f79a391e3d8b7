"""How uncertain the mean of a steady stretch is."""

import math
from typing import NamedTuple

import numpy as np

from labkit.core.arrays import batch_means, binary_scale, skewness
from labkit.core.checks import FloatArray

_MOST_BATCHES = 256
_MOST_SKEW = 2.0
_MOST_TILT = 0.1
AMPLE = 600  # independent batches, among which the peaks are seen and the mean is near normal


class Noise(NamedTuple):
    """What an interval needs, and how many independent batches the stretch is worth."""

    standard_error: float
    df: float
    tilt: float
    effective: float
    skewness: float  # its size
    batch_size: int


def batched(x: FloatArray, size: int) -> FloatArray:
    """Batch means that leave nothing out: the last batch takes in what is left over."""
    if size == 1:
        return x
    means = batch_means(x, size)
    last = x[(len(means) - 1) * size :]
    means[-1] = last.sum() / len(last)
    return means


def centred(y: FloatArray) -> tuple[FloatArray, float]:
    """Deviations from the mean, in a unit in which their cubes neither overflow nor vanish."""
    deviations = y - y[-1]
    deviations -= deviations.sum() / len(y)
    unit = binary_scale(deviations)
    deviations /= unit
    return deviations, unit


def variance_of_mean(y: FloatArray) -> tuple[float, float]:
    """By Geyer's initial monotone sequence, with the correlation time 1 + 2Σρₛ behind it."""
    count = len(y)
    deviations = y - y.sum() / count
    gamma = np.correlate(deviations, deviations, "full")[count - 1 :]
    if not gamma[0]:
        return 0.0, 1.0
    pairs = np.minimum.accumulate(gamma[:-1:2] + gamma[1::2])
    time = max(0.3, float(2 * np.maximum(pairs, 0).sum() / gamma[0] - 1))
    return time * float(gamma[0]) / (count * (count - 1)), time


def lopsidedness(skew: float) -> float:
    """From 0 for no skewness to 1 for a strong one."""
    return min(1.0, abs(skew) / _MOST_SKEW)


def fade(effective: float) -> float:
    """The share of the tilt that a run of that many independent batches still needs."""
    return 1 / (1 + (effective / AMPLE) ** 2)


def measure(means: FloatArray, size: int) -> Noise:
    """The noise in the mean of `means`, which are batch means of `size` observations."""
    y, unit = centred(means)
    # Geyer's sum wants some batching even on a short run, to smooth away negative correlation.
    merged = max(1, len(y) // min(_MOST_BATCHES, math.ceil((len(y) * size) ** 0.7)))
    batches = batched(y, merged)
    variance, skew = variance_of_mean(batches)[0], skewness(y)
    effective = max(1.0, min(len(y), float(y @ y) / len(y) / variance)) if variance else len(y)
    # A run that holds few excursions understates their size, and a skewed run most of all.
    variance *= 1 + (15 + 32 * lopsidedness(skew)) / (effective + 25)
    tilt = _MOST_TILT * math.tanh(1.4 * skew / math.sqrt(effective) / _MOST_TILT)
    tilt *= fade(effective)
    df = min(len(batches) - 1, 10 + effective / 2)
    return Noise(unit * math.sqrt(variance), df, tilt, effective, abs(skew), merged * size)


def stretched(t: float, tilt: float) -> float:
    """The quantile t of a studentised mean, with the arm on the skewed side made longer.

    Near the usual levels it follows Willink's cube root. Unlike that, it has no point at which
    the long arm leaps, and the short arm keeps growing with the level.
    """
    return t * math.exp(-2.5 * tilt * t if tilt * t < 0 else -3.5 * abs(tilt))

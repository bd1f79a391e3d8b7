"""Evidence on the part of a run that is kept: its correlation, and what each method makes of it."""

from dataclasses import dataclass

import numpy as np

from labkit.core.arrays import batch_means, lag_one, standardize
from labkit.core.checks import FloatArray, IntArray
from labkit.intervals.autocorrelation import autocorrelation
from labkit.intervals.interval import Interval, interval
from labkit.intervals.methods import METHODS

FEWEST_BATCHES = 4


@dataclass(frozen=True, eq=False)
class BatchSweep:
    """Batch means' half-length and lag-1 correlation, for each batch size."""

    sizes: IntArray
    half_lengths: FloatArray
    correlations: FloatArray


def batch_sweep(kept: FloatArray, level: float, include: int = 1) -> BatchSweep:
    """Sizes from 1 up to a few batches, evenly spaced on a log scale, and `include` if it fits."""
    largest = max(1, len(kept) // FEWEST_BATCHES)
    sizes = np.unique(np.append(np.geomspace(1, largest, 24).round(), min(include, largest)))
    z, _, scale = standardize(kept)
    half_lengths, correlations = [], []
    for size in sizes.astype(int):
        means = batch_means(z[len(z) % size :], size)
        half_lengths.append(interval(means, "iid", level=level).half_length * scale)
        correlations.append(lag_one(means))
    return BatchSweep(sizes.astype(np.int64), np.array(half_lengths), np.array(correlations))


def correlogram(kept: FloatArray) -> FloatArray:
    """Sample autocorrelations from lag 0 to a little past where they die away."""
    rho = autocorrelation(kept, np.arange(min(len(kept) // 4, 100_000) + 1))
    small = np.abs(rho) < 0.05
    settled = np.flatnonzero(small[:-2] & small[1:-1] & small[2:])
    return rho[: max(20, 2 * settled[0]) + 1] if len(settled) else rho


def every_interval(kept: FloatArray, level: float) -> dict[str, Interval | None]:
    """Each method at its default; None where it cannot be used on this series."""
    found: dict[str, Interval | None] = {}
    for method in METHODS:
        try:
            found[method] = interval(kept, method, level=level)
        except ValueError:
            found[method] = None
    return found

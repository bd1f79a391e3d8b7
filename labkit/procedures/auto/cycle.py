"""The period of a strong cycle, such as a day's or a week's."""

import math

import numpy as np

from labkit.core.arrays import batch_means, binary_scale
from labkit.core.checks import FloatArray

WINDOW = 8192  # values in one transform
_ZOOM = 64  # how much longer the batches of each further transform are
_FEWEST_CYCLES = 6
_SHARE = 0.1  # of the variance, that a strong cycle explains
_CONTRAST = 50  # how far a line of the spectrum stands above the median of its neighbours
_NEIGHBOURS = 24
_CANDIDATES = 24


def find_period(z: FloatArray) -> float | None:
    """The period in observations, or None. Short ones come first, as batching aliases them."""
    size = 1
    while True:
        whole = len(z) < size * (WINDOW + 1)
        period = _period(batch_means(z[-min(len(z) // size, WINDOW) * size :], size))
        if period or whole:
            return period and period * size
        size = min(size * _ZOOM, math.ceil(len(z) / WINDOW))


def whole_cycles(period: float, size: int, n: int) -> int:
    """A batch size from about `size` up that holds a whole number of cycles as nearly as can be."""
    least = math.ceil(size / period)
    most = max(least, min(2 * least + 8, int(n / period) // 256))
    lengths = period * np.arange(least, most + 1)
    return round(float(lengths[np.argmin(np.abs(lengths - lengths.round()).round(1))]))


def _period(y: FloatArray) -> float | None:
    count, later = len(y), y[len(y) // 2 :]
    y = y.clip(later.min(), later.max())  # a warm-up must not drown the cycle
    y /= binary_scale(y)
    y -= y.mean()
    spectrum = np.fft.fft(y)
    # Hann's window, applied to the transform, keeps a line's power within three frequencies.
    top = count // 2
    tapered = np.abs(2 * spectrum[1 : top + 2] - spectrum[: top + 1] - spectrum[2 : top + 3])
    amplitude = np.append(0.0, tapered)
    power = amplitude**2
    lines = _lines(power)
    if not lines or sum(power[line - 1 : line + 2].sum() for line in lines) < _SHARE * power.sum():
        return None
    # Higher lines are harmonics of the lowest. Its neighbours tell where between them it lies.
    left, peak, right = amplitude[min(lines) - 1 : min(lines) + 2]
    return count / (min(lines) + 2 * float((right - left) / (left + 2 * peak + right)))


def _lines(power: FloatArray) -> list[int]:
    """The frequencies at which the power stands far above that on either side."""
    inner = power[1:-1]
    peaks = 1 + np.flatnonzero(
        (inner >= power[:-2]) & (inner >= power[2:]) & (inner > 0.002 * power.sum())
    )
    peaks = peaks[peaks >= _FEWEST_CYCLES]
    lines = []
    for peak in peaks[np.argsort(-power[peaks])[:_CANDIDATES]].tolist():
        below = np.sort(power[max(1, peak - _NEIGHBOURS) : peak - 1])
        above = np.sort(power[peak + 2 : peak + _NEIGHBOURS])
        if all(
            power[peak] > _CONTRAST * side[len(side) // 2] for side in (below, above) if len(side)
        ):
            lines.append(peak)
    return lines

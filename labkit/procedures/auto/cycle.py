"""The period of a strong cycle, such as a day's or a week's."""

import functools
import math

import numpy as np

from labkit.core.arrays import batch_means, binary_scale
from labkit.core.checks import FloatArray

WINDOW = 2048  # values in one transform
_ZOOM = 16  # how much longer the batches of each further transform are
_FEWEST_CYCLES = 6
_SHARE = 0.1  # of the variance, that a strong cycle explains
_CONTRAST = 50  # how far a line of the spectrum stands above the median of its neighbours
_PRECISION = 0.005  # of a period that is measured on a dozen cycles
_NEIGHBOURS = 24
_AROUND = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)


def find_period(z: FloatArray, unit: int = 1, latest: FloatArray | None = None) -> float | None:
    """The period in observations, or None. Short ones come first, as batching aliases them.

    Where `z` holds means of `unit` observations, `latest` may hold the last of those unbatched.
    """
    found, size = None, 1
    if latest is not None:
        found, size = _period(latest), max(1, _ZOOM // unit)
    whole = 1 << ((len(z) - 1) // WINDOW).bit_length()  # the size at which a window spans the run
    while True:
        size = min(size, whole)
        # A period that is long beside its window is worth measuring again on the next.
        if found and found < 8 * size * unit:
            return found
        count = len(z) // size
        period = _period(batch_means(z[max(0, count - WINDOW) * size : count * size], size))
        if period and (not found or period * size * unit > 0.8 * found):
            found = period * size * unit
        if size == whole:
            return found
        size *= _ZOOM


def whole_cycles(period: float, size: int, n: int) -> int:
    """A batch size from about `size` up that holds a whole number of cycles as nearly as can be."""
    if math.isclose(period, round(period), rel_tol=_PRECISION):  # as most true periods are
        period = round(period)
    least = math.ceil(size / period)
    most = max(least, min(2 * least + 8, int(n / period) // 256))
    lengths = period * np.arange(least, most + 1.0)
    whole = lengths.round()
    # Of the nearest, one that a monitor can form without splitting its own batches.
    splits = whole % max(1, size // 16) > 0
    return int(whole[np.lexsort((splits, np.abs(lengths - whole).round(1)))[0]])


def part_cycle_bias(z: FloatArray, size: int) -> float:
    """What a part of a cycle adds to the mean of `z`, where `size` values are about whole cycles.

    A mean whose weights fade in and out over that many values has next to no such bias.
    """
    mean, fading = z.mean(), 1 - (np.arange(size) + 0.5) / size
    return float(fading @ ((z[:size] - mean) + (z[::-1][:size] - mean))) / (len(z) - size)


def _period(y: FloatArray) -> float | None:
    count, later = len(y), y[len(y) // 2 :]
    y = y.clip(later.min(), later.max())  # a warm-up must not drown the cycle
    y /= binary_scale(y)
    y -= y.mean()
    # Hann's window keeps a line's power within three frequencies.
    amplitude = np.abs(np.fft.rfft(y * _hann(count)))
    amplitude = np.append(amplitude, amplitude[count % 2 - 2])  # the mirror image past the end
    power = amplitude**2
    lines = _lines(power)
    if not lines or sum(power[line - 1 : line + 2].sum() for line in lines) < _SHARE * power.sum():
        return None
    # A line's neighbours tell where between them it lies.
    lowest = np.array(lines[:3])
    left, peak, right = amplitude[lowest - 1], amplitude[lowest], amplitude[lowest + 1]
    return count / _fundamental(lowest + 2 * (right - left) / (left + 2 * peak + right))


def _fundamental(frequencies: FloatArray) -> float:
    """The lowest frequency; or their spacing, where they are harmonics of one too faint to see."""
    spacing = np.diff(frequencies, prepend=0).min()
    multiples = frequencies / spacing
    harmonic = spacing >= _FEWEST_CYCLES and np.abs(multiples - multiples.round()).max() < 0.1
    return float(frequencies[0] / (multiples[0].round() if harmonic else 1))


@functools.lru_cache(maxsize=8)
def _hann(count: int) -> FloatArray:
    return np.hanning(count + 1)[:-1]


def _lines(power: FloatArray) -> list[int]:
    """The frequencies at which the power stands far above that on either side."""
    peaks = _FEWEST_CYCLES + np.flatnonzero(power[_FEWEST_CYCLES:-1] > 0.002 * power.sum())
    peaks = peaks[(power[peaks] >= power[peaks - 1]) & (power[peaks] >= power[peaks + 1])]
    # Most peaks are noise, with too few quiet neighbours to be worth a closer look.
    around = power[(peaks[:, None] + _AROUND).clip(0, len(power) - 1)]
    quiet = (_CONTRAST * around < power[peaks, None]).sum(axis=1)
    lines = []
    for peak in peaks[quiet >= min(_NEIGHBOURS // 2, len(power) // 8)].tolist():
        below = np.sort(power[max(1, peak - _NEIGHBOURS) : peak - 1])
        above = np.sort(power[peak + 2 : peak + _NEIGHBOURS])
        sides = [side[len(side) // 2] for side in (below, above) if len(side)]
        if power[peak] > _CONTRAST * max(sides):
            lines.append(peak)
    return lines

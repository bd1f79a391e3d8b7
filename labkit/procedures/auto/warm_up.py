"""Where the warm-up ends. MSER proposes a cut, and is believed only on strong evidence."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from labkit.core.arrays import batch_means
from labkit.core.checks import FloatArray
from labkit.procedures.auto.noise import batched, correlation_time
from labkit.warmup.mser import choose, mser_curve

_COARSE_BATCHES = 64
_EVIDENCE = 10.0
_WILD = 2


class WarmUp(NamedTuple):
    """The values to drop, and whether they differ plainly from the rest."""

    length: int
    plain: bool


def find_warm_up(y: FloatArray) -> WarmUp:
    """The warm-up of a few thousand values at most."""
    crossing, scores = _first_crossing(y), _normal_scores(y)
    end = max(_proven_cut(scores, size) for size in {1, max(1, len(y) // _COARSE_BATCHES)})
    margin = min(end // 2, (len(y) - end) // 12)
    return WarmUp(max(crossing, min(end + margin, len(y) // 2)), end > 0)


def _mser(y: FloatArray, size: int) -> tuple[int, FloatArray]:
    curve = mser_curve(y, size)[0]
    return choose(curve, "half").dropped, curve


def _first_crossing(y: FloatArray) -> int:
    latest = _mser(y, 1)[0]
    sides = np.sign(y[_WILD:] - y[latest:].mean())
    crossed = np.flatnonzero(sides != sides[0])
    return min(latest, _WILD + int(crossed[0])) if len(crossed) else latest


def _normal_scores(y: FloatArray) -> FloatArray:
    _, places, ties = np.unique(y, return_inverse=True, return_counts=True)
    scores: FloatArray = ndtri((ties.cumsum() - ties / 2) / len(y))[places]
    return scores


def _proven_cut(scores: FloatArray, size: int) -> int:
    dropped, curve = _mser(scores, size)
    if not dropped or not curve[dropped] > 0:
        return dropped * size
    rest = batch_means(scores, size)[dropped:]
    merged = max(1, len(rest) // 256)
    y = batched(rest, merged)
    time = max(1, correlation_time(y) * merged * y.var() / rest.var())
    gain = len(curve) * math.log(curve[0] / curve[dropped]) / time
    return dropped * size if gain > _EVIDENCE else 0

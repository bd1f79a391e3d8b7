"""A run of any length in bounded memory: neighbouring batches merge in pairs as it grows."""

from dataclasses import dataclass, field

import numpy as np

from labkit.core.checks import FloatArray

CAPACITY = 3 * 2**13  # whole batches; at least half as many remain after a merge
_BLOCK = 2**14  # columns merged at a time, so that a huge array is never copied


@dataclass(frozen=True, eq=False)
class Record:
    """Batches as columns: a row of means, and for a level a row of durations below it.

    Tier d holds batches of 2ᵈ observations. The last tier has the whole batches, and each other
    at most one that waits for its partner. As in binary counting, the state depends on the
    observations alone, not on the portions that they came in.
    """

    tiers: tuple[FloatArray, ...] = field(default_factory=lambda: (np.empty((1, 0)),))

    @property
    def size(self) -> int:
        """Observations in a whole batch."""
        return 1 << (len(self.tiers) - 1)

    @property
    def count(self) -> int:
        return sum(int(tier.shape[1]) << depth for depth, tier in enumerate(self.tiers))

    def in_order(self) -> tuple[FloatArray, FloatArray]:
        """Every batch from the first to the last, and the observations in each."""
        sizes = [np.full(tier.shape[1], 2.0**depth) for depth, tier in enumerate(self.tiers)]
        return np.hstack(self.tiers[::-1]), np.hstack(sizes[::-1])

    def extended(self, columns: FloatArray) -> "Record":
        tiers = list(self.tiers)
        for start in range(0, columns.shape[1], _BLOCK):
            block = columns[:, start : start + _BLOCK]
            for depth in range(len(tiers) - 1):
                tiers[depth], block = _paired(np.concatenate((tiers[depth], block), axis=1))
            tiers[-1] = np.concatenate((tiers[-1], block), axis=1)
            while tiers[-1].shape[1] > CAPACITY:
                tiers[-1:] = _paired(tiers[-1])
        return Record(tuple(tiers))


def _paired(batches: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The batch that is left without a partner, if any, and the others merged."""
    even = batches.shape[1] & ~1
    first, second, odd = batches[:, :even:2], batches[:, 1:even:2], batches[:, even:].copy()
    if len(batches) == 1:
        return odd, first * 0.5 + second * 0.5  # halved first: the sum might overflow
    duration = first[1] + second[1]
    share = np.divide(second[1], duration, out=np.zeros(len(duration)), where=duration > 0)
    mean = first[0] * (1 - share) + second[0] * share
    return odd, np.stack([np.where(first[0] == second[0], first[0], mean), duration])

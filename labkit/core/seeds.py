"""One seed for each replication, so that no result depends on how the work is divided."""

from typing import Any

import numpy as np

_LIMIT = 2**63


def replication_seeds(rng: Any, count: int) -> list[int]:
    """`count` seeds. More replications extend the list, and an integer `rng` is its first entry."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng={rng!r} is no seed. Use a whole number from 0 up, a NumPy Generator or None."
        ) from None
    own = isinstance(rng, int | np.integer) and rng < _LIMIT
    first = int(rng if own else generator.integers(_LIMIT))
    if count == 1:
        return [first]
    # A spawn key that no run reaches keeps the seeds apart from the first run's own numbers.
    source = np.random.default_rng(np.random.SeedSequence(first, spawn_key=(2**31,)))
    return [first, *source.integers(_LIMIT, size=count - 1).tolist()]

"""What a procedure finds in one run, before it is dressed as an `Analysis`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from scipy.special import stdtrit

Verdict: TypeAlias = Literal["ok", "too_short", "not_steady"]


class Step(NamedTuple):
    """One test on the way to an answer. It passes when |statistic| ≤ threshold."""

    batch_size: int
    batches: int
    statistic: float
    threshold: float
    passed: bool
    spacer: int = 0
    truncation: int = 0
    name: str = ""  # what passing shows, where a procedure makes several kinds of test


def _willink(t: float, beta: float) -> float:
    # (∛(1 + 6β(t − β)) − 1)/(2β), in a form that stays exact as β nears 0.
    root = math.cbrt(1 + 6 * beta * (t - beta))
    return 3 * (t - beta) / (root * root + root + 1)


@dataclass(frozen=True)
class Fit:
    """A cut, a mean and what its interval needs. Lengths are in observations.

    `mean` is NaN where the procedure gives no estimate, and `standard_error` where it gives no
    interval. `pivot` adjusts a t quantile for `skew`, by default in Willink's way; a skew of 0
    makes the interval symmetric. `effective` is the independent observations that the run is worth,
    and `skewness` the size of the skewness of its batch means.
    """

    truncation: int
    mean: float
    standard_error: float
    df: float
    skew: float = 0.0
    verdict: Verdict = "ok"
    message: str = ""
    suggested_length: int | None = None
    batch_size: int | None = None
    steps: tuple[Step, ...] = ()
    period: float | None = None
    effective: float | None = None
    skewness: float = 0.0
    pivot: Callable[[float, float], float] = _willink

    def bounds(self, level: float) -> tuple[float, float]:
        """The ends of the confidence interval."""
        t = float(stdtrit(self.df, (1 + level) / 2))
        return (
            self.mean - self.pivot(t, self.skew) * self.standard_error,
            self.mean - self.pivot(-t, self.skew) * self.standard_error,
        )

    def rescaled(self, centre: float, scale: float) -> "Fit":
        """The fit of centre + scale·z, given this fit of z."""
        return replace(
            self, mean=centre + scale * self.mean, standard_error=scale * self.standard_error
        )

"""What every interval method takes, gives and says of itself."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from labkit.core.checks import FloatArray, check_integer


class Runs(NamedTuple):
    """A row a run, with x = mean + scale·z. Squares of z neither overflow nor vanish."""

    x: FloatArray
    z: FloatArray
    mean: FloatArray
    scale: FloatArray


def centred(x: FloatArray) -> Runs:
    """Centre and scale each row of a checked array by itself. A constant row gives exact zeros."""
    x = np.atleast_2d(x)
    scale = np.ldexp(0.5, np.frexp(np.maximum(x.max(axis=1), -x.min(axis=1)))[1])
    z = np.divide(x, scale[:, None], order="C")
    last = z[:, -1].copy()
    z -= last[:, None]
    shift = z.mean(axis=1)
    z -= shift[:, None]
    return Runs(x, z, (last + shift) * scale, scale)


class Estimate(NamedTuple):
    """The variance of the mean of each row of z, NaN where `reason` prevents one.

    `shift` moves the interval's centre away from the sample mean, in the units of z. `chosen`
    holds what the method picked for each row.
    """

    variance: FloatArray
    df: FloatArray | float
    shift: FloatArray | float = 0.0
    reason: str = ""
    chosen: Mapping[str, Any] = {}


def _no_parameter(n: int) -> Any:
    raise ValueError("This method has no size to choose. Check `parameter` first.")


@dataclass(frozen=True)
class Method:
    """An estimator of the variance of the mean.

    `parameter` is its main keyword. For n observations that runs over `allowed(n)`, ends
    included, and is `default(n)` unless given. `options` are its other keywords, with their
    defaults. `estimate` takes `Runs` and all of these keywords.
    """

    title: str
    estimate: Callable[..., Estimate]
    parameter: str | None = None
    allowed: Callable[[int], tuple[int, int]] = _no_parameter
    default: Callable[[int], int] = _no_parameter
    options: Mapping[str, Any] = field(default_factory=dict)
    shortest: int = 2

    @property
    def keywords(self) -> list[str]:
        """Every keyword that the method takes."""
        return [*filter(None, [self.parameter]), *self.options]

    def check_keywords(self, name: str, given: Mapping[str, Any]) -> None:
        """Refuse a keyword that the method, called `name`, does not take."""
        for keyword in given:
            if keyword not in self.keywords:
                mend = f"Use {' or '.join(self.keywords)}" if self.keywords else "It takes none"
                raise ValueError(f"The method {name!r} has no parameter {keyword!r}. {mend}.")

    def settle(self, n: int, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords to use on n observations: checked, with defaults filled in."""
        used = {**self.options, **given}
        if self.parameter is None:
            return used
        value = used.pop(self.parameter, None)
        value = self.default(n) if value is None else value
        return {self.parameter: fitting(self.parameter, value, *self.allowed(n), n), **used}


def fitting(keyword: str, value: Any, low: int, high: int, n: float) -> int:
    """A whole number in the range that a run of n allows."""
    why = f"for {n:,} observations" if math.isfinite(n) else ""
    return check_integer(keyword, value, low, high, why)


def sum_of_squares(a: FloatArray) -> FloatArray:
    """Along the last axis."""
    total: FloatArray = np.einsum("...i,...i->...", a, a)
    return total

"""Studies along one axis: the batch size, a method's parameter, or the level."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from labkit.core.checks import check_choice, check_integer, check_level, check_number
from labkit.core.text import Summary, percent
from labkit.intervals.methods import METHODS
from labkit.studies.estimators import as_list
from labkit.studies.study import study

Ranges = tuple[tuple[int, int], ...]
EPSILON = 0.025
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)


@dataclass(frozen=True, repr=False, eq=False)
class CoverageCurve(Summary):
    """Coverage against a method's parameter.

    Attributes
    ----------
    table
        The study's table, a row for each value of `parameter`.
    best
        The (first, last) ranges of values whose coverage is nearest to the level, to within
        one standard error.
    ideal
        The ranges whose coverage is within `epsilon` of the level; there may be none.
    """

    table: pd.DataFrame
    parameter: str
    epsilon: float

    @property
    def best(self) -> Ranges:
        gap = self._gap()
        if np.isnan(gap).all():
            return ()
        nearest = np.nanargmin(gap)
        error = np.nan_to_num(self.table["coverage_se"].to_numpy()[nearest])
        return self._ranges(gap <= gap[nearest] + error)

    @property
    def ideal(self) -> Ranges:
        return self._ranges(self._gap() <= self.epsilon + 1e-12)

    def _gap(self) -> NDArray[np.float64]:
        return (self.table["coverage"] - self.table["level"]).abs().to_numpy()

    def _ranges(self, inside: NDArray[np.bool_]) -> Ranges:
        values = self.table[self.parameter].to_numpy()
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
        return tuple((int(values[start]), int(values[stop - 1])) for start, stop in edges)

    def _summary(self) -> tuple[str, Iterable[tuple[str, str]]]:
        first = self.table.iloc[0]
        title = f"Coverage of {first['method']} at {percent(first['level'])}, by {self.parameter}"
        rows = [("best", self.best), (f"within {self.epsilon:g}", self.ideal)]
        return title, [(label, describe(ranges)) for label, ranges in rows]


def describe(ranges: Ranges) -> str:
    """Ranges in words, such as "2 to 8, 12"."""
    return ", ".join(f"{a:,}" if a == b else f"{a:,} to {b:,}" for a, b in ranges) or "none"


def spread(low: int, high: int, count: int) -> list[int]:
    """Up to `count` whole numbers from `low` to `high`, evenly spaced on a log scale."""
    start = max(1, low)
    values = np.geomspace(start, max(start, high), count).round().astype(int).tolist()
    return sorted({low, *values})


def coverage_curve(
    process: Any,
    *,
    n: int,
    method: str,
    values: Any = None,
    level: float = 0.95,
    epsilon: float = EPSILON,
    **options: Any,
) -> CoverageCurve:
    """Simulated coverage of one interval method against its parameter, on one process.

    `values` are those of the parameter; by default 20 span its range. `options` go to `study`.

    Examples
    --------
    >>> import labkit as lk
    >>> noise = lk.AR1(phi=0.9, start=None)
    >>> lk.coverage_curve(noise, n=1000, method="nobm", values=[2, 5, 500], rng=1).ideal
    ((2, 5),)
    """
    check_choice("method", method, [name for name, one in METHODS.items() if one.parameter])
    n = check_integer("n", n, METHODS[method].shortest)
    epsilon = check_number("epsilon", epsilon, 0, 1)
    parameter = str(METHODS[method].parameter)
    grid = spread(*METHODS[method].allowed(n), 20) if values is None else sorted(as_list(values))
    methods = [(method, {parameter: grid})]
    table = study(process, n=n, methods=methods, level=check_level(level), **options).to_frame()
    if table["process"].nunique() > 1:
        raise ValueError("A coverage curve is of one process. For several, use study.")
    return CoverageCurve(table, parameter, epsilon)


def batch_size_sweep(
    process: Any, *, n: Any, batch_sizes: Any, method: str = "mser", **options: Any
) -> pd.DataFrame:
    """A study's table against the batch size: of MSER's cut, or of an interval such as "obm".

    MSER is run with adjacent and with overlapping batches. `options` go to `study`.

    Examples
    --------
    >>> import labkit as lk
    >>> table = lk.batch_size_sweep(lk.Ramp(), n=1000, batch_sizes=[1, 5], replications=50, rng=1)
    >>> table[["batch_size", "overlapping"]].values.tolist()
    [[1, False], [1, True], [5, False], [5, True]]
    """
    grid: dict[str, Any] = {"batch_size": as_list(batch_sizes)}
    if method == "mser":
        grid["overlapping"] = [False, True]
    return study(process, n=n, methods=[(method, grid)], **options).to_frame()


def coverage_function(
    process: Any, *, n: Any, methods: Any, levels: Any = LEVELS, **options: Any
) -> pd.DataFrame:
    """A study's table of achieved coverage against the nominal level. `options` go to `study`.

    Examples
    --------
    >>> import labkit as lk
    >>> table = lk.coverage_function(lk.AR2(), n=500, methods="nobm", replications=100, rng=1)
    >>> table["coverage"].is_monotonic_increasing
    True
    """
    return study(process, n=n, methods=methods, level=levels, **options).to_frame()

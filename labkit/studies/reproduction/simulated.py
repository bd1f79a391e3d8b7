"""The figures that their papers simulated, by `study`. Tables of one experiment share its runs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from labkit.core.checks import FloatArray
from labkit.procedures.replications import replication_interval
from labkit.processes.base import Process
from labkit.studies.reproduction.published import Figure, make_process, parse_call
from labkit.studies.study import study

_COLUMNS = {"sd_of_truncation": "truncation_sd"}


def _label(figure: Figure) -> str:
    return f"{figure.method} {figure.parameter}"


def experiments(figures: Iterable[Figure]) -> list[list[Figure]]:
    """Groups that one study each can serve: one process, with the same methods at every n."""
    cells = defaultdict(list)
    for figure in figures:
        cells[figure.process, figure.n].append(figure)
    groups = defaultdict(list)
    for (process, _), cell in cells.items():
        groups[process, frozenset(map(_label, cell))].extend(cell)
    return list(groups.values())


def simulate(figures: Sequence[Figure], runs: int, **options: Any) -> list[tuple[float, float]]:
    """Our value of each figure of one experiment, and the standard error of the difference."""
    process = make_process(figures[0].process)
    together = figures[0].options.get("replications", 1)
    levels = sorted({figure.level for figure in figures if figure.level}) or [0.95]
    table = study(
        process if together == 1 else partial(_end_to_end, process, together),
        n=sorted({figure.length * together for figure in figures}),
        methods={_label(figure): _method(figure) for figure in figures},
        level=levels,
        mean=process.mean,
        replications=runs,
        progress=False,
        **options,
    ).to_frame()
    rows = {(row["n"], row["method"], row["level"]): row for row in table.to_dict("records")}
    return [
        _compare(figure, rows[figure.length * together, _label(figure), figure.level or levels[0]])
        for figure in figures
    ]


def _method(figure: Figure) -> Any:
    name, settings = parse_call(figure.method)
    if name == "weighted_replications":
        return partial(_weighted, figure.options["replications"])
    if name == "no truncation":
        return "iid"  # only its mean is read
    return name, settings | figure.options


def _end_to_end(process: Process, count: int, n: int, rng: np.random.Generator) -> FloatArray:
    """Several independent runs as one, which is what a study hands to a method."""
    return process.simulate(n // count, rng=rng, replications=count).ravel()


def _weighted(count: int, x: FloatArray, level: float) -> Any:
    return replication_interval(x.reshape(count, -1), level=level)


def _compare(figure: Figure, row: Mapping[Any, Any]) -> tuple[float, float]:
    assert figure.replications is not None
    ours, theirs = row["replications"], figure.replications
    if figure.measure == "sd_of_mean":
        value = math.sqrt(row["variance"])
        error = row["variance_se"] / (2 * value)
    else:
        column = _COLUMNS.get(figure.measure, figure.measure)
        value, error = row[column], row[f"{column}_se"]
    if figure.measure in ("coverage", "failure_rate"):
        # Pooled, so that a rate of 0 or 1 on one side still has an error.
        rate = (ours * value + theirs * figure.value) / (ours + theirs)
        counted = 1 - row["failure_rate"] if figure.measure == "coverage" else 1
        error = math.sqrt(rate * (1 - rate) / (ours * counted))
    # If the two experiments are the same, a run of theirs varies as much as a run of ours.
    return value, error * math.sqrt(1 + ours / theirs)

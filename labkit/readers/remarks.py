"""Signs that the rows, though read correctly, are not the series that the user has in mind."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from labkit.readers import names
from labkit.readers.cells import as_labels
from labkit.readers.ordering import Timing
from labkit.readers.output import Run
from labkit.readers.roles import Roles
from labkit.readers.table import Table
from labkit.readers.wording import listed, option, shown

_SAMPLE = 5000


def remarks(table: Table, column: str, run: Run, timing: Timing) -> Iterator[str]:
    """What the first rows of a run suggest."""
    values = run.values[:_SAMPLE]
    if len(values) >= 20 and (values[1:] > values[:-1]).all():
        yield f"{shown(column)} begins by only rising, as a clock or a running total does."
    if run.times is not None and not names.CALENDAR.search(names.words(str(timing.column))):
        _, rows = np.unique(run.times[:_SAMPLE], return_counts=True)
        if len(rows) >= 10 and rows[0] > 1 and (rows[:-1] == rows[0]).all():
            yield (
                f"Every {rows[0]:,} rows share their {shown(timing.column)}. If they are of "
                f"several series, part them with {option('where')} or {option('replication')}."
            )
    if not timing.weighted and _looks_like_level(table, column, run):
        yield (
            f"{shown(column)} looks like a level that persists in time, and a mean over rows "
            f"ignores how long each lasted. For its time average, use {option('time_weighted')}."
        )


def _looks_like_level(table: Table, column: str, run: Run) -> bool:
    """Whether weighting by time would matter, for what seems to be a count such as a queue's."""
    if run.times is None or len(run.times) < 3:
        return False
    values = run.values[:_SAMPLE]
    with np.errstate(over="ignore", invalid="ignore"):
        gaps, steps = np.diff(run.times[:_SAMPLE]), np.abs(np.diff(values))
        if np.allclose(gaps, gaps[0], rtol=1e-3, atol=0):
            return False
    words = names.words(column)
    if column in table.levels or (names.LEVEL.search(words) and not names.TIME.search(words)):
        return True
    counts = (values == np.round(values)).all()
    return bool(counts and (steps <= 1).mean() >= 0.9 and (steps == 1).mean() >= 0.25)


def pooling_notes(table: Table, roles: Roles, settled: list[Any]) -> list[str]:
    """A word on each column that may tell series apart: a few labels, or numbers in blocks."""
    sample = table.frame.iloc[:: max(1, len(table.frame) // 1009) | 1]
    notes = []
    for column in sample.columns[:50]:
        if column in (roles.replication, roles.time, *settled, *table.auxiliary):
            continue
        codes, labels = as_labels(sample[column])
        if not 2 <= len(labels) <= min(20, len(sample) / 5):
            continue
        in_blocks = np.count_nonzero(np.diff(codes)) < len(labels)
        numbering = column in roles.counters or names.RUN.fullmatch(names.words(column))
        if roles.replication and numbering:
            continue
        if in_blocks or column not in (*roles.values, *roles.others):
            notes.append(
                f"Rows with different {shown(column)} ({listed(labels, 4)}) are taken together. "
                f"To part them, use {option('where')} or {option('replication')}."
            )
    return notes[:3]

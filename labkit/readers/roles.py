"""What each column is for: the run number, the time, a counter, or a value worth analysing."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from labkit.core.checks import FloatArray
from labkit.readers import names, spelling
from labkit.readers.cells import as_labels, distinct_cells
from labkit.readers.clock import holds_moments
from labkit.readers.table import Table

_SAMPLE = 2000
_BLOCK = 10  # rows, the fewest that a run can be analysed from
_NUMBER_LIKE = re.compile(r"[-+−$€£]?[.,]?\d|true$|false$|=…$", re.I)


@dataclass(frozen=True)
class Roles:
    replication: str | None
    time: str | None
    counters: list[str]
    values: list[str]  # the plausible choices
    others: list[str]  # numbers too, but never chosen unasked


def find_roles(table: Table, replication: str | None = None, time: str | None = None) -> Roles:
    """Roles by name and by the first rows, around those that the user or the producer gave."""
    frame = table.frame
    replication = replication or table.replication or _run_column(frame)
    head = _first_run(frame, replication)
    rest = [name for name in frame.columns if name != replication]
    moments = [name for name in rest if holds_moments(head[name])]
    samples = {
        name: sample
        for name in rest
        if name not in moments and (sample := _numbers(table, head[name], frame[name])) is not None
    }
    clocks = [name for name in samples if _is_time(table, name, samples[name])]
    counters = [name for name in samples if _is_counter(name, samples[name])]
    if len(samples) == 1 and not names.COUNTER.fullmatch(names.words(next(iter(samples)))):
        clocks, counters = [], []  # the only numbers there are
    found = [name for name in _in_order(clocks, moments) if name not in table.auxiliary]
    time = time or table.time or next(iter(found), None)
    taken = {time, *clocks, *counters, *table.auxiliary, *table.settings}
    taken |= {name for name in samples if _is_label(name)}
    values = _grouped([name for name in samples if name not in taken])
    values.sort(key=lambda name: name in samples and len(np.unique(samples[name])) < 2)
    others = [name for name in samples if name not in values and name != time]
    others.sort(key=lambda name: name in counters or name in clocks)
    return Roles(replication, time, counters, values, others)


def _in_order(clocks: list[str], moments: list[str]) -> list[str]:
    """A plain 'time' is the best clock, then dates, then such as 'arrival time'."""
    plain = [name for name in clocks if names.CLOCK.fullmatch(names.words(name))]
    stamps = [name for name in moments if not names.DURATION.search(names.words(name))]
    return [*plain, *stamps, *clocks]


def _is_label(name: str) -> bool:
    return bool(
        names.RUN.fullmatch(names.words(name)) or names.SETTING.fullmatch(names.words(name))
    )


def _run_column(frame: pd.DataFrame) -> str | None:
    found = [name for name in frame.columns if names.RUN.fullmatch(names.words(name))]
    found.sort(key=lambda name: "seed" in names.words(name))
    # These names number rows as often as runs, so they count only if they stay put for a while.
    found += [
        name
        for name in frame.columns
        if names.MAYBE_RUN.fullmatch(names.words(name)) and _comes_in_blocks(frame[name])
    ]
    for name in found:
        cells = frame[name].iloc[:_SAMPLE].dropna()
        if len(cells) and (cells.dtype.kind != "f" or (cells == cells.round()).all()):
            return str(name)
    return None


def _comes_in_blocks(cells: "pd.Series[Any]") -> bool:
    codes = as_labels(cells.iloc[:_SAMPLE])[0]
    steps = np.diff(codes)
    blocks = 1 + np.count_nonzero(steps)
    return bool(len(codes) >= _BLOCK * blocks and codes.min() >= 0 and (steps >= 0).all())


def _first_run(frame: pd.DataFrame, replication: str | None) -> pd.DataFrame:
    """The first rows, of one run if that is long enough to judge by: runs may be interleaved."""
    if replication in frame.columns:
        head = frame.iloc[: 20 * _SAMPLE]
        own = as_labels(head[replication])[0] == 0
        if own.sum() >= 3:
            return head.iloc[np.flatnonzero(own)[:_SAMPLE]]
    return frame.iloc[:_SAMPLE]


def _numbers(table: Table, head: "pd.Series[Any]", whole: "pd.Series[Any]") -> FloatArray | None:
    """The first numbers of a column that is meant to hold numbers, with bad cells left out."""
    cells = head.dropna()
    if cells.empty:
        cells = whole.dropna().iloc[:_SAMPLE]
    if cells.dtype.kind == "m":
        cells = cells.dt.total_seconds()
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(np.float64) if len(cells) else None
    codes, found = distinct_cells(cells)
    texts = [str(cell) for cell in found]
    present = np.array([not spelling.is_missing(text) for text in texts], dtype=bool)[codes]
    alike = np.array([bool(_NUMBER_LIKE.match(text)) for text in texts], dtype=bool)[codes]
    if not present.any():  # marks for missing so far
        later = distinct_cells(whole)[1]
        return np.empty(0) if any(spelling.is_number(str(cell)) for cell in later) else None
    if 2 * alike.sum() < present.sum():
        return None
    mark = spelling.decimal_mark(texts) or table.decimal or "."
    numbers = np.array([spelling.to_number(text, mark) for text in texts], dtype=float)[codes]
    kept: FloatArray = numbers[~np.isnan(numbers)]
    return kept


def _steps(x: FloatArray) -> FloatArray:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.diff(x)


def _advances(x: FloatArray) -> bool:
    """Whether it mostly rises, as times do across restarts, or only ever falls."""
    steps = _steps(x)
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    return ups > 0 if not downs else ups >= 2 * downs + 1 + len(x) // 3 or (downs > 2 and not ups)


def _is_time(table: Table, name: str, x: FloatArray) -> bool:
    words = names.words(name)
    if not table.named and name == table.frame.columns[0]:
        steps = _steps(x)
        return _advances(x) and (steps < 0).sum() * 10 <= (steps > 0).sum()
    if names.DURATION.search(words) or not (
        names.TIME.search(words) or names.CALENDAR.fullmatch(words)
    ):
        return False
    # Beside other signs of order, a few ties (events at the same moment) say nothing.
    return _advances(x) or (_steps(x) < 0).sum() * 10 < (_steps(x) > 0).sum()


def _is_counter(name: str, x: FloatArray) -> bool:
    whole = bool(len(x)) and bool((x == np.round(x)).all())
    if names.COUNTER.fullmatch(names.words(name)):
        return whole or _advances(x)
    steps = _steps(x)
    if len(steps) < 2 or not np.isfinite(steps).all():
        return False
    step = np.median(steps)
    if whole and step > 0 and (steps > 0).all() and len(steps) >= 20 and step == 1:
        return True  # with gaps where rows were filtered out
    regular = np.abs(steps - step) <= 1e-6 * abs(step)
    restarts = (steps < 0) & (x[1:] == x[0])
    return bool(step > 0 and (regular | restarts).all()) or bool(step == -1 and regular.all())


def _grouped(values: list[str]) -> list[str]:
    """A wide table's replications are one choice, and their average is none."""
    groups = names.wide_groups(values)
    if not groups:
        return values
    members = {name for group in groups.values() for name in group}
    rest = [n for n in values if n not in members and not names.AVERAGE.fullmatch(names.words(n))]
    return [*groups, *rest]

"""From a table to one quantity, with its replications and times."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from labkit.core.checks import FloatArray
from labkit.readers import limits, names
from labkit.readers.cells import as_numbers, fault
from labkit.readers.clock import DateError, as_times
from labkit.readers.filters import check_one_series, filtered
from labkit.readers.ordering import Timing
from labkit.readers.output import Output, Run
from labkit.readers.remarks import pooling_notes, remarks
from labkit.readers.roles import Roles, find_roles
from labkit.readers.runs import Rows, split_runs
from labkit.readers.table import Table
from labkit.readers.wording import counted, listed, option, shown


def value_columns(table: Table) -> list[str]:
    """What a user could analyse, the likeliest first."""
    if table.parts:
        return list(table.parts)
    roles = find_roles(table)
    return [*roles.values, *roles.others]


def select(
    table: Table,
    *,
    column: str | None = None,
    replication: str | None = None,
    where: Mapping[str, object] | None = None,
    time: str | None = None,
    time_weighted: bool = False,
) -> Output:
    """One quantity of a table. The options are those of `labkit.read`."""
    if table.parts:
        column = _choose(table, column, list(table.parts))
        table = table.parts[column].noting(*table.notes)
    time_weighted = bool(time_weighted) or table.weighted
    table, settled = filtered(table, where)
    layout = _layout_word(table, replication)
    if replication is not None and not layout:
        replication = names.find_column(table, replication, "replication")
        settled.append(replication)
    time = None if time is None else names.find_column(table, time, "time")
    roles = find_roles(table, None if layout else replication, time)
    if layout == "rows":
        return _row_runs(table, column, time_weighted)
    column, span = _columns(table, roles, column)
    roles = _apart_from(roles, span, time, replication)

    notes = list(table.notes)
    series = {name: _values(table, name, notes) for name in span}
    check_one_series(table, ~np.isnan(series[span[0]]), [*settled, *span])
    timing = _timing(table, roles, time is not None, time_weighted, notes)
    groups: dict[str, Rows] = {"1": slice(None)}
    if layout != "none":
        groups = split_runs(table, roles, timing.times, [*settled, *span], notes)
    runs = timing.runs(_labelled(series, groups, notes), notes)
    notes += pooling_notes(table, roles, [*settled, *span])
    notes += remarks(table, column, runs[0], timing)
    used = timing.column if runs[0].times is not None else None
    return Output(column, runs, used, time_weighted, tuple(dict.fromkeys(notes)))


def _layout_word(table: Table, replication: str | None) -> str | None:
    """'none' or 'rows', unless a column has that name."""
    word = str(replication).lower()
    known = replication is not None and word in ("none", "rows")
    return word if known and not names.lookup(table, word) else None


def _choose(table: Table, column: str | None, choices: list[str]) -> str:
    if column is not None:
        return names.find_column(table, column, "column")
    if len(choices) == 1:
        return choices[0]
    if not choices:
        raise ValueError(
            f"None of the columns {listed(table.columns)} looks like a series of values. "
            f"Choose one with {option('column')}."
        )
    hint = ""
    if not table.named:
        hint = (
            f" If each column is a replication, choose {shown(f'{choices[0]}..{choices[-1]}')}; "
            f"if each row is one, give {option('replication')} as 'rows'."
        )
    raise ValueError(
        f"Several columns could be analysed: {listed(choices, 40)}. "
        f"Choose with {option('column')}.{hint}"
    )


def _columns(table: Table, roles: Roles, column: str | None) -> tuple[str, list[str]]:
    """The quantity's name, and its column or its column for each replication."""
    if column is None:
        column = _choose(table, None, roles.values)
    if isinstance(column, str) and (span := names.find_span(table, column)):
        return f"{span[0]}..{span[-1]}", span
    column = _choose(table, column, [])
    return column, [column]


def _apart_from(roles: Roles, span: list[str], time: str | None, replication: str | None) -> Roles:
    """What was chosen as the value has no other role."""
    for purpose, name in (("time", time), ("replication", replication)):
        if name in span:
            raise ValueError(
                f"{shown(name)} can't be both the value and the {purpose}. "
                f"Give another {option('column')} or {option(purpose)}."
            )
    return replace(
        roles,
        time=None if roles.time in span else roles.time,
        replication=None if roles.replication in span else roles.replication,
        counters=[name for name in roles.counters if name not in span],
    )


def _values(table: Table, column: str, notes: list[str]) -> FloatArray:
    cells = table.frame[column]
    values = as_numbers(table, cells, notes)
    if np.isfinite(values).all():
        return values
    if (infinite := np.isinf(values)).any():
        what = "and no mean can include that. Mend it, or leave it empty if it is missing."
        raise fault(table, cells, int(np.argmax(infinite)), what)
    if np.isnan(values).all():
        raise ValueError(f"Column {shown(column)} has no values. Give another {option('column')}.")
    return values


def _timing(table: Table, roles: Roles, stated: bool, weighted: bool, notes: list[str]) -> Timing:
    column = roles.time
    if column is None and weighted:
        steps = [name for name in roles.counters if names.STEP.fullmatch(names.words(name))]
        if not steps:
            raise ValueError(
                f"Weighting by time needs a time column, and none of {listed(table.columns)} "
                f"looks like one. Name it with {option('time')}."
            )
        column = steps[0]
    try:
        times = None if column is None else as_times(table, table.frame[column], notes)
    except DateError as error:
        if stated or weighted:
            raise
        notes.append(f"The rows are taken in the file's order. {error}")
        column, times = None, None
    return Timing(table, column, times, stated or column == table.time, weighted)


def _labelled(
    series: dict[str, FloatArray], groups: dict[str, Rows], notes: list[str]
) -> dict[str, tuple[FloatArray, Rows]]:
    if len(series) == 1:
        (values,) = series.values()
        return {label: (values, rows) for label, rows in groups.items()}
    notes.append(f"Each of the columns {listed(series, 5)} is a replication.")
    return {
        name if len(groups) == 1 else f"{name}, {label}": (values, rows)
        for name, values in series.items()
        for label, rows in groups.items()
    }


def _row_runs(table: Table, column: str | None, time_weighted: bool) -> Output:
    if time_weighted:
        raise ValueError(
            f"Rows that are replications have no times. Leave out {option('time_weighted')}."
        )
    limits.check_runs(len(table.frame))
    span = list(table.frame.columns)
    if column is not None:
        span = names.find_span(table, column) or [names.find_column(table, column, "column")]
    notes = [*table.notes, "Each row is a replication."]
    grid = np.column_stack([_values(table, name, notes) for name in span])
    if missing := int(np.isnan(grid).sum()):
        notes.append(f"Skipped {counted(missing, 'missing value')}.")
    runs = tuple(Run(str(i), row[~np.isnan(row)]) for i, row in enumerate(grid, 1))
    return Output(f"{span[0]}..{span[-1]}", runs, notes=tuple(notes))

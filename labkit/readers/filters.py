"""Keeping the rows of one series, where a table holds several."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labkit.readers import names, spelling
from labkit.readers.cells import as_label, as_labels
from labkit.readers.table import Table
from labkit.readers.wording import counted, listed, option, shown


def filtered(table: Table, where: Mapping[str, object] | None) -> tuple[Table, list[str]]:
    """The rows that meet every condition, and the columns that the conditions name."""
    if where is not None and not isinstance(where, Mapping):
        raise ValueError(f"where={where!r} does not fit. Use a dict, such as {{'server': 'A'}}.")
    given = [(names.find_column(table, key, "where"), v) for key, v in (where or {}).items()]
    columns = []
    for column, value in [*given, *table.usual_rows.items()]:
        if column in columns and column in table.usual_rows:
            continue
        wanted = list(value) if isinstance(value, list | tuple | set | range) else [value]
        keep = _matches(table, column, wanted)
        table = table.noting(
            f"Kept the {counted(int(keep.sum()), 'row')} of {len(keep):,} where {shown(column)} "
            f"is {' or '.join(shown(as_label(value)) for value in wanted)}.",
            frame=table.frame.loc[keep],
        )
        columns.append(column)
    return table, columns


def _matches(table: Table, column: str, wanted: list[Any]) -> NDArray[np.bool_]:
    codes, labels = as_labels(table.frame[column])
    chosen = []
    for value in wanted or [""]:
        label = as_label(value)
        found = [i for i, other in enumerate(labels) if other == label]
        found = found or [i for i, other in enumerate(labels) if _loose(other) == _loose(label)]
        if not found:
            raise ValueError(
                f"No row has {shown(label)} in {shown(column)}. With {option('where')}, give one "
                f"of: {listed(labels)}."
            )
        chosen += found
    return np.isin(codes, chosen)


def _loose(label: str) -> str:
    number = spelling.to_number(label, ",") if "," in label else None
    return label.casefold() if number is None else as_label(number)


def check_one_series(table: Table, present: NDArray[np.bool_], settled: list[Any]) -> None:
    """Refuse rows of different systems. A column that the user has named is theirs to mix."""
    named = [name for name in table.frame.columns if names.SETTING.fullmatch(names.words(name))]
    for column in dict.fromkeys([*table.settings, *named]):
        if column in settled:
            continue
        labels = as_labels(table.frame[column][present])[1]
        if len(labels) > 1:
            raise ValueError(
                f"The rows differ in {shown(column)}, which has {listed(labels)}. They are "
                f"neither one series nor replications of one. Keep one with {option('where')}, "
                f"such as {shown(f'{column}={labels[0]}')}."
            )


def parse_conditions(conditions: Iterable[str]) -> dict[str, list[str]]:
    """Values by column, from texts such as "desk=A". Several for one column mean any of them."""
    where: dict[str, list[str]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not (name.strip() and equals) or name[-1] in "<>!":
            raise ValueError(f"--where {condition!r} does not fit. Use COLUMN=VALUE.")
        where.setdefault(name.strip(), []).append(value)
    return where

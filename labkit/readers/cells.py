"""A column of cells as numbers. What is neither a number nor missing is an error with its place."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from labkit.core.checks import FloatArray
from labkit.readers import spelling
from labkit.readers.table import Table
from labkit.readers.wording import option, shown

_TRUTH = {"true": 1.0, "false": 0.0}


def distinct_cells(cells: "pd.Series[Any]") -> tuple[Any, list[Any]]:
    """A code for each row (−1 if empty), and the cells they stand for, in order of appearance."""
    try:
        codes, found = pd.factorize(cells)
    except TypeError:  # lists or dictionaries
        codes, found = pd.factorize(cells.map(str, na_action="ignore"))
    return codes, [cell.strip() if isinstance(cell, str) else cell for cell in found.tolist()]


def fault(table: Table, cells: "pd.Series[Any]", row: int, what: str) -> ValueError:
    """The error for one cell."""
    cell = cells.iloc[row]
    held = "nothing" if cell is None or cell is pd.NA or cell != cell else shown(cell)
    return ValueError(
        f"Column {shown(cells.name)} has {held} at {table.place} {cells.index[row]}, {what}"
    )


def as_numbers(table: Table, cells: "pd.Series[Any]", notes: list[str]) -> FloatArray:
    """The cells as floats, NaN where missing. Whatever took interpreting is added to `notes`."""
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(np.float64, na_value=np.nan)
    if cells.dtype.kind == "m":
        notes.append(f"The durations in {shown(cells.name)} are in seconds.")
        return as_numbers(table, cells.dt.total_seconds(), notes)
    codes, found = distinct_cells(cells)
    decimal = _decimal(table, cells, codes, found)
    values = [_number(cell, decimal) for cell in found]
    if all(str(cell).lower() in _TRUTH or _is_missing(cell) for cell in found):
        values = [_TRUTH.get(str(cell).lower(), np.nan) for cell in found]
    if None in values:
        bad = values.index(None)
        mend = "Mend it, or leave it empty if it is missing."
        if found[bad] == spelling.UNCALCULATED:
            mend = "It is a formula with no saved result: open the workbook in Excel and save it."
        elif isinstance(found[bad], str) and spelling.is_number(found[bad]):
            mend = f"The decimal mark was taken as {decimal!r}: mend the cell or give "
            mend += f"{option('decimal')}."
        raise fault(table, cells, int(np.argmax(codes == bad)), f"which is not a number. {mend}")
    for cell, value in zip(found, values, strict=True):
        if isinstance(cell, str) and spelling.is_ambiguous(cell):
            notes.append(f"In {shown(cells.name)}, {shown(cell)} was read as {shown(value)}.")
            break
    result: FloatArray = np.array([*values, np.nan])[codes]
    return result


def _is_missing(cell: object) -> bool:
    return isinstance(cell, str) and spelling.is_missing(cell)


def _number(cell: object, decimal: str) -> float | None:
    if isinstance(cell, str):
        return np.nan if spelling.is_missing(cell) else spelling.to_number(cell, decimal)
    if isinstance(cell, numbers.Real | Decimal):
        try:
            return float(cell)
        except OverflowError:
            return np.inf
    return None


def _decimal(table: Table, cells: "pd.Series[Any]", codes: Any, found: list[Any]) -> str:
    """The user's decimal mark, or the column's own, or the file's."""
    texts = [cell for cell in found if isinstance(cell, str)]
    if mark := table.options.decimal or spelling.decimal_mark(texts) or table.decimal:
        return mark
    doubtful = next(filter(spelling.is_ambiguous, texts), None)
    if doubtful is None:
        return "."
    raise fault(
        table,
        cells,
        int(np.argmax(codes == found.index(doubtful))),
        "and nothing shows whether that mark is for decimals or for thousands. "
        f"Give the decimal mark, '.' or ',', with {option('decimal')}.",
    )


def as_labels(cells: "pd.Series[Any]") -> tuple[Any, list[str]]:
    """A code for each row (−1 if empty) and the labels. 1, 1.0 and ' 1' are the same label."""
    codes, found = distinct_cells(cells)
    labels: dict[str, int] = {}
    merged = [
        labels.setdefault(label, len(labels)) if label else -1 for label in map(as_label, found)
    ]
    return np.array([*merged, -1], dtype=np.int32)[codes], list(labels)


def as_label(cell: object) -> str:
    """One spelling for cells that mean the same."""
    text = " ".join(str(cell).split())
    if text.lower() in _TRUTH:
        return text.lower()
    if text.isdecimal():  # a long seed would not survive being a float
        return text.lstrip("0") or "0"
    number = spelling.to_number(text, ".")
    return text if number is None else repr(number + 0.0).removesuffix(".0")

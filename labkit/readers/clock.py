"""A time column as numbers. Dates and clock times become seconds."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from labkit.core.checks import FloatArray
from labkit.readers import spelling
from labkit.readers.cells import as_numbers, distinct_cells, fault
from labkit.readers.table import Table
from labkit.readers.wording import option, shown

_DAY = 86_400.0


class DateError(ValueError):
    """Dates that can't be read with certainty. It matters only where the times are needed."""


def holds_moments(cells: "pd.Series[Any]") -> bool:
    """Whether the column is mostly dates or clock times."""
    if cells.dtype.kind in "biufmM":
        return cells.dtype.kind == "M"
    found = distinct_cells(cells.iloc[:200])[1]
    return 2 * sum(spelling.is_moment(str(cell)) for cell in found) > len(found)


def as_times(table: Table, cells: "pd.Series[Any]", notes: list[str]) -> FloatArray:
    """The times, NaN where missing. Dates and clock times count seconds from the first of them."""
    if cells.dtype.kind == "M":
        seconds = _elapsed(pd.DatetimeIndex(cells))
    elif holds_moments(cells) or table.options.date_format:
        seconds = _moments(table, cells, notes)
    else:
        times = as_numbers(table, cells, notes)
        infinite = np.isinf(times)
        return np.where(infinite, np.nan, times) if infinite.any() else times
    notes.append(f"{shown(cells.name)} is counted in seconds from its first row.")
    return seconds


def _elapsed(moments: pd.DatetimeIndex) -> FloatArray:
    return np.asarray((moments - moments.min()).total_seconds(), dtype=np.float64)


def _moments(table: Table, cells: "pd.Series[Any]", notes: list[str]) -> FloatArray:
    codes, found = distinct_cells(cells)
    texts = [_text(cell) for cell in found]
    first = next(filter(None, texts), "")
    is_clock = spelling.CLOCK.fullmatch(first) and not table.options.date_format
    readings = [np.array([_clock(text) for text in texts])] if is_clock else _dates(table, texts)
    failures = [np.isnan(reading) & np.array(texts, dtype=bool) for reading in readings]
    whole = [
        np.append(reading, np.nan)[codes]
        for reading, failed in zip(readings, failures, strict=True)
        if not failed.any()
    ]
    mend = f"Give a format such as '%d/%m/%Y %H:%M' with {option('date_format')}."
    if not whole:
        row = int(np.argmax(codes == np.argmax(min(failures, key=np.sum))))
        raise DateError(fault(table, cells, row, f"which was not understood as a time. {mend}"))
    falls = [int((np.diff(seconds) < 0).sum()) for seconds in whole]
    best, *others = (s for s, count in zip(whole, falls, strict=True) if count == min(falls))
    if any(not np.array_equal(best, other, equal_nan=True) for other in others):
        raise DateError(
            f"Column {shown(cells.name)} has dates such as {shown(first)}, in which either the "
            f"day or the month may come first. {mend}"
        )
    if is_clock:
        best = _past_midnight(best, notes)
    seconds: FloatArray = best - np.nanmin(best)
    return seconds


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        return str(datetime.timedelta(seconds=cell.total_seconds()))
    text = " ".join(str(cell).split())
    return "" if spelling.is_missing(text) else text


def _clock(text: str) -> float:
    match = spelling.CLOCK.fullmatch(text)
    if not match:
        return np.nan
    days, first, second, third, fraction, half = match.groups()
    hours, minutes, seconds = float(first), float(second), float(third or 0)
    if fraction and not third:  # 12:30.5 is minutes and seconds
        hours, minutes, seconds = 0.0, hours, minutes
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    seconds += float((fraction or "0").replace(",", "."))
    return _DAY * float(days or 0) + 3600 * hours + 60 * minutes + seconds


def _past_midnight(seconds: FloatArray, notes: list[str]) -> FloatArray:
    """Add a day where the clock falls back by nearly one. Any other fall is left to be seen."""
    steps = np.diff(seconds, prepend=seconds[0])
    usual = min(3 * np.nanmax(steps, initial=0), _DAY / 2)
    passed = (steps < 0) & (steps + _DAY > 0) & (steps + _DAY <= usual)
    if passed.any():
        notes.append("The clock was taken to pass midnight where it falls back by nearly a day.")
    result: FloatArray = seconds + _DAY * np.cumsum(passed)
    return result


def _dates(table: Table, texts: list[str]) -> list[FloatArray]:
    """The dates in seconds, once for each way in which they might be meant."""
    first = next(filter(None, texts), "")
    if table.options.date_format:
        formats = [table.options.date_format]
    elif re.match(r"\d{4}[-/.]", first):
        formats = ["ISO8601"]
    else:
        formats = _formats(first)
    return [_elapsed(pd.to_datetime(texts, errors="coerce", utc=True, format=f)) for f in formats]


def _formats(example: str) -> list[str]:
    """Day first and month first for a date in figures. With a month's name there is no doubt."""
    match = re.fullmatch(r"\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(?:(,? |T)(.+))?", example)
    if not match:
        return ["mixed"]
    mark, year, gap, clock = match.groups()
    rest = "%Y" if len(year) == 4 else "%y"
    if clock:
        half = re.search(r"( ?)[ap]m$", clock, re.I)
        rest += gap + ("%I:%M" if half else "%H:%M") + ":%S" * (clock.count(":") > 1)
        rest += ".%f" * ("." in clock) + (f"{half[1]}%p" if half else "")
    return [f"%d{mark}%m{mark}{rest}", f"%m{mark}%d{mark}{rest}"]

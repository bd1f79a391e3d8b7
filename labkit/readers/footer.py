"""Totals and remarks below the data."""

import re
from typing import Any

import numpy as np
import pandas as pd

from labkit.readers.layout import is_word
from labkit.readers.table import Table
from labkit.readers.wording import counted

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average|avg|median|m(in|ax)(imum)?|count"
    r"|sd|std|std?\.? ?dev\.?|standard deviation|variance):?",
    re.I,
)
_NEAR = 200  # rows
_ROUNDING = 5e-3  # of a total that is shown to three digits


def without_footer(table: Table) -> Table:
    """Leave out the totals and remarks below the data, and say so."""
    frame = table.frame
    end = len(frame)
    while end > max(1, len(frame) - 20) and _is_footer(frame, end - 1):
        end -= 1
    end -= _is_bare_total(frame.iloc[:end])
    if end == len(frame):
        return table
    return table.noting(
        f"Skipped {counted(len(frame) - end, 'row')} of totals or remarks below the data, "
        f"from {table.place} {frame.index[end]}.",
        frame=frame.iloc[:end],
    )


def _is_footer(frame: pd.DataFrame, row: int) -> bool:
    cells = frame.iloc[row].dropna()
    label = cells.iloc[0] if len(cells) else None
    if not isinstance(label, str) or not is_word(label := label.strip()):
        return False
    column = frame[cells.index[0]]
    earlier = [str(cell).strip() for cell in column.iloc[max(0, row - _NEAR) : row]]
    if _SUMMARY.fullmatch(label):
        return label not in earlier and frame.shape[1] > 1
    # In a single column only a gap and several words tell a remark from a bad cell.
    apart = frame.index[row] > frame.index[row - 1] + 1 and " " in label
    alone = frame.shape[1] > 1 and cells.index[0] == frame.columns[0]
    return len(cells) == 1 and (alone or apart) and label not in earlier


def _is_bare_total(frame: pd.DataFrame) -> bool:
    """Whether the last row has no label, and holds only the sums or the means of those above."""
    if len(frame) <= 10:
        return False
    cells, above, near = frame.iloc[-1].dropna(), frame.iloc[:-1], frame.iloc[-_NEAR:-1]
    if cells.empty or any(frame[name].dtype.kind not in "iuf" for name in cells.index):
        return False
    # An observation can equal either by chance, so the row must also stand out. The near rows
    # come first, which spares most files a pass over the rest.
    apart = frame.index[-1] > frame.index[-2] + 1 or len(cells) < near.count(axis=1).min()
    if not (apart or (_towers_over(cells, near) and _towers_over(cells, above))):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        sums = above[cells.index].astype(float).sum()
    totals = [sums, sums / above[cells.index].count()] if apart else [sums]
    return any(np.allclose(cells.astype(float), total, _ROUNDING, 0) for total in totals)


def _towers_over(cells: "pd.Series[Any]", rows: pd.DataFrame) -> bool:
    return all(abs(cell) / 3 > rows[name].abs().max() for name, cell in cells.items())

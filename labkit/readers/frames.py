"""Tables from DataFrames, Ciw's records and salabim's monitors."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from labkit.readers.load import interpreted
from labkit.readers.table import Table, make_table
from labkit.readers.wording import shown


def from_frame(frame: pd.DataFrame, note: str = "Read from a DataFrame.") -> Table:
    """An index that has a name or holds times is a column too."""
    timed = frame.index.dtype.kind in "mM"
    if timed or any(name is not None for name in frame.index.names):
        unnamed = timed and frame.index.name is None
        frame = frame.reset_index(names="time" if unnamed else None, allow_duplicates=True)
    labels = [
        " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
    ]
    numbered = frame.reset_index(drop=True)
    return interpreted(make_table(numbered, labels, place="position", notes=(note,)))


def from_ciw(records: Sequence[Any]) -> Table:
    return from_frame(pd.DataFrame(list(records)), "Read from Python objects.")


def from_salabim(monitor: Any) -> Table:
    name = monitor.name()
    try:
        times, values = monitor.tx(ex0=False, exoff=False, force_numeric=False)
    except NotImplementedError:
        raise ValueError(
            f"The monitor {shown(name)} keeps only statistics. Make it with stats_only=False."
        ) from None
    frame = pd.DataFrame({"time": list(times), "value": list(values)})
    table = make_table(frame, ["time", name], place="position")
    return interpreted(table.noting("Read from a salabim monitor.", time=table.columns[0]))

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
    """A level monitor is weighted by time, as salabim's own mean is."""
    name = monitor.name()
    if monitor.stats_only():
        raise ValueError(
            f"The monitor {shown(name)} keeps only statistics. Make it with stats_only=False."
        )
    # salabim has no public way to ask what kind of monitor it is.
    if not monitor._level and monitor._weight and set(monitor._weight) != {1}:
        raise ValueError(
            f"The monitor {shown(name)} has weighted tallies. Record a level with level=True."
        )
    times, values = (pd.Series(list(part)) for part in monitor.tx(force_numeric=False))
    notes = ["Read from a salabim monitor."]
    if monitor._level:
        off = values == monitor.off
        pauses = times.diff().where(off.shift(fill_value=False), 0.0)
        times -= pauses.cumsum()
        if pauses.sum() > 0:
            notes.append(f"The monitor was off for a time of {pauses.sum():g}, which is left out.")
        # The row that turns the monitor off for good still closes the last level.
        closing = off & ~off.shift(fill_value=True) & off[::-1].cummin()[::-1]
        values = values.mask(closing, values.shift())
        times, values = times[~off | closing], values[~off | closing]
    frame = pd.DataFrame({"time": times, "value": values})
    table = make_table(frame, ["clock" if name == "time" else "time", name], place="position")
    return interpreted(table.noting(*notes, time=table.columns[0], weighted=bool(monitor._level)))

"""Each replication's values in the order of time, without those that are missing."""

from dataclasses import dataclass

import numpy as np

from labkit.core.checks import FloatArray
from labkit.readers.cells import fault
from labkit.readers.output import Run
from labkit.readers.runs import Rows
from labkit.readers.table import Table
from labkit.readers.wording import counted, listed, option, shown


@dataclass(frozen=True)
class Timing:
    """A table's time column, if it has one, and what is asked of it."""

    table: Table
    column: str | None
    times: FloatArray | None
    trusted: bool  # named by the user or the producer, so rows may be sorted by it
    weighted: bool

    def runs(self, found: dict[str, tuple[FloatArray, Rows]], notes: list[str]) -> tuple[Run, ...]:
        """The runs, from each one's column and rows. All of them have times, or none has."""
        runs, empty, gaps = [], [], []
        for label, (values, rows) in found.items():
            missing = np.isnan(values[rows])
            if missing.any():
                positions = (
                    np.arange(*rows.indices(len(values))) if isinstance(rows, slice) else rows
                )
                gaps.append(positions[missing])
                rows = positions[~missing]
            if missing.all():
                empty.append(label)
            else:
                runs.append(self._run(label, values, rows, notes))
        if gaps:
            first = self.table.frame.index[min(gap[0] for gap in gaps)]
            notes.append(
                f"Skipped {counted(sum(map(len, gaps)), 'missing value')}, first at "
                f"{self.table.place} {first}." + " The level before each holds on." * self.weighted
            )
        if empty:
            notes.append(
                f"Skipped {counted(len(empty), 'replication')} with no values: {listed(empty)}."
            )
        if any(run.times is None for run in runs):
            return tuple(Run(run.label, run.values) for run in runs)
        return tuple(runs)

    def _run(self, label: str, column: FloatArray, rows: Rows, notes: list[str]) -> Run:
        values = column[rows]
        if self.times is None:
            return Run(label, values)
        times, name = self.times[rows], shown(self.column)
        if not (known := np.isfinite(times)).all():
            if self.weighted:
                raise self._fault(rows, int(np.argmin(known)), "but a level needs its time.")
            notes.append(f"Some rows have no {name}, so the file's order is kept.")
            return Run(label, values)
        falls = times[1:] < times[:-1]
        if not falls.any():
            return self._checked(Run(label, values, times))
        if not (times[1:] > times[:-1]).any():
            notes.append(f"{name} runs backwards, so the rows were reversed.")
            return self._checked(Run(label, values[::-1].copy(), times[::-1].copy()))
        if self.weighted:
            raise self._fault(
                rows,
                int(np.argmax(falls)) + 1,
                "which is earlier than the row before. Sort the rows or, if they are of several "
                f"series, part them with {option('replication')} or {option('where')}.",
            )
        if not self.trusted:
            notes.append(
                f"{name} is not in order, and the file's order is kept. "
                f"To sort by it, name it with {option('time')}."
            )
            return Run(label, values)
        notes.append(f"The rows were sorted by {name}.")
        order = np.argsort(times, kind="stable")
        return Run(label, values[order], times[order])

    def _checked(self, run: Run) -> Run:
        if self.weighted and run.times is not None and run.times[0] == run.times[-1]:
            raise ValueError(
                f"No time passes in replication {shown(run.label)}: {shown(self.column)} stays at "
                f"{shown(float(run.times[0]))}. Give another {option('time')}, or keep other rows "
                f"with {option('where')}."
            )
        return run

    def _fault(self, rows: Rows, row: int, what: str) -> ValueError:
        return fault(self.table, self.table.frame[self.column].iloc[rows], row, what)

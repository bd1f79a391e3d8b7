"""JaamSim's logs, in which a comment line opens each replication of each scenario."""

import re

import numpy as np

from labkit.readers.table import Table

_OPENING = re.compile(r"#+ SCENARIO (\S+) - REPLICATION (\d+) #+", re.I)


def recognises(table: Table) -> bool:
    return any(_OPENING.search(text) for _, text in table.comments)


def interpret(table: Table) -> Table:
    found = [(line, match) for line, text in table.comments if (match := _OPENING.search(text))]
    which = np.searchsorted([line for line, _ in found], table.frame.index)
    # Rows above the first such line are a run of their own.
    scenarios = np.array([found[0][1][1], *(match[1] for _, match in found)], dtype=object)
    runs = np.array([int(found[0][1][2]) - 1, *(int(match[2]) for _, match in found)])
    added = {"scenario": scenarios[which], "replication": runs[which]}
    frame = table.frame.assign(**{name: added[name] for name in added if name not in table.columns})
    note = "A JaamSim log: 'scenario' and 'replication' come from the lines that open each run."
    time = next((name for name in table.columns if "simtime" in name.casefold()), None)
    return table.noting(
        note, frame=frame, time=time, replication="replication", settings=("scenario",)
    )

"""OpenMM's state reports, some of whose columns are about the computer and not the system."""

from labkit.readers.table import Table

_PROGRESS = {"progress (%)", "speed (ns/day)", "elapsed time (s)", "time remaining"}


def recognises(table: Table) -> bool:
    return any(name.casefold() in _PROGRESS for name in table.columns)


def interpret(table: Table) -> Table:
    return table.noting(auxiliary=tuple(n for n in table.columns if n.casefold() in _PROGRESS))

"""What a reader hands on: one quantity, with its replications and times."""

from dataclasses import dataclass

from labkit.core.checks import FloatArray


@dataclass(frozen=True, eq=False)
class Run:
    """One replication. With `times`, a level holds from its own time to the next row's."""

    label: str
    values: FloatArray
    times: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Output:
    """One quantity of a simulation's output, as `labkit.analyze` accepts it."""

    column: str
    runs: tuple[Run, ...]
    time_column: str | None = None
    time_weighted: bool = False
    notes: tuple[str, ...] = ()

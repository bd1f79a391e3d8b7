"""The monitors of R's simmer: one table holds every resource, or every attribute."""

from labkit.readers.table import Table

_RESOURCES = {"resource", "time", "server", "queue", "capacity", "queue_size"}
_ATTRIBUTES = {"time", "name", "key", "value"}
_ARRIVALS = {"name", "start_time", "end_time", "activity_time"}


def recognises(table: Table) -> bool:
    found = {name.casefold() for name in table.columns}
    return any(kind <= found for kind in (_RESOURCES, _ATTRIBUTES, _ARRIVALS))


def interpret(table: Table) -> Table:
    def among(*wanted: str) -> tuple[str, ...]:
        return tuple(name for name in table.columns if name.casefold() in wanted)

    return table.noting(
        time=among("time", "start_time")[0],
        settings=among("resource", "key"),
        levels=among("server", "queue", "system", "capacity"),
        auxiliary=among("capacity", "queue_size", "limit", "end_time", "finished"),
    )

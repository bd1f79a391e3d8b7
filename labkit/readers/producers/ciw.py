"""Ciw's records: in order of departure, of all nodes, and of those who were never served too."""

from labkit.readers.table import Table


def recognises(table: Table) -> bool:
    return {"id_number", "node", "arrival_date", "waiting_time", "record_type"} <= {*table.columns}


def interpret(table: Table) -> Table:
    frame, notes = table.frame, ["Ciw's records: the value is 'waiting_time' unless one is chosen."]
    # A customer's records are adjacent, so one that comes again is from another run.
    ids = frame["id_number"]
    if ids[ids != ids.shift()].is_unique and frame["arrival_date"].dtype.kind in "if":
        frame = frame.sort_values(["arrival_date", "id_number"], kind="stable")
        notes.append("The records were put in order of arrival.")
    return table.noting(
        *notes,
        frame=frame,
        time="arrival_date",
        settings=("node",),
        auxiliary=tuple(name for name in table.columns if name != "waiting_time"),
        usual_rows={"record_type": "service"},
    )

"""LAMMPS logs: tables among free text, each from a line of names to a line 'Loop time'."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from labkit.readers import limits
from labkit.readers.source import Source
from labkit.readers.table import Table, make_table
from labkit.readers.wording import counted

_SIGN = re.compile(
    r"\A\s*LAMMPS \(|^(Per MPI rank memory|Memory usage per proc|Loop time of )", re.M
)
_AUXILIARY = {"table", "Elapsed", "Elaplong", "Dt", "CPU", "T/CPU", "S/CPU", "CPULeft"}


@dataclass
class _Thermo:
    """The output of one `run` or `minimize` command."""

    names: list[str]
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    skipped: int = 0


def recognises(source: Source) -> bool:
    return bool(_SIGN.search(source.head_text))


def load(source: Source) -> Table:
    found = list(_tables(source.document()))
    thermos = [thermo for thermo in found if thermo.rows]
    if not thermos:
        raise ValueError(
            f"{source.name} is a LAMMPS log with no table under a line that starts with 'Step'. "
            "Use thermo_style one or custom, with the step first."
        )
    names = {name for thermo in thermos for name in thermo.names}
    limits.check_values(sum(len(thermo.rows) for thermo in thermos), len(names))
    frames, stage, repeats = [], 0, 0
    for number, thermo in enumerate(thermos, 1):
        before = thermos[number - 2]
        gap = int(thermo.rows[0][0]) - int(before.rows[-1][0])
        continues = number > 1 and thermo.names == before.names and gap >= 0
        stage += not continues
        frame = _frame(thermo).assign(table=number, stage=stage)
        frames.append(frame.iloc[1:] if continues and gap == 0 else frame)
        repeats += continues and gap == 0
    frame = pd.concat(frames)
    notes = [f"Read as a LAMMPS log with {counted(len(thermos), 'table')}."]
    if stage < len(thermos):
        notes.append(
            "A table that continues the one before is joined to it; 'table' numbers them. "
            f"Skipped {counted(repeats, 'repeated step')}."
        )
    if skipped := sum(thermo.skipped for thermo in found):
        notes.append(f"Skipped {counted(skipped, 'line')} of messages or cut short in the tables.")
    return make_table(
        frame,
        frame.columns,
        notes=tuple(notes),
        decimal=".",
        time="Time" if all("Time" in thermo.names for thermo in thermos) else "Step",
        settings=("stage",),
        auxiliary=tuple(_AUXILIARY),
    )


def _tables(text: str) -> Iterator[_Thermo]:
    thermo = None
    lines = re.split(r"\r\n?|\n", text)
    for number, line in enumerate(lines, 1):
        cells = line.split()
        if cells[:1] == ["Step"] or line.startswith("Loop time"):
            if thermo:
                yield thermo
            thermo = _Thermo(cells) if cells[0] == "Step" else None
        elif thermo and cells:
            # LAMMPS ends every line, so a last one without an end was cut off.
            if not cells[0].isdecimal() or number == len(lines):
                thermo.skipped += 1
            elif len(cells) == len(thermo.names):
                thermo.lines.append(number)
                thermo.rows.append(cells)
            elif len(cells) > 1 and cells[1].isalpha() and cells[1] not in ("nan", "inf"):
                thermo.skipped += 1  # such as '12 atoms deleted'
            else:
                raise ValueError(
                    f"Line {number} has {counted(len(cells), 'cell')}, where its table has "
                    f"{len(thermo.names)}. Mend or remove the line."
                )
    if thermo:
        yield thermo


def _frame(thermo: _Thermo) -> pd.DataFrame:
    columns: dict[str, object] = {}
    for name, cells in zip(thermo.names, zip(*thermo.rows, strict=True), strict=True):
        try:
            columns[name] = np.array(cells, dtype=float)
        except ValueError:  # the bad cell is reported if its column is chosen
            columns[name] = np.array(cells, dtype=object)
    return pd.DataFrame(columns, index=pd.Index(thermo.lines))

"""GROMACS's `.xvg` files, whose names are in the plot's legends."""

import re

import numpy as np

from labkit.readers.table import Table, make_table

_LABEL = re.compile(r'@\s*(?:(s\d+)\s+legend|([xy]axis)\s+label)\s+"(.*)"')


def recognises(table: Table) -> bool:
    return not table.named and any(_LABEL.match(text) for _, text in table.comments)


def interpret(table: Table) -> Table:
    matches = filter(None, (_LABEL.match(text) for _, text in table.comments))
    labels = {match[1] or match[2]: match[3] for match in matches}
    keys = ["xaxis", *(f"s{i}" for i in range(len(table.columns) - 1))]
    if len(keys) == 2:
        labels.setdefault("s0", labels.get("yaxis", ""))
    named = make_table(table.frame, [labels.get(key) or key for key in keys])
    aliases = {key: [name] for key, name in zip(keys[1:], named.columns[1:], strict=True)}
    # An ampersand ends a set, and the next set is another quantity.
    ends = [line for line, text in table.comments if text == "&"]
    sets = np.searchsorted(ends, table.frame.index) + 1
    return table.noting(
        "An xvg file: the names are its legends, and s0, s1, … mean them too.",
        *named.notes,
        frame=named.frame.assign(set=sets) if sets[-1] > 1 else named.frame,
        named=True,
        aliases={**named.aliases, **aliases},
        time=named.columns[0],
        settings=("set",) if sets[-1] > 1 else (),
    )

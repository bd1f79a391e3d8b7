"""NetLogo's BehaviorSpace tables. The preamble has rows of numbers that could pass for data."""

from dataclasses import replace

from labkit.readers.formats import delimited
from labkit.readers.source import Source
from labkit.readers.table import Table


def recognises(source: Source) -> bool:
    return source.options.header is None and _header(source) > 1


def _header(source: Source) -> int:
    lines = source.head_text.lower().split("\n", 30)[:30]
    return next((i for i, line in enumerate(lines, 1) if "[run number]" in line), 0)


def load(source: Source) -> Table:
    line = _header(source)
    if "[step" not in source.head_text.lower().split("\n")[line - 1]:
        raise ValueError(
            f"{source.name} is BehaviorSpace's spreadsheet output. Choose its table output instead."
        )
    return delimited.load(replace(source, options=replace(source.options, header=line)))

"""From bytes to a table. A format is known by its content, never by the file's name."""

import gzip
import io
import zlib
from pathlib import Path
from typing import IO, Any, Protocol, cast

from labkit.readers import limits
from labkit.readers.formats import (
    delimited,
    json_text,
    lammps,
    netlogo,
    npy,
    omnetpp,
    parquet,
    xlsx,
)
from labkit.readers.producers import arena, ciw, gromacs, jaamsim, openmm, simmer, stan
from labkit.readers.producers import netlogo as behaviorspace
from labkit.readers.source import BLOCK, Options, Source
from labkit.readers.table import Table
from labkit.readers.wording import shown


class Format(Protocol):
    def recognises(self, source: Source) -> bool: ...
    def load(self, source: Source) -> Table: ...


class Producer(Protocol):
    def recognises(self, table: Table) -> bool: ...
    def interpret(self, table: Table) -> Table: ...


# The first that recognises the file reads it.
FORMATS: tuple[Format, ...] = (
    npy,
    parquet,
    xlsx,
    json_text,
    netlogo,
    lammps,
    omnetpp,
    delimited,
)
PRODUCERS: tuple[Producer, ...] = (
    gromacs,
    jaamsim,
    behaviorspace,
    simmer,
    stan,
    openmm,
    ciw,
    arena,
)

_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which could run any code",
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Excel workbook",
    (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "compressed, but not by gzip",
    (b"\x1f\x8b",): "compressed twice",
    (b"\x89HDF",): "an HDF5 file",
    (b"SQLite format",): "an SQLite database",
    (b"%PDF",): "a PDF document",
}


def load_bytes(content: bytes, name: str, **format_options: Any) -> Table:
    """The table in an upload. `name` is only for messages: no path is opened."""
    return load_stream(io.BytesIO(content), name, Options(**format_options))


def load_stream(stream: IO[bytes], name: str, options: Options, path: Path | None = None) -> Table:
    """The table in a seekable stream."""
    source = Source(shown(name), stream, stream.seek(0, io.SEEK_END), options, path)
    limits.check_bytes(source.size)
    if source.head.startswith(b"\x1f\x8b"):
        source = _unpacked(source)
    if source.size == 0:
        raise ValueError(f"{source.name} is empty. Check that the simulation wrote its output.")
    for starts, what in _REFUSED.items():
        if source.head.startswith(starts):
            raise ValueError(f"{source.name} is {what}. Save the data as CSV or xlsx.")
    table = next(form for form in FORMATS if form.recognises(source)).load(source)
    return interpreted(table)


def interpreted(table: Table) -> Table:
    """The table with what its producer, if one is recognised, means by it."""
    if not table.parts and table.frame.empty:
        raise ValueError("The table has no rows. Check that the simulation wrote its output.")
    if not table.named and len(table.frame) == 1 < table.frame.shape[1]:
        frame = table.frame.T.set_axis(["value"], axis=1).set_axis(range(1, table.frame.size + 1))
        return table.noting("Its one row is the series.", frame=frame, place="cell", named=True)
    producer = next((producer for producer in PRODUCERS if producer.recognises(table)), None)
    return producer.interpret(table) if producer else table


def _unpacked(source: Source) -> Source:
    """A gzip file's content, measured first without being kept: it may be enormous."""
    stream = gzip.GzipFile(fileobj=source.rewound(), mode="rb")
    size = lines = 0
    try:
        while block := stream.read(BLOCK):
            size, lines = size + len(block), lines + block.count(b"\n")
            limits.check_bytes(size)
            limits.check_values(lines - 1)
    except (OSError, EOFError, zlib.error):
        raise ValueError(
            f"{source.name} is a damaged or unfinished gzip file. Copy or write it again."
        ) from None
    return Source(source.name, cast(IO[bytes], stream), size, source.options)

"""`labkit reproduce`: the papers' tables, worked out again."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from labkit.core.files import write_whole

_DEFAULT = Path("reproduction.csv")


def reproduce(
    paper: Annotated[
        str | None,
        typer.Option(metavar="P", help="Only hwang, kevork, mokashi, sanchez-white or yousefi."),
    ] = None,
    table: Annotated[
        list[str] | None,
        typer.Option(metavar="T", help="Only this table of that paper; may be repeated."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Every figure, from a fifth of the runs.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(metavar="F", help=f"The CSV file to save; {_DEFAULT} by default.")
    ] = None,
) -> None:
    """Rerun the figures printed in the five source papers. Exit with 1 if they are not met."""
    from labkit.studies.reproduction import run
    from labkit.studies.reproduction.listing import listing
    from labkit.studies.reproduction.outcomes import faults

    # The work takes minutes, so a place that can't take its result is refused first.
    path = output or _DEFAULT
    _check_place(path)
    if output is None and path.exists() and not _starts_with(path, ",".join(run.COLUMNS)):
        raise ValueError(f"{path} exists, and is no earlier reproduction. Give --output a name.")
    found = run.reproduce(paper, table=table or None, quick=quick)
    try:  # saved before it is printed, since a reader such as `head` may close the pipe
        write_whole(path, found.to_csv(index=False, lineterminator="\n").encode("utf-8"))
    finally:
        print(listing(found))
    print(f"Saved as {path}.")
    if reasons := faults(found):
        print("The reproduction fails.", *reasons, sep="\n  ", file=sys.stderr)
        raise typer.Exit(1)


def _check_place(path: Path) -> None:
    folder = path.resolve().parent
    special = path.exists() and not path.is_file()
    if special or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(f"Cannot write {path}. Give --output a file in a folder you can write to.")


def _starts_with(path: Path, header: str) -> bool:
    with path.open("rb") as file:
        return file.read(len(header)) == header.encode()

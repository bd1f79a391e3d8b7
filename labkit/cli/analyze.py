"""`labkit analyze`: a file in, a verdict out."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from labkit.core.checks import check_level
from labkit.core.files import write_whole


def _text(placeholder: str, meaning: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=placeholder, help=meaning)
    return option


def analyze(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file, or - for standard input.")],
    column: Annotated[
        list[str] | None,
        _text("C", "The quantity; repeat it for several. FIRST..LAST: a replication a column."),
    ] = None,
    replication: Annotated[
        str | None, _text("C", "The column that numbers the runs, or 'rows', or 'none'.")
    ] = None,
    where: Annotated[
        list[str] | None, _text("C=V", "Keep the rows with this value; may be repeated.")
    ] = None,
    time: Annotated[str | None, _text("C", "The time column.")] = None,
    time_weighted: Annotated[
        bool, typer.Option("--time-weighted", help="Weight a level by how long it lasted.")
    ] = False,
    method: Annotated[str, _text("M", "auto, mser5, mser5y, nskart or kevork.")] = "auto",
    level: Annotated[float, _text("L", "The confidence level.")] = 0.95,
    truncate: Annotated[int | None, _text("N", "Drop this many observations a run.")] = None,
    precision: Annotated[
        str | None, _text("P", "The half-length wanted: absolute (0.1) or relative (5%).")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    report: Annotated[Path | None, _text("F", "Also write a self-contained HTML report.")] = None,
    separator: Annotated[str | None, _text("S", "A character, or tab, space or none.")] = None,
    decimal: Annotated[str | None, _text("MARK", "The decimal mark: . or ,")] = None,
    header: Annotated[int | None, _text("LINE", "The line of the names; 0 for none.")] = None,
    encoding: Annotated[str | None, _text("E", "The text's encoding, such as cp1250.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The workbook's sheet.")] = None,
    date_format: Annotated[str | None, _text("FORMAT", "Such as '%d/%m/%Y %H:%M'.")] = None,
) -> None:
    """Find the warm-up in a simulation's output, and give an interval for the steady-state mean."""
    from labkit.core.checks import check_choice
    from labkit.procedures.analyze import analyze as analyze_output
    from labkit.procedures.methods import METHODS
    from labkit.readers.filters import parse_conditions
    from labkit.readers.read import read

    # Reading may be slow, so what can be refused without the data is refused first.
    check_choice("method", method, METHODS)
    check_level(level)
    if report is not None:
        _check_report(report, file)
    outputs = read(
        file,
        column=column[0] if column and len(column) == 1 else column or None,
        replication=replication,
        where=parse_conditions(where or []),
        time=time,
        time_weighted=time_weighted,
        separator=separator,
        decimal=decimal,
        header=header,
        encoding=encoding,
        sheet=sheet,
        date_format=date_format,
    )
    result = analyze_output(outputs, method, level=level, truncate=truncate, precision=precision)
    if report is not None:
        from labkit.figures.report import report_html

        source = {"file": "standard input" if file == "-" else Path(file).name, "where": where}
        write_whole(report, report_html(result, source).encode("utf-8", "replace"))
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)


def _check_report(report: Path, file: str) -> None:
    if report.is_dir() or not report.resolve().parent.is_dir():
        raise ValueError(f"Cannot write {report}. Give --report a file in a folder that exists.")
    try:
        source = os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
        same = os.path.samestat(source, report.stat())
    except OSError:  # one of them does not exist
        return
    if same:
        raise ValueError(
            f"The report {report} would replace the input. Give --report another name."
        )

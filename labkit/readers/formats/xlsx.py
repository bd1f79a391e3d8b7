"""Excel workbooks. A formula counts by its saved result, and is an error if it has none."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from labkit.readers import limits, spelling
from labkit.readers.dialect import COMMENT
from labkit.readers.footer import without_footer
from labkit.readers.layout import SAMPLE_ROWS, Layout, find_layout
from labkit.readers.source import Source
from labkit.readers.table import Table, make_table
from labkit.readers.wording import counted, listed, option, shown

Cells = list[Any]


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PK\x03\x04")


def load(source: Source) -> Table:
    has_formulas, stale = _inspect(source)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which don't matter here
        book = _open(source, results=True)
        name = _choose_sheet(source, book)
        rows = dict(_rows(source, book[name]))
        if has_formulas:
            formulas = _rows(source, _open(source, results=False)[name])
            _mark_uncalculated(rows, formulas, stale)
    layout = _layout(rows.items(), source.options.header)
    if layout is None:
        raise ValueError(
            f"Sheet {shown(name)} has no rows of numbers near its top. Give another "
            f"{option('sheet')}, or the row of the names with {option('header')}."
        )
    if layout.doubt:
        raise ValueError(layout.doubt)
    return without_footer(_table(source, name, rows, layout))


def _damaged(source: Source) -> ValueError:
    return ValueError(f"{source.name} is a damaged workbook. Open it and save it again.")


def _inspect(source: Source) -> tuple[bool, bool]:
    """Whether there are formulas, and whether their saved results are mere placeholders."""
    try:
        archive = zipfile.ZipFile(source.rewound())
        # zipfile never unpacks more than an entry declares.
        limits.check_bytes(sum(entry.file_size for entry in archive.infolist()), document=True)
        parts = [name for name in archive.namelist() if name.endswith(".xml")]
        if "xl/workbook.xml" not in parts:
            raise ValueError(
                f"{source.name} is a zip archive, but no xlsx workbook. Unpack it, or save the "
                "data as xlsx, CSV or .npy."
            )
        sheets = (archive.read(name) for name in parts if "worksheets/" in name)
        formulas = any(re.search(rb"[/:]f>", xml) for xml in sheets)
        return formulas, b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    except ValueError:
        raise
    except Exception:  # zipfile, zlib and their kin each have errors of their own
        raise _damaged(source) from None


def _open(source: Source, *, results: bool) -> Any:
    import openpyxl

    try:
        return openpyxl.load_workbook(
            source.rewound(), read_only=True, data_only=results, keep_links=False
        )
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise _damaged(source) from None


def _rows(source: Source, sheet: Any) -> Iterator[tuple[int, Cells]]:
    """The rows that hold anything, with their numbers."""
    sheet.reset_dimensions()  # some writers state a wrong size, which would cut the sheet short
    rows, width = sheet.iter_rows(values_only=True), 1
    for number in range(1, 2**20 + 2):
        try:
            cells = list(next(rows))
        except StopIteration:
            return
        except Exception:
            break
        width = max(width, len(cells))
        limits.check_values(number, width)
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            yield number, cells
    raise _damaged(source)


def _choose_sheet(source: Source, book: Any) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if (wanted := source.options.sheet) is not None:
        same = [t for t in titles if t.strip().casefold() == str(wanted).strip().casefold()]
        if not same:
            raise ValueError(
                f"There is no sheet {shown(wanted)}. With {option('sheet')}, give one of: "
                f"{listed(titles)}."
            )
        return same[0]
    counts = {
        title: sum(
            any(spelling.is_number(_text(cell)) for cell in cells)
            for _, cells in islice(_rows(source, book[title]), 100)
        )
        for title in titles
    }
    most = max(counts.values(), default=0)
    full = [title for title in titles if counts[title] >= min(most, 10)]  # not a cover or notes
    if not full:
        raise _damaged(source)
    if len(full) > 1 and most:
        raise ValueError(
            f"Several sheets hold data: {listed(full)}. Choose with {option('sheet')}."
        )
    return full[0]


def _mark_uncalculated(
    rows: dict[int, Cells], formulas: Iterator[tuple[int, Cells]], stale: bool
) -> None:
    """Programs that write formulas leave their results empty or 0, for Excel to work out."""
    places = [
        (number, place)
        for number, cells in formulas
        for place, cell in enumerate(cells)
        if hasattr(cell, "ref") or (isinstance(cell, str) and cell.startswith("="))
    ]
    for number, place in places:
        cells = rows.setdefault(number, [])
        cells += [None] * (place + 1 - len(cells))
    results = [rows[number][place] for number, place in places]
    # Once a workbook has been calculated, an empty result is a formula that gave "".
    if all(result is None or (stale and result == 0) for result in results):
        for number, place in places:
            rows[number][place] = spelling.UNCALCULATED


def _text(cell: object) -> str:
    if cell == spelling.UNCALCULATED:
        return "0.5"  # it stands where a number will
    return "" if cell is None else str(cell).strip()


def _is_comment(cells: Cells) -> bool:
    return isinstance(cells[0], str) and bool(COMMENT.match(cells[0])) and len(cells) == 1


def _layout(rows: Any, header: int | None) -> Layout | None:
    wanted = (row for row in sorted(rows) if row[0] >= (header or 0) and not _is_comment(row[1]))
    sample = [(number, list(map(_text, cells))) for number, cells in islice(wanted, SAMPLE_ROWS)]
    width = max((len(cells) for _, cells in sample), default=0)
    padded = [(number, cells + [""] * (width - len(cells))) for number, cells in sample]
    return find_layout([row for row in padded if any(row[1])], header)


def _table(source: Source, name: str, rows: dict[int, Cells], layout: Layout) -> Table:
    below = {number: rows[number] for number in sorted(rows) if number >= layout.start}
    comments = tuple((number, cells[0]) for number, cells in below.items() if _is_comment(cells))
    sections = tuple(number for number, cells in below.items() if cells == rows.get(layout.header))
    for number in (*sections, *dict(comments)):
        del below[number]
    # In a column of numbers, TRUE is a fault, and pandas would take it for 1.
    grid = [[str(c) if isinstance(c, bool) else c for c in cells] for cells in below.values()]
    frame = pd.DataFrame(grid, index=pd.Index(list(below)))
    names = layout.names and (layout.names + [""] * frame.shape[1])
    frame = frame.reindex(columns=range(max(frame.shape[1], layout.width)))
    how = f"names in row {layout.header}" if names else "no names"
    notes = [f"Read sheet {shown(name)} of a workbook, {how}."]
    if skipped := max(rows) - len(below) - bool(names):
        notes.append(f"Skipped {counted(skipped, 'row')} of titles, comments, headers or nothing.")
    return make_table(
        frame,
        names[: frame.shape[1]] if names else None,
        place="row",
        options=source.options,
        comments=comments,
        sections=sections,
        notes=tuple(notes),
    )

"""The workbook's formulas, calculated by LibreOffice on pasted columns."""

import csv
import io
import re
import subprocess
import zipfile

import openpyxl
import pytest

import labkit as lk
from labkit import portable
from labkit.portable.workbook import MAX_BATCHES

SERIES = ["queue", "offset", "huge", "tiny", "never settles", "constant", "tie", "shortest"]
FULL = lk.AR1(phi=0.995).simulate(2 * MAX_BATCHES + 1, rng=1).round(6).tolist()
REFUSED = {
    "empty": ([], 5, "Paste a run"),
    "word": (["wait", *range(8), "n/a", *range(8)], 5, "Row 10 of Data is not a number"),
    "gap": ([*range(8), None, *range(8)], 5, "Row 9 of Data is not a number"),
    "batch size": (list(range(20)), 2.5, "whole batch size from 1 to 10"),
    "too long": ([*FULL, 0], 2, "batch size of at least 3"),
}


def paste(path, cells, size):
    """Save the workbook with a column pasted in. Its large sheet is copied, not parsed."""
    pasted = openpyxl.Workbook()
    for cell in cells:
        pasted.active.append([cell])
    pasted.save(other := io.BytesIO())
    with zipfile.ZipFile(io.BytesIO(portable.content("mser.xlsx"))) as original:
        parts = {name: original.read(name) for name in original.namelist()}
    front = "xl/worksheets/sheet1.xml"
    assert parts[front].count(b"<v>5</v>") == 1
    parts["xl/worksheets/sheet2.xml"] = zipfile.ZipFile(other).read(front)
    parts[front] = parts[front].replace(b"<v>5</v>", f"<v>{size}</v>".encode())
    # A short run uses few of the rows of batches, and the rest take long to load.
    unused = rf'<row r="{len(cells) + 20}".*</row>'.encode()
    parts["xl/worksheets/sheet3.xml"] = re.sub(unused, b"", parts["xl/worksheets/sheet3.xml"])
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)


@pytest.fixture(scope="module")
def columns(cases):
    found = {name: (cases[name][0].tolist(), cases[name][1]) for name in SERIES}
    return found | {"full, with a name": (["wait", *FULL], 2)}


@pytest.fixture(scope="module")
def shown(program, tmp_path_factory, columns):
    """The front sheet's values by their labels, for each column."""
    office, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("workbooks")
    every = columns | REFUSED
    for name, (cells, size, *_) in every.items():
        paste(folder / f"{name}.xlsx", cells, size)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "csv", *folder.glob("*.xlsx")]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    sheets = {name: (folder / f"{name}.csv").read_text().splitlines() for name in every}
    return {name: dict(row[:2] for row in csv.reader(rows)) for name, rows in sheets.items()}


def test_the_cut_and_the_mean(shown, columns, agrees):
    for name, (cells, size) in columns.items():
        sheet, x = shown[name], cells[isinstance(cells[0], str) :]
        assert int(sheet["Observations"]) == len(x)
        point, mean = int(sheet["Observations to drop"]), float(sheet["Mean of the rest"])
        agrees(name, x, size, point, mean, sheet["Status"] != "OK")
    least = lk.mser(columns["queue"][0]).statistic[:200].min()
    assert float(shown["queue"]["Least MSER"]) == pytest.approx(least)


def test_bad_input_gets_its_reason_and_no_result(shown):
    for name, (_, _, reason) in REFUSED.items():
        assert reason in shown[name]["Status"], name
        assert shown[name]["Observations to drop"] == shown[name]["Mean of the rest"] == ""

"""Reading and analysing a clean CSV of ten million rows, beside `pandas.read_csv` alone.

Run it with `python benchmarks/reading.py [ROWS]`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import report, side_by_side

import labkit as lk

# The whole command in a process of its own, since pandas' parser allocates unseen by Python.
COMMAND = """
import atexit, pathlib, sys
from labkit.cli import main

def peak():
    if sys.platform == "linux":  # there, getrusage may report the parent's peak
        status = pathlib.Path("/proc/self/status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])
    if sys.platform == "win32":
        return __import__("psutil").Process().memory_info().peak_wset
    return __import__("resource").getrusage(0).ru_maxrss

atexit.register(lambda: print(peak()))
main()
"""


def measure(what, path):
    ours, theirs = side_by_side(
        lambda: lk.analyze(lk.read(path)), lambda: pd.read_csv(path), repeats=15
    )
    report(f"Read and analyse {what}, against `pandas.read_csv`", ours / theirs, 1.5)
    printed = subprocess.check_output([sys.executable, "-c", COMMAND, "analyze", path])
    report(f"Peak memory of `labkit analyze` on {what}", int(printed.split()[-1]) / 1e9, 1, " GB")


def main(rows):
    frame = pd.DataFrame(
        {
            "customer": np.arange(1, rows + 1),
            "time": np.random.default_rng(1).exponential(1 / 0.9, rows).cumsum().round(6),
            "wait": lk.MM1(rho=0.9).simulate(rows, rng=2).round(6),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "waits.csv")
        for columns, what in ((["wait"], "one column"), (list(frame), "three columns")):
            frame.to_csv(path, columns=columns, index=False)
            measure(f"{rows:,} rows of {what}", path)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10**7)

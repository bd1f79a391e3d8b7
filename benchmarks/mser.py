"""MSER-5 beside kim-convergence's, its extra memory, and the time to import labkit.

Run it with `python benchmarks/mser.py`.
"""

import subprocess
import sys
from functools import partial

from kim_convergence import ucl
from timing import peak_bytes, report, side_by_side

import labkit as lk


def cut(n):
    x = lk.AR1().simulate(n, rng=1)
    ours, theirs = partial(lk.mser, x, rule="reject"), partial(ucl.mser_m, x)
    if ours().point != theirs()[1]:
        sys.exit("The two cuts differ, so their times do not compare.")
    mine, other = side_by_side(ours, theirs, repeats=21)
    report(f"MSER-5 on {n:,} points, to kim-convergence's `mser_m`", mine / other, 0.5)
    report(f"Its extra memory on {n:,} points, to the series' size", peak_bytes(ours) / x.nbytes, 1)


def imports():
    # The names load on first use, so the bare import alone would say little.
    codes = ["import scipy.stats", "import labkit", "import labkit; labkit.mser(range(100))"]
    commands = [partial(subprocess.run, [sys.executable, "-c", c], check=True) for c in codes]
    scipy, bare, used = side_by_side(*commands, repeats=5)
    report("`import labkit`, to `import scipy.stats`", bare / scipy, 1)
    report("The import and a first `mser`, to the same", used / scipy, 1)


if __name__ == "__main__":
    cut(10**6)
    cut(10**7)
    imports()

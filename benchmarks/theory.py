"""How the cost of a bias indicator curve grows with the run.

Run it with `python benchmarks/theory.py`. An n × n matrix would make each ratio 100.
"""

from functools import partial

import numpy as np
from timing import report, side_by_side

import labkit as lk
from labkit.theory.expectations import EXPECTATIONS


def curve(process, n, method):
    keyword = "window" if method == "spectral" else "batch_size"
    sizes = np.linspace(2, n // 2, 200).astype(int)
    return partial(lk.bias_indicator, process, n, method, **{keyword: sizes})


def curves():
    for process in (lk.MM1(), lk.AR1(), lk.AR2()):
        for method in EXPECTATIONS:
            short, long = side_by_side(
                curve(process, 10_000, method), curve(process, 100_000, method), repeats=31
            )
            name = type(process).__name__
            report(f"200 points of {method} on {name}, n = 100,000 to 10,000", long / short, 15)


if __name__ == "__main__":
    curves()

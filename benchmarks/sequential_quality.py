"""Coverage at the stop of `run_until_precise`, beside MSER-5Y's rule: the table of docs/monitor.md.

python benchmarks/sequential_quality.py [RUNS]
"""

import sys

import numpy as np
from auto_suite import YOUSEFI
from tables import header, row

import labkit as lk

SEED = 70_000_000


def source(simulate, seed):
    """A function that gives the next n of one run, as a longer run extends a shorter."""
    run, used = np.empty(0), 0

    def more(n):
        nonlocal run, used
        used += n
        if used > len(run):
            run = simulate(2 * used, seed)
        return run[used - n : used]

    return more


def at_the_stop(simulate, mean, precision, method, runs, seed=SEED):
    """The coverage of a 90% interval, the mean length, and the share that spent the budget."""
    options = {"precision": precision, "method": method, "level": 0.9}
    stops = (lk.run_until_precise(source(simulate, seed + i), **options) for i in range(runs))
    rows = [(one.low <= mean <= one.high, one.n, one.stopped == "budget") for one in stops]
    return np.mean(rows, axis=0)


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 1000
    header("Process", "Precision", "Covers", "Mean length", "MSER-5Y covers", "Mean length")
    spent = 0.0
    for i, (name, (simulate, mean)) in enumerate(YOUSEFI.items()):
        for precision in ("10%", "5%"):
            texts = []
            for method in ("auto", "mser5y"):
                found = at_the_stop(simulate, mean, precision, method, runs, SEED + i * runs)
                texts += [f"{100 * found[0]:.1f}", f"{round(found[1], -2):,.0f}"]
                spent += found[2] * runs
            row(name, precision, *texts)
    print(f"\nRuns that spent the budget: {spent:.0f}")

"""What a monitor costs a running simulation, in time and in memory."""

import numpy as np
from timing import peak_bytes, report, side_by_side

import labkit as lk


def append_each(values):
    store = []
    for value in values:
        store.append(value)


def add_each(values):
    monitor = lk.Monitor()
    for value in values:
        monitor.add(value)


def fill(portion, timed):
    monitor, times = lk.Monitor(), np.arange(float(len(portion)))
    for _ in range(10**8 // len(portion)):
        if timed:
            monitor.add_level(times, portion)
            times += len(portion)
        else:
            monitor.add(portion)
    assert monitor.n == 10**8


if __name__ == "__main__":
    x = lk.MM1(rho=0.9).simulate(1_000_000, rng=1)
    for kind, values in (("float", x.tolist()), ("NumPy float", list(x))):
        ours, bare = side_by_side(lambda v=values: add_each(v), lambda v=values: append_each(v))
        report(f"`Monitor.add` of a {kind}, over `list.append`", ours / bare, 10)
    for kind, timed in (("tallies", False), ("levels", True)):
        peak = peak_bytes(lambda timed=timed: fill(x[:10_000], timed))
        report(f"A monitor's peak memory over 10⁸ {kind}", peak / 1e6, 2, " MB")

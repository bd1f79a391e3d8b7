"""Side-by-side measurement, shared by the benchmarks."""

import time
import tracemalloc
from statistics import median


def side_by_side(*functions, repeats=7):
    """Median seconds of each function. They take turns, so that a busy moment hits all alike."""
    times = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, seconds in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            seconds.append(time.perf_counter() - start)
    return [median(seconds[1:]) for seconds in times]  # the first turn warms the caches


def peak_bytes(function):
    """The most memory that Python and NumPy held at once during the call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(what, measured, target, unit="×"):
    """Print a row of a Markdown table: what was measured, its upper limit, and whether it holds."""
    outcome = "met" if measured <= target else "**missed**"
    print(f"| {what} | {measured:.3g}{unit} | {target:g}{unit} | {outcome} |", flush=True)

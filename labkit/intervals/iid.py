"""The textbook interval, which takes the observations to be independent."""

from labkit.intervals.base import Estimate, Method, Runs, sum_of_squares


def _estimate(runs: Runs) -> Estimate:
    n = runs.z.shape[1]
    return Estimate(sum_of_squares(runs.z) / (n * (n - 1)), n - 1)


IID = Method("Independent observations", _estimate)

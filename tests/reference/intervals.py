"""Each interval method and older warm-up rule as its definition reads. Estimators give (V, df)."""

import math
from statistics import fmean, variance

import numpy as np
from scipy import linalg, stats


def split(x, k, m=None):
    m = m or len(x) // k
    kept = list(x[len(x) - k * m :])
    return [kept[j * m : (j + 1) * m] for j in range(k)], m


def path(batch):
    return [j * (fmean(batch) - fmean(batch[:j])) for j in range(1, len(batch) + 1)]


def gamma(x, s):
    mean = fmean(x)
    return sum((x[t] - mean) * (x[t + s] - mean) for t in range(len(x) - s)) / len(x)


def iid(x):
    return variance(x) / len(x), len(x) - 1


def nobm(x, k, m=None):
    return variance([fmean(batch) for batch in split(x, k, m)[0]]) / k, k - 1


def area(x, k, m=None):
    batches, m = split(x, k, m)
    return 12 * sum(sum(path(batch)) ** 2 for batch in batches) / (k * m * k * (m**3 - m)), k


def maximum(x, k, m=None):
    batches, m = split(x, k, m)
    total = 0
    for batch in batches:
        heights = path(batch)[:-1]
        place = heights.index(max(heights)) + 1
        total += max(heights) ** 2 / (place * (m - place))
    return m * total / (3 * k * k * m), 3 * k


def nobm_area(x, k, m=None):
    return (k * area(x, k, m)[0] + (k - 1) * nobm(x, k, m)[0]) / (2 * k - 1), 2 * k - 1


def nobm_maximum(x, k, m=None):
    return (3 * k * maximum(x, k, m)[0] + (k - 1) * nobm(x, k, m)[0]) / (4 * k - 1), 4 * k - 1


def obm(x, m):
    n, mean = len(x), fmean(x)
    total = sum((fmean(x[i : i + m]) - mean) ** 2 for i in range(n - m + 1))
    return m * total / (n * (n - m + 1)), 1.5 * (n / m - 1)


def spectral(x, w):
    total = sum((1 + math.cos(math.pi * s / w)) / 2 * gamma(x, s) for s in range(1, w))
    return (gamma(x, 0) + 2 * total) / (len(x) - w), 1.33 * len(x) / w


def bartlett(x, m):
    total = sum((1 - s / m) * gamma(x, s) for s in range(1, m))
    return (gamma(x, 0) + 2 * total) / (len(x) - m + 1), 1.5 * (len(x) / m - 1)


def yule_walker(x, q):
    """The c₀ … cₚ and the innovation variance at Fishman's order, each order solved afresh."""
    g = np.array([gamma(x, s) for s in range(q + 1)])
    fits = [np.ones(1)] + [
        np.append(1, -np.linalg.solve(linalg.toeplitz(g[:p]), g[1 : p + 1]))
        for p in range(1, q + 1)
    ]
    noise = [c @ g[: len(c)] for c in fits]
    for p in range(q):
        if len(x) * (1 - noise[q] / noise[p]) <= stats.chi2.ppf(0.95, q - p):
            return fits[p], noise[p]
    return fits[q], noise[q]


def autoregressive(x, q):
    c, noise = yule_walker(x, q)
    n, p = len(x), len(c) - 1
    df = n * sum(c) / (2 * sum((p - 2 * s) * c[s] for s in range(p + 1))) if p else n - 1
    return noise / (n * sum(c) ** 2), df


def heidelberger_welch(x, points, degree=2):
    n = len(x)

    def periodogram(j):
        return abs(sum(x[t] * np.exp(-2j * np.pi * t * j / n) for t in range(n))) ** 2 / n

    js = range(1, points + 1)
    logs = [math.log((periodogram(2 * j - 1) + periodogram(2 * j)) / 2) + 0.270 for j in js]
    design = np.array([[((4 * j - 1) / (2 * n)) ** r for r in range(degree + 1)] for j in js])
    inverse = np.linalg.inv(design.T @ design)
    spread = 0.645 * inverse[0, 0]
    return math.exp((inverse @ design.T @ logs)[0] - spread / 2) / n, 2 / (math.exp(spread) - 1)


def regenerative(x, state, jackknife):
    """The centre, V and df."""
    cycles = []
    for value in x:
        if value == state:
            cycles.append([])
        if cycles:
            cycles[-1].append(value)
    cycles.pop()
    c = len(cycles)

    def ratio(some):
        return sum(map(sum, some)) / sum(map(len, some))

    centre = ratio(cycles)
    if jackknife:
        pseudo = [c * centre - (c - 1) * ratio(cycles[:j] + cycles[j + 1 :]) for j in range(c)]
        return fmean(pseudo), variance(pseudo) / c, c - 1
    residuals = [sum(cycle) - centre * len(cycle) for cycle in cycles]
    return centre, variance(residuals) / (c * fmean(map(len, cycles)) ** 2), c - 1


def conway(x):
    return next((i for i in range(len(x)) if x[i] not in (min(x[i:]), max(x[i:]))), None)


def gafarian(x):
    return next((i for i in range(1, len(x)) if min(x[:i]) < x[i] < max(x[:i])), None)


def fishman(x, crossings):
    """For whole numbers, so that a tie with the running mean is exact."""
    side = 0
    for i, value in enumerate(x):
        now = np.sign(value * (i + 1) - sum(x[: i + 1]))
        crossings -= now * side < 0
        side = now or side
        if crossings == 0:
            return i
    return None


def weighted_test(x, v):
    n = len(x)
    total = sum((1 - j / n) * height for j, height in enumerate(path(x), 1))
    return math.sqrt(45) * total / (n * n * math.sqrt(v))


def maximum_test(x, v):
    n, heights = len(x), path(x)[:-1]
    t = (heights.index(max(heights)) + 1) / n
    return max(heights) ** 2 / (3 * n * n * v * t * (1 - t))

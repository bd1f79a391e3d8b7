import math

import numpy as np
import pytest
from scipy import integrate, linalg

import labkit as lk

LOADS = [0.05, 0.2, 0.5, 0.8, 0.9, 0.95, 0.99, 0.995]


def daley(rho, lag):
    """His integral as printed, by adaptive quadrature on pieces that close in on its peak."""
    a = 4 * rho / (1 + rho) ** 2

    def integrand(v):  # t = a − v², which removes the root at the end
        t = a - v * v
        return 2 * v * v * max(t, 0) ** (lag + 1.5) / (1 - t) ** 3

    edges = [0, *np.geomspace(1e-5, math.sqrt(a), 25)]
    pieces = [integrate.quad(integrand, *edges[i : i + 2])[0] for i in range(25)]
    return (1 - rho) ** 3 * (1 + rho) / (2 * math.pi * rho**3 * (2 - rho)) * sum(pieces)


@pytest.mark.parametrize("rho", LOADS)
def test_the_autocorrelation_is_daleys_integral(rho):
    lags = [0, 1, 2, 10, 255, 256, 257, 5000, 100_000]
    expected = [daley(rho, lag) for lag in lags]
    np.testing.assert_allclose(lk.MM1(rho=rho).autocorrelation(lags), expected, atol=1e-8)


@pytest.mark.parametrize("rho", LOADS)
def test_the_autocorrelation_meets_two_closed_forms(rho):
    queue = lk.MM1(rho=rho)
    values = queue.autocorrelation(np.arange(1, 50 + int(80 / (1 - rho) ** 2)))
    total = (1 + rho) / (1 - rho) + 2 * rho * (3 - rho) / ((2 - rho) * (1 - rho) ** 2)
    assert 1 + 2 * values.sum() == pytest.approx(total, rel=1e-8)
    assert values[0] == pytest.approx(1 - 2 * (1 - rho) ** 2 / ((1 + rho) * (2 - rho)), rel=1e-10)


@pytest.mark.parametrize("rho", LOADS)
def test_the_autocorrelation_agrees_with_simulation(rho):
    """Through E(Wₛ − W₀)²/2 = γ₀(1 − ρₛ), which short steady runs estimate well at any load."""
    queue = lk.MM1(rho=rho, initial_customers=None)
    runs = queue.simulate(3000, rng=1, replications=400)
    for lag in (1, 10, 300):
        halves = ((runs[:, lag:] - runs[:, :-lag]) ** 2).mean(axis=1) / 2
        expected = queue.variance * (1 - queue.autocorrelation(lag))
        assert abs(halves.mean() - expected) < 4 * halves.std() / math.sqrt(len(runs))


def test_waits_are_those_of_a_queue():
    rng = np.random.default_rng(1)
    rng.random()  # for the start
    draws = rng.standard_exponential((40_000, 2))
    arrivals, free, waits = np.cumsum(draws[:, 0] / 0.9), 0.0, []
    for arrival, service in zip(arrivals, draws[:, 1], strict=True):
        waits.append(max(0.0, free - arrival))
        free = arrival + waits[-1] + service
    np.testing.assert_allclose(lk.MM1().simulate(40_000, rng=1), waits, atol=1e-8)


@pytest.mark.parametrize(("rho", "initial"), [(0.3, 0), (0.5, 40), (1.0, 2), (2.5, 0), (1.5, 150)])
def test_the_transient_mean_follows_the_markov_chain(rho, initial):
    n, stays = 600, rho / (1 + rho)
    states = np.arange(n + initial + 1)
    found = np.tril(linalg.toeplitz(stays * (1 - stays) ** states))
    found[:, 0] = (1 - stays) ** states
    present, expected = (states == initial).astype(float), []
    for _ in range(n):
        seen = present @ found
        expected.append(seen @ states / 2)
        present = np.roll(seen, 1)
    queue = lk.MM1(rho=rho, service_rate=2.0, initial_customers=initial)
    np.testing.assert_allclose(queue.transient_mean(n), expected, rtol=1e-10, atol=1e-14)


def test_the_transient_mean_of_a_very_long_run():
    assert lk.MM1().transient_mean(10**6)[-1] == pytest.approx(9.0, rel=1e-10)
    means = lk.MM1(rho=1.25).transient_mean(10**6)
    assert means[-1] - means[-1001] == pytest.approx(1000 * (1 - 1 / 1.25))

import math

import numpy as np
import pytest
from scipy import stats

import labkit as lk

PROCESS = lk.AR1(phi=0.7, mean=0.0, start=None)
N, RUNS = 4000, 1500


@pytest.fixture(scope="module")
def runs():
    return PROCESS.simulate(N, rng=1, replications=RUNS)


def assert_covers(found, expected):
    error = math.sqrt(expected * (1 - expected) / RUNS)
    assert np.mean(np.abs(found.mean) <= found.half_length) == pytest.approx(
        expected, abs=3.5 * error
    )


@pytest.mark.parametrize("name", ["nobm", "obm", "area", "nobm_area", "spectral", "bartlett"])
def test_limiting_coverage_agrees_with_simulation(name, runs):
    size = {"window" if name == "spectral" else "batch_size": 5}
    expected = lk.limiting_coverage(PROCESS, name, level=0.9, **size)
    assert_covers(lk.interval(runs, name, level=0.9, **size), expected)


def test_iid_coverage_agrees_with_simulation_and_with_its_formula(runs):
    assert_covers(lk.interval(runs, "iid"), lk.iid_coverage(PROCESS, N))
    f = 1 + 2 * sum((1 - s / 10) * 0.7**s for s in range(1, 10))
    short, long = lk.iid_coverage(PROCESS, [10, 10**6])
    assert short == pytest.approx(2 * stats.t.cdf(stats.t.ppf(0.975, 9) / math.sqrt(f), 9) - 1)
    assert long == pytest.approx(lk.iid_coverage(PROCESS, math.inf), abs=1e-5)
    assert lk.iid_coverage([1.0], 7, level=0.8) == pytest.approx(0.8)


@pytest.mark.parametrize("name", ["nobm", "area", "nobm_area"])
def test_limiting_half_length_agrees_with_simulation(name, runs):
    lengths = math.sqrt(N) * lk.interval(runs, name, batches=3).half_length
    limit = lk.limiting_half_length(PROCESS, name, batches=3)
    for sample, exact in ((lengths, limit.mean), ((lengths - limit.mean) ** 2, limit.variance)):
        assert sample.mean() == pytest.approx(exact, abs=3.5 * sample.std() / math.sqrt(RUNS))


@pytest.mark.parametrize(("name", "df"), [("nobm", 3), ("maximum", 12), ("nobm_maximum", 15)])
def test_limiting_half_length_is_a_scaled_chi(name, df):
    chi = stats.chi(df, scale=stats.t.ppf(0.95, df) / 0.3 / math.sqrt(df))
    limit = lk.limiting_half_length(PROCESS, name, level=0.9, batches=4)
    assert (limit.mean, limit.variance, limit.df) == pytest.approx((chi.mean(), chi.var(), df))
    assert f"{chi.mean():.3f}" in repr(limit)


def test_a_negative_limit_covers_nothing():
    cycle = lk.AR2(phi1=1.41, phi2=-0.995)
    assert lk.bias_indicator(cycle, math.inf, "spectral", window=10) < 0
    assert lk.limiting_coverage(cycle, "spectral", window=10) == 0


def test_bad_input():
    with pytest.raises(ValueError, match="Use one of: nobm, area"):
        lk.limiting_half_length(PROCESS, "spectral")
    with pytest.raises(ValueError, match="batches=1 does not fit"):
        lk.limiting_half_length(PROCESS, "nobm", batches=1)
    with pytest.raises(ValueError, match="level=90"):
        lk.iid_coverage(PROCESS, 10, level=90)

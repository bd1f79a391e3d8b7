import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import labkit as lk
from labkit.intervals.randomness import von_neumann_statistic, von_neumann_threshold
from tests.reference import intervals as literal

CYCLE = lk.AR2(phi1=0.99, phi2=-0.9)
X = CYCLE.stationary().simulate(300, rng=1)


@pytest.mark.parametrize("lags", [[3, 0, -2], range(300)])
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 1e250), (0, 1e-250)])
def test_autocorrelation_equals_its_definition(lags, offset, scale):
    expected = [literal.gamma(X, abs(s)) / literal.gamma(X, 0) for s in lags]
    assert_allclose(lk.autocorrelation(offset + scale * X, lags), expected, atol=1e-7)


def test_autocorrelation_shapes_and_limits():
    assert_allclose(lk.autocorrelation([X, 0 * X], [0, 1]), [lk.autocorrelation(X, [0, 1]), [1, 0]])
    assert lk.autocorrelation(X, 0) == 1
    with pytest.raises(ValueError, match="from 0 to 299"):
        lk.autocorrelation(X, [300])
    with pytest.raises(ValueError, match=r"lags=0\.5"):
        lk.autocorrelation(X, [0.5])


@pytest.mark.parametrize("phi", [-0.3, 0.0, 0.8])
def test_effective_sample_size_is_near_the_exact_one(phi):
    n = 100_001
    sizes = lk.effective_sample_size(lk.AR1(phi, start=None).simulate(n, rng=2, replications=5))
    # A sum of about 30 autocorrelations has a relative error of √(4·30/n) (Sokal).
    assert_allclose(sizes, n * (1 - phi) / (1 + phi), rtol=3.5 * math.sqrt(4 * 30 / n))


def test_effective_sample_size_of_degenerate_series():
    assert lk.effective_sample_size([0.1] * 50) == 50
    assert lk.effective_sample_size([0, 1] * 500) == pytest.approx(3000)
    assert lk.effective_sample_size(range(1000)) < 5


@pytest.mark.parametrize("x", [X, lk.MM1(rho=0.9).simulate(3000, rng=3), np.sin(np.arange(400))])
def test_the_fit_solves_the_yule_walker_equations(x):
    fit = lk.fit_autoregression(x)
    c, _ = literal.yule_walker(x, 25)
    assert fit.order == len(c) - 1
    assert_allclose(fit.coefficients, -c[1:], atol=1e-8)
    assert (fit.mean, fit.variance) == pytest.approx((x.mean(), x.var()))
    rho = list(lk.autocorrelation(x, range(fit.order + 1)))
    while len(rho) < 2000:
        rho.append(sum(phi * rho[-s] for s, phi in enumerate(fit.coefficients, 1)))
    assert_allclose(fit.autocorrelation(np.arange(2000)), rho, atol=1e-9)
    total = 1 + 2 * fit.autocorrelation(np.arange(1, 200_000)).sum()
    assert fit.correlation_time == pytest.approx(total, rel=1e-6)
    assert fit.autocorrelation([10**12]) == 0


def test_the_fit_recovers_a_known_process():
    n = 100_000
    fit = lk.fit_autoregression(CYCLE.stationary().simulate(n, rng=4), max_order=2)
    assert_allclose(fit.coefficients, [0.99, -0.9], atol=3.5 * math.sqrt((1 - 0.9**2) / n))
    assert "order 2" in repr(fit)


def test_a_constant_is_fitted_as_uncorrelated():
    fit = lk.fit_autoregression([0.1] * 30)
    assert (fit.order, fit.mean, fit.variance, fit.correlation_time) == (0, 0.1, 0, 1)
    assert fit.autocorrelation([0, 1, 5]).tolist() == [1, 0, 0]


def test_a_noiseless_series_gives_a_stationary_fit():
    t = np.linspace(-10, 10, 5000)
    fit = lk.fit_autoregression(t * np.exp(-t * t))
    assert np.abs(fit.autocorrelation(np.arange(5000))).max() <= 1 + 1e-9
    assert fit.correlation_time > 0


@pytest.mark.parametrize("scale", [1, 1e250, 1e-250])
def test_von_neumann_equals_its_definition(scale):
    expected = 1 - sum(np.diff(X) ** 2) / (2 * sum((X - X.mean()) ** 2))
    found = lk.von_neumann(scale * X)
    assert (found.statistic, von_neumann_statistic(X)) == pytest.approx((expected, expected))
    assert found.threshold == von_neumann_threshold(300)
    assert found.threshold == pytest.approx(1.28155 * math.sqrt(298 / (300**2 - 1)), rel=1e-5)
    assert not found.passed


@pytest.mark.parametrize("significance", [0.2, 0.05])
def test_von_neumann_has_its_size(significance):
    runs = np.random.default_rng(5).normal(size=(3000, 60))
    failed = np.mean([not lk.von_neumann(run, significance=significance).passed for run in runs])
    error = math.sqrt(significance * (1 - significance) / len(runs))
    assert failed == pytest.approx(significance, abs=3.5 * error)


def test_von_neumann_passes_a_constant():
    assert von_neumann_statistic(np.full(7, 0.1)) == 0
    assert lk.von_neumann([0.1] * 7).passed

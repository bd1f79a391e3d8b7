import math

import numpy as np
import pytest
from scipy import stats

import labkit as lk
from tests.reference import intervals as literal

X = lk.AR1(phi=0.8, mean=5.0, start=0.0).simulate(160, rng=1)
TESTS = ["weighted", "maximum"]


def test_the_weighted_test_equals_its_definition():
    t = literal.weighted_test(X, 0.2)
    found = lk.initialization_test(X, "weighted", variance=0.2, df=9)
    assert (found.statistic, found.p_value) == pytest.approx((t, 2 * stats.t.sf(abs(t), 9)))
    assert found.threshold == pytest.approx(stats.t.ppf(0.975, 9))


@pytest.mark.parametrize(("start", "sign"), [("low", 1), ("high", -1)])
def test_the_maximum_test_equals_its_definition(start, sign):
    f = literal.maximum_test(X, 0.2)
    found = lk.initialization_test(sign * X, "maximum", start=start, variance=0.2, df=9)
    assert (found.statistic, found.p_value) == pytest.approx((f, stats.f.sf(f, 3, 9)))
    assert found.threshold == pytest.approx(stats.f.ppf(0.95, 3, 9))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 1e250), (0, 1e-250)])
def test_the_default_variance_is_from_the_later_half(test, offset, scale):
    variance, df = literal.nobm(X[80:].tolist(), 8)
    expected = lk.initialization_test(X, test, variance=variance / 2, df=df)
    found = lk.initialization_test(offset + scale * X, test)
    assert (found.statistic, found.df) == pytest.approx((expected.statistic, df), rel=1e-5)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("start", ["either", "low"])
def test_a_stationary_run_fails_as_often_as_it_should(test, start):
    runs = np.random.default_rng(2).normal(size=(1500, 2000))
    failed = np.mean([not lk.initialization_test(x, test, start=start).passed for x in runs])
    assert failed == pytest.approx(0.05, abs=3.5 * math.sqrt(0.05 * 0.95 / len(runs)))


@pytest.mark.parametrize("test", TESTS)
def test_a_bias_is_found_on_its_own_side(test):
    x = lk.AR1(phi=0.9, mean=200.0, start=0.0).simulate(2000, rng=3)
    passed = [lk.initialization_test(x, test, start=s).passed for s in ("either", "low", "high")]
    assert passed == [False, False, True]
    assert "the start is biased" in repr(lk.initialization_test(-x, test))


@pytest.mark.parametrize("test", TESTS)
def test_series_without_noise(test):
    assert lk.initialization_test([0.1] * 50, test).passed
    assert lk.initialization_test([0.0] * 5 + [0.1] * 45, test).p_value == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test": "t"}, "weighted, maximum"),
        ({"variance": 1.0}, "both of them"),
        ({"variance": -1.0, "df": 3}, "variance=-1"),
        ({"x": range(10)}, "at least 16"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        lk.initialization_test(**{"x": X, **arguments})

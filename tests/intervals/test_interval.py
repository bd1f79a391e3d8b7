import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import labkit as lk
from labkit.intervals.methods import METHODS
from tests.reference import intervals as literal

SIZED = [name for name, method in METHODS.items() if method.parameter]
BATCHED = [name for name, method in METHODS.items() if method.parameter == "batches"]
WAITS = lk.MM1(rho=0.6).simulate(203, rng=1)
WAITS.flags.writeable = False  # any method that wrote to its input would raise


def assert_is(found, centre, variance, df):
    assert (found.variance, found.df) == pytest.approx((variance, df), rel=1e-8)
    ends = stats.t.interval(found.level, df, centre, math.sqrt(variance))
    assert (found.low, found.high) == pytest.approx(ends, rel=1e-7)
    assert found.half_length == pytest.approx((found.high - found.low) / 2)


@pytest.mark.parametrize("name", SIZED)
@pytest.mark.parametrize("value", [5, 7, 29, 50])
def test_equals_its_definition(name, value):
    found = lk.interval(WAITS, name, level=0.9, **{METHODS[name].parameter: value})
    assert_is(found, WAITS.mean(), *getattr(literal, name)(WAITS.tolist(), value))


def test_iid_equals_its_definition():
    assert_is(lk.interval(WAITS, "iid"), WAITS.mean(), *literal.iid(WAITS.tolist()))


@pytest.mark.parametrize("name", BATCHED)
def test_batch_size_is_kept_as_given(name):
    found = lk.interval(WAITS, name, batch_size=60)
    assert found.parameters == {"batches": 3, "batch_size": 60}
    assert_is(found, WAITS.mean(), *getattr(literal, name)(WAITS.tolist(), 3, 60))
    assert lk.interval(WAITS, name, **found.parameters).variance == found.variance


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_heidelberger_welch_at_other_degrees(degree):
    found = lk.interval(WAITS, "heidelberger_welch", degree=degree)
    assert_is(found, WAITS.mean(), *literal.heidelberger_welch(WAITS, 25, degree))


@pytest.mark.parametrize("jackknife", [False, True])
def test_regenerative_equals_its_definition(jackknife):
    x = np.append([9.0, 8.0], WAITS) + 2
    found = lk.interval(x, "regenerative", state=2, jackknife=jackknife)
    assert_is(found, *literal.regenerative(x.tolist(), 2, jackknife))
    assert found.parameters["cycles"] == found.df + 1


@pytest.mark.parametrize("name", SIZED)
@given(st.data())
def test_the_whole_allowed_range_works(name, data):
    method = METHODS[name]
    n = data.draw(st.integers(method.shortest, 40))
    low, high = method.allowed(n)
    assert low <= method.default(n) <= high
    value = data.draw(st.integers(low, high))
    x = np.random.default_rng(n).exponential(size=n)
    found = lk.interval(x, name, **{method.parameter: value})
    expected = getattr(literal, name)(x.tolist(), value)
    assert (found.variance, found.df) == pytest.approx(expected, rel=1e-6)


@pytest.fixture(scope="module")
def long_runs():
    return lk.AR1(phi=0.3, mean=0.0, start=None).simulate(20_000, rng=2, replications=600)


def assert_covers(found, truth):
    covered = (found.low <= truth) & (truth <= found.high)
    assert covered.mean() == pytest.approx(0.9, abs=3.5 * math.sqrt(0.9 * 0.1 / len(covered)))


@pytest.mark.parametrize("name", SIZED)
def test_covers_on_a_long_stationary_run(name, long_runs):
    assert_covers(lk.interval(long_runs, name, level=0.9), 0)


def test_iid_covers_only_independent_data(long_runs):
    assert_covers(lk.interval(long_runs[:, ::20], "iid", level=0.9), 0)
    with pytest.raises(AssertionError):
        assert_covers(lk.interval(long_runs, "iid", level=0.9), 0)


@pytest.mark.parametrize("jackknife", [False, True])
def test_regenerative_covers_a_queue(jackknife):
    queue = lk.MM1(rho=0.4)
    runs = queue.simulate(10_000, rng=3, replications=600)
    assert_covers(lk.interval(runs, "regenerative", level=0.9, jackknife=jackknife), queue.mean)


@pytest.mark.parametrize("name", METHODS)
def test_rows_are_treated_each_by_itself(name):
    runs = lk.MM1(rho=0.7).simulate(30_000, rng=4, replications=6)
    runs *= np.array([1, 1e-200, 1e200, 0, -3, 1])[:, None]
    together = lk.interval(np.asfortranarray(runs), name)
    for field in ("mean", "low", "high", "df", "half_length"):
        alone = [getattr(lk.interval(run, name), field) for run in runs]
        assert_allclose(getattr(together, field), alone, rtol=1e-9)
    assert together.message.startswith("In 1 of 6 runs, first in row 3: The series is constant")
    assert "median half-length" in repr(together)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (0, 1e250), (0, 1e-250), (0, 1e307)])
def test_offsets_and_scales(name, offset, scale):
    options = {"state": offset} if name == "regenerative" else {}
    base, moved = lk.interval(WAITS, name), lk.interval(offset + scale * WAITS, name, **options)
    ends = (np.array([moved.low, moved.high]) - offset) / scale
    assert_allclose(ends, [base.low, base.high], atol=1e-6)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("value", [0.0, 0.1, -1e300])
def test_a_constant_has_no_width(name, value):
    found = lk.interval([value] * 101, name)
    assert (found.low, found.mean, found.high, found.variance) == (value, value, value, 0)
    assert "constant" in repr(found)


def test_a_negative_spectral_estimate_is_reported():
    x = np.cos(2 * np.pi * np.arange(200) / 8)
    found = lk.interval(x, "spectral", window=10)
    assert found.variance == pytest.approx(literal.spectral(x, 10)[0])
    assert found.variance < 0
    assert np.isnan([found.low, found.high, found.half_length]).all()
    assert "negative" in repr(found)
    both = lk.interval([WAITS[:200], x], "spectral", window=10)
    assert_array_equal(np.isnan(both.low), [False, True])
    assert "row 1: The estimate of the variance is negative" in both.message


def test_no_regeneration_explains_itself():
    with pytest.raises(ValueError, match=r"equals state=0 fewer than three times\. Set state="):
        lk.interval(WAITS + 1, "regenerative")
    both = lk.interval([WAITS + 1, WAITS], "regenerative")
    assert_array_equal(np.isnan(both.low), [True, False])
    assert "row 0: The regenerative method needs two whole cycles" in both.message


def test_a_periodic_series_is_not_passed_off_as_precise():
    x = [0.0, 1.0] * 100
    assert "estimate of the variance is zero" in lk.interval(x, "nobm").message
    with pytest.raises(ValueError, match="periodogram is zero"):
        lk.interval(x, "heidelberger_welch")


def test_almost_no_degrees_of_freedom_give_an_unbounded_interval():
    found = lk.interval(np.random.default_rng(5).normal(size=5000), "obm", batch_size=4999)
    assert (found.low, found.high) == (-math.inf, math.inf)
    assert "unbounded" in repr(found)


@pytest.mark.parametrize("name", SIZED)
def test_a_parameter_that_does_not_fit_gets_the_range(name):
    method = METHODS[name]
    low, high = method.allowed(len(WAITS))
    for value in (low - 1, high + 1, 5.5, "5", True):
        with pytest.raises(ValueError, match=f"from {low} to {high} for 203 observations"):
            lk.interval(WAITS, name, **{method.parameter: value})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "bm"}, "Use one of: iid, nobm"),
        ({"window": 5}, "no parameter 'window'. Use batches or batch_size"),
        ({"method": "iid", "batches": 5}, "It takes none"),
        ({"batch_size": 102}, "from 1 to 101"),
        ({"batches": 4, "batch_size": 10}, "only one of them"),
        ({"level": 95}, "level=95"),
        ({"method": "heidelberger_welch", "degree": 9}, "from 0 to 3"),
        ({"method": "regenerative", "state": math.nan}, "state=nan"),
        ({"method": "regenerative", "jackknife": "no"}, "True or False"),
        ({"x": [1.0, math.nan]}, "NaN at index 1"),
        ({"x": [1, 2, 3], "method": "nobm_area"}, "at least 4"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        lk.interval(**{"x": WAITS, **arguments})

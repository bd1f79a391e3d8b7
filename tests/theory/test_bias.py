import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import labkit as lk
from labkit.intervals.methods import METHODS
from labkit.theory.expectations import EXPECTATIONS
from tests.reference import theory as literal

PROCESSES = [lk.AR1(phi=0.963), lk.AR1(phi=-0.963), lk.AR2(phi1=0.99, phi2=-0.9), lk.MM1(rho=0.8)]


def by_trace(rho, name, value):
    n = len(rho)
    sizes = (value, n // value) if METHODS[name].parameter == "batches" else (value,)
    return literal.bias_indicator(getattr(literal, name)(n, *sizes), rho)


def every_value(name, n):
    low, high = METHODS[name].allowed(n)
    return np.arange(low, high + 1)


@pytest.mark.parametrize("name", EXPECTATIONS)
@pytest.mark.parametrize("process", PROCESSES, ids=repr)
@pytest.mark.parametrize("n", [4, 24, 37])
def test_equals_the_trace(name, process, n):
    values, rho = every_value(name, n), process.autocorrelation(np.arange(n))
    curve = lk.bias_indicator(process, n, name, **{METHODS[name].parameter: values})
    assert_allclose(curve, [by_trace(rho, name, value) for value in values], rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", EXPECTATIONS)
@given(st.lists(st.floats(-2, 2), max_size=6), st.integers(4, 20), st.data())
def test_equals_the_trace_for_any_moving_average(name, weights, n, data):
    weights = np.array([1.0, *weights])
    rho = np.correlate(weights, weights, "full")[len(weights) - 1 :] / (weights @ weights)
    value = data.draw(st.sampled_from(every_value(name, n).tolist()))
    found = lk.bias_indicator(rho, n, name, **{METHODS[name].parameter: value})
    assert isinstance(found, float)
    assert found == pytest.approx(by_trace(np.pad(rho, (0, n))[:n], name, value), abs=1e-9)


@pytest.mark.parametrize("name", ["nobm", "area", "nobm_area"])
def test_by_batch_size(name):
    rho = PROCESSES[0].autocorrelation(np.arange(37))
    expected = literal.bias_indicator(getattr(literal, name)(37, 3, 10), rho)
    assert lk.bias_indicator(PROCESSES[0], 37, name, batch_size=10) == pytest.approx(expected)


@pytest.mark.parametrize("name", EXPECTATIONS)
@pytest.mark.parametrize("process", [lk.AR1(phi=0.9), lk.MM1(rho=0.5)], ids=repr)
def test_agrees_with_simulation(name, process):
    n, lags = 100, np.arange(1, 100)
    runs = process.stationary().simulate(n, rng=1, replications=4000)
    f = 1 + 2 * (1 - lags / n) @ process.autocorrelation(lags)
    for given_ in ({}, {METHODS[name].parameter: 30}):
        ratios = lk.interval(runs, name, **given_).variance / (process.variance * f / n)
        error = ratios.std() / math.sqrt(len(ratios))
        exact = lk.bias_indicator(process, n, name, **given_)
        assert ratios.mean() == pytest.approx(exact, abs=4 * error)


def test_the_spectral_series_is_as_good_as_the_cosine_on_a_long_run():
    process, windows = lk.AR1(phi=0.999), [1, 2, 10, 5000, 1_000_000]
    direct = [
        1 + ((1 + np.cos(np.pi * np.arange(1, w) / w)) * 0.999 ** np.arange(1, w)).sum()
        for w in windows
    ]
    found = lk.bias_indicator(process, math.inf, "spectral", window=windows)
    assert_allclose(found * process.correlation_time, direct, rtol=1e-10)


@pytest.mark.parametrize("name", EXPECTATIONS)
def test_a_long_run_nears_the_limit_in_linear_memory(name):
    n, sizes = 200_000, {"window" if name == "spectral" else "batch_size": [2, 8, 32]}
    tracemalloc.start()
    finite = lk.bias_indicator(lk.AR1(phi=0.8), n, name, **sizes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(
        finite, lk.bias_indicator(lk.AR1(phi=0.8), math.inf, name, **sizes), atol=64 / n
    )
    assert peak < 100 * n


@pytest.mark.parametrize("name", EXPECTATIONS)
@pytest.mark.parametrize("process", PROCESSES, ids=repr)
def test_minimum_bias_is_the_best_by_the_trace(name, process):
    rho, values = process.autocorrelation(np.arange(24)), every_value(name, 24)
    if METHODS[name].parameter == "batches":
        values = values[24 % values == 0]
    best = min(values, key=lambda value: abs(by_trace(rho, name, value) - 1))
    parameter, value = lk.minimum_bias(process, 24, name)
    assert (parameter, value) == (best, pytest.approx(by_trace(rho, name, best)))


def test_minimum_bias_in_known_cases():
    assert lk.minimum_bias(lk.AR1(phi=0.963), 64, "spectral").parameter == 56
    assert lk.minimum_bias(lk.AR1(phi=0.4074), 101, "nobm").parameter == 2
    assert tuple(lk.minimum_bias([1.0], 100, "spectral")) == (1, pytest.approx(1))


@pytest.mark.parametrize(
    ("n", "name", "parameter", "message"),
    [
        (64, "maximum", {}, "Use one of: nobm, obm"),
        (64, "obm", {"window": 3}, "Use batch_size"),
        (64, "spectral", {"window": [3, 64]}, "window=64 .* from 1 to 63"),
        (64, "spectral", {"window": [3, 4.5]}, "window=4.5"),
        (64, "spectral", {"window": []}, "empty"),
        (64, "area", {"batch_size": 1}, "from 2 to 64"),
        (64, "nobm", {"batches": 2, "batch_size": 32}, "only one"),
        (math.inf, "nobm", {"batches": 2}, "Give batch_size="),
        (math.inf, "spectral", {}, "Give window="),
        (1, "nobm", {}, "n=1 does not fit"),
    ],
)
def test_bad_input(n, name, parameter, message):
    with pytest.raises(ValueError, match=message):
        lk.bias_indicator(PROCESSES[0], n, name, **parameter)

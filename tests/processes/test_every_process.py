"""What holds for all processes: they match their exact moments, and reuse their random numbers."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import stdtrit

import labkit as lk
from labkit.processes.transient import SHAPES

SHIFTED = [lk.Transient(lk.AR1(phi=0.5, start=None), shape, 5.0, 40) for shape in SHAPES]
# Those whose every moment is known.
EXACT = [
    lk.MM1(rho=0.2),
    lk.MM1(rho=0.8, service_rate=4.0, initial_customers=12),
    lk.AR1(phi=0.9),
    lk.AR1(phi=-0.7, mean=-3.0, start=5.0),
    lk.AR2(start=4.0),
    lk.AR2(phi1=0.99, phi2=-0.9, mean=2.0, start=0.0),
    lk.EAR1(phi=0.8),
    lk.Ramp(length=30),
    lk.Inventory(),
    lk.Inventory(start=-10),
    *SHIFTED,
]
# A lighter tail than the papers', so that sample variances have a standard error.
PARETO = lk.ARTOP(phi=0.8, shape=9.0, scale=2.0)
LIFO = lk.MM1LIFO(rho=0.6, service_rate=2.0)
EVERY = [*EXACT, PARETO, LIFO, lk.Interactive(), lk.TimeShared(), lk.Steelworks()]


def each(processes):
    return pytest.mark.parametrize("process", processes, ids=repr)


def assert_averages(samples, expected):
    """Each column's mean is as expected. A true claim fails one such check in 10,000."""
    samples = np.asarray(samples).reshape(len(samples), -1)
    error = samples.std(axis=0, ddof=1) / math.sqrt(len(samples))
    reach = -stdtrit(len(samples) - 1, 0.5e-4 / samples.shape[1])
    np.testing.assert_array_less(np.abs(samples.mean(axis=0) - expected), reach * error + 1e-12)


def steady_runs(process, n=10_000, count=60):
    return process.stationary().simulate(n, rng=1, replications=count)


@each([*EXACT, PARETO, LIFO, lk.Interactive(), lk.Interactive(terminals=3)])
def test_the_mean_and_variance_are_the_exact_ones(process):
    runs = steady_runs(process)
    assert_averages(runs.mean(axis=1), process.mean)
    assert_averages(((runs - process.mean) ** 2).mean(axis=1), process.variance)


@each([lk.TimeShared(), lk.TimeShared(terminals=1), lk.MM1LIFO(), lk.MM1(), lk.AR1(), lk.EAR1()])
def test_the_mean_is_the_exact_one(process):
    assert_averages(steady_runs(process, 20_000, 40).mean(axis=1), process.mean)


@each(EXACT)
def test_the_autocorrelation_is_the_exact_one(process):
    z = (steady_runs(process) - process.mean) / math.sqrt(process.variance)
    lags = [1, 2, 3, 5, 10, 30]
    # Less ρ times the variance, which removes most of the noise and none of the claim.
    products = np.array([(z[:, s:] * z[:, :-s]).mean(axis=1) for s in lags]).T
    assert_averages(products - np.outer((z * z).mean(axis=1), process.autocorrelation(lags)), 0)


@each(EXACT)
def test_the_correlation_time_sums_the_autocorrelation(process):
    rho = process.autocorrelation(np.arange(-5000, 5001))
    assert rho.sum() == pytest.approx(process.correlation_time, rel=1e-9)
    np.testing.assert_allclose(process.autocorrelation([[0], [1]]), [[1], [rho[5001]]])


@each([*EXACT, PARETO, lk.MM1(rho=1.0), lk.MM1(rho=1.4, initial_customers=3)])
def test_the_transient_mean_is_the_exact_one(process):
    places = [0, 1, 2, 5, 13, 25, 59]
    runs = process.simulate(60, rng=1, replications=2500)
    assert_averages(runs[:, places], process.transient_mean(60)[places])


@each([*EXACT[:-4], PARETO])
def test_a_steady_start_is_steady_from_the_first_value(process):
    steady = process.stationary()
    first = steady.simulate(2, rng=1, replications=3000)
    assert_averages(first, process.mean)
    assert_averages((first - process.mean) ** 2, process.variance)
    assert steady.settling_time() == 0


@each([*EXACT, PARETO])
def test_the_settling_time_is_where_the_bias_stays_small(process):
    bias = np.abs(process.transient_mean(5000) - process.mean)
    peak = max(bias.max(), process._starting_bias())
    time = process.settling_time(5)
    assert bias[time - 1 :].max() <= 0.05 * peak < bias[time - 2]


@each(EVERY)
@pytest.mark.parametrize("steady", [False, True])
def test_a_longer_run_extends_a_shorter(process, steady):
    process = process.stationary() if steady else process
    long = process.simulate(300, rng=7, replications=2)
    assert long.dtype == np.float64
    assert (long[0] != long[1]).any()
    for n in (1, 37):
        np.testing.assert_array_equal(process.simulate(n, rng=7), long[0, :n])
    copy = pickle.loads(pickle.dumps(process))
    np.testing.assert_array_equal(copy.simulate(50, rng=7, replications=3)[:2], long[:, :50])


@pytest.mark.parametrize(
    ("process", "change"),
    [
        (lk.MM1(rho=0.8), {"rho": 0.801}),
        (lk.MM1(rho=0.8), {"service_rate": 3.0}),
        (lk.MM1(rho=0.8), {"initial_customers": 3}),
        (lk.MM1(rho=0.8), {"initial_customers": None}),
        (lk.MM1LIFO(rho=0.5), {"rho": 0.5001}),
        (lk.AR1(phi=0.9, start=None), {"phi": 0.91}),
        (lk.AR1(phi=0.5, mean=0.0), {"start": None}),
        (lk.AR2(), {"phi1": 0.76, "start": 0.0}),
        (lk.EAR1(phi=0.5), {"phi": 0.51, "start": None}),
        (lk.ARTOP(phi=0.9), {"phi": 0.901, "shape": 2.2}),
        (lk.Ramp(height=0.5), {"length": 160}),
        (SHIFTED[0], {"shape": "quadratic"}),
    ],
    ids=repr,
)
def test_a_changed_parameter_reuses_the_random_numbers(process, change):
    before, after = (one.simulate(5000, rng=1) for one in (process, replace(process, **change)))
    assert (before != after).any()
    assert np.corrcoef(before, after)[0, 1] > 0.95  # unrelated runs give about 0


@each([LIFO, lk.Interactive(), lk.TimeShared(), lk.Steelworks("pit_wait")])
def test_a_burn_in_drops_the_start(process):
    whole = process.simulate(100, rng=1)
    np.testing.assert_array_equal(replace(process, burn_in=40).simulate(60, rng=1), whole[40:])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: lk.Steelworks().mean, "No exact mean"),
        (lambda: lk.TimeShared().variance, "No exact variance"),
        (lambda: lk.MM1LIFO().autocorrelation([1]), "No exact autocorrelation"),
        (lambda: lk.ARTOP().correlation_time, "No exact correlation time"),
        (lambda: lk.Interactive().settling_time(), "No exact transient mean"),
        (lambda: lk.ARTOP(shape=2).variance, "infinite"),
        (lambda: lk.MM1(rho=1).mean, "no steady state"),
        (lambda: lk.MM1(rho=1.2).autocorrelation([1]), "no steady state"),
    ],
)
def test_what_is_not_known_is_said_plainly(ask, message):
    with pytest.raises(lk.NotKnownError, match=message):
        ask()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lk.MM1(rho=0), "rho=0.*above 0"),
        (lambda: lk.MM1(rho=math.nan), "rho=nan"),
        (lambda: lk.MM1(rho="0.9"), "rho='0.9'"),
        (lambda: lk.MM1(service_rate=-1), "service_rate=-1"),
        (lambda: lk.MM1(initial_customers=1.5), "initial_customers=1.5.*whole"),
        (lambda: lk.MM1(rho=1.1).stationary(), "below 1 to start in steady state"),
        (lambda: lk.MM1LIFO(rho=1), "rho=1.*never served"),
        (lambda: lk.AR1(phi=1), "phi=1.*above -1 and below 1"),
        (lambda: lk.AR1(start=math.inf), "start=inf"),
        (lambda: lk.AR2(phi1=0.6, phi2=0.5), "phi1=0.6.*below 0.5 with phi2=0.5"),
        (lambda: lk.ARTOP(shape=1), "mean is infinite"),
        (lambda: lk.EAR1(phi=-1), "phi=-1"),
        (lambda: lk.Ramp(length=0), "length=0"),
        (lambda: lk.Transient(lk.AR1), "no process"),
        (lambda: lk.Transient(lk.AR1(), "cubic"), "linear, quadratic"),
        (lambda: lk.Inventory(start=58), "start=58.*to 57"),
        (lambda: lk.TimeShared(terminals=0), "terminals=0"),
        (lambda: lk.Interactive(burn_in=-1), "burn_in=-1"),
        (lambda: lk.Steelworks("steel"), "waste, pit_wait, round_trip"),
        (lambda: lk.MM1().simulate(0), "n=0"),
        (lambda: lk.MM1().simulate(9, replications=0), "replications=0"),
        (lambda: lk.MM1().simulate(9, rng=-1), "rng=-1"),
        (lambda: lk.MM1().autocorrelation([0.5]), "whole numbers"),
        (lambda: lk.MM1().settling_time(0), "percent=0"),
    ],
)
def test_bad_parameters(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_a_narrow_number_type_costs_no_precision(kind):
    assert lk.MM1(rho=kind(0.75)).variance == lk.MM1(rho=0.75).variance
    assert lk.AR1(phi=kind(0.75)).variance == 1 / (1 - 0.75**2)
    assert repr(lk.MM1(rho=kind(0.75), initial_customers=np.int8(3))) == repr(lk.MM1(0.75, 1.0, 3))

"""The event-driven models, against their printed means and against other ways to get them."""

import numpy as np
import pytest
import simpy

import labkit as lk
from labkit.processes.lifo import _waits


@pytest.mark.parametrize(
    ("process", "printed", "digits"),
    [
        (lk.Inventory(), 112.108, 3),
        (lk.TimeShared(), 8.246, 3),
        (lk.Interactive(), 3.7678, 4),
        (lk.ARTOP(), 1.9091, 4),
        (lk.MM1LIFO(), 4.0, 9),
    ],
    ids=repr,
)
def test_the_published_means(process, printed, digits):
    assert process.mean == pytest.approx(printed, abs=0.6 * 10.0**-digits)


@pytest.mark.parametrize("terminals", [1, 2, 25, 100])
def test_the_interactive_mean_is_that_of_mean_value_analysis(terminals):
    visits, service = np.array([5, 1.8, 1.8, 0.2, 0.2]), np.array([1, 1.39, 1.39, 12.5, 12.5])
    present = np.zeros(5)
    for jobs in range(1, terminals + 1):
        response = service * (1 + present)
        present = jobs * visits * response / (100 + visits @ response)
    assert lk.Interactive(terminals=terminals).mean == pytest.approx(response[0] - 1)


def test_a_saturated_time_shared_computer_never_idles():
    service = lk.TimeShared(terminals=1).mean
    assert lk.TimeShared(terminals=200).mean == pytest.approx(200 * service - 25)


@pytest.mark.parametrize("model", [lk.TimeShared, lk.Interactive])
def test_one_more_terminal_leaves_the_jobs_the_same(model):
    before, after = (model(terminals=count).simulate(20_000, rng=1) for count in (25, 26))
    assert np.corrcoef(before, after)[0, 1] > 0.5  # unrelated runs give 0 ± 0.03


def test_lifo_serves_the_latest_arrival_first():
    service, gaps = np.random.default_rng(1).standard_exponential((3000, 2)).T
    arrivals = np.append(0, np.cumsum(gaps[:-1] / 0.8))
    unserved, clock, waits = np.ones(3000, dtype=bool), 0.0, np.empty(3000)
    while unserved.any():
        clock = max(clock, arrivals[unserved].min())
        i = np.flatnonzero(unserved & (arrivals <= clock))[-1]
        waits[i], unserved[i] = clock - arrivals[i], False
        clock += service[i]
    np.testing.assert_allclose(lk.MM1LIFO().simulate(1000, rng=1), waits[:1000], atol=1e-9)
    plain = _waits.__wrapped__(1000, 1 / 0.8, np.random.default_rng(1))
    np.testing.assert_allclose(plain, waits[:1000], atol=1e-9)


def test_the_ramp_and_the_shapes():
    expected = 0.5 + np.maximum(0, 15 - 0.1 * np.arange(200))
    np.testing.assert_allclose(lk.Ramp().transient_mean(200), expected)
    noise = lk.AR2()
    halfway = {"linear": 4, "quadratic": 2, "exponential": 0.8, "step": 8, "oscillation": 0.8}
    for shape, value in halfway.items():
        means = lk.Transient(noise, shape, height=8.0, length=80).transient_mean(1000)
        assert means[[0, 40, 999]] == pytest.approx([8, value, 0])


@pytest.mark.parametrize(("output", "printed"), [("waste", 76), ("round_trip", 375)])
def test_the_steelworks_is_near_kevorks_runs(output, printed):
    # He prints single runs, which scatter by some percent, and no exact value.
    runs = lk.Steelworks(output, burn_in=200).simulate(3000, rng=1)
    assert runs.mean() == pytest.approx(printed, rel=0.1)


def test_the_steelworks_runs_in_a_users_own_environment():
    env, values = simpy.Environment(), []
    lk.Steelworks().build(env, values.append, rng=1)
    env.run(until=12_000)
    assert len(values) == pytest.approx(2 * 12_000 / 120, abs=6)  # 3 standard deviations
    assert values == lk.Steelworks().simulate(len(values), rng=1).tolist()


def test_a_larger_fleet_sees_the_same_blows():
    """With one torpedo, every blow wastes its yield or its yield less 300 tonnes."""
    one, three = (lk.Steelworks(torpedoes=count).simulate(200, rng=1) for count in (1, 3))
    assert one.min() >= 20
    assert one.mean() > three.mean()
    np.testing.assert_allclose(one[three > 0] % 300, three[three > 0] % 300)

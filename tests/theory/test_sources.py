import math

import numpy as np
import pytest

import labkit as lk

PROCESS = lk.AR1(phi=0.9, start=None)


def bias(source, n=500):
    return lk.bias_indicator(source, n, "obm", batch_size=20)


@pytest.mark.parametrize("n", [500, math.inf])
def test_a_sequence_stands_for_its_process(n):
    assert bias(0.9 ** np.arange(300), n) == pytest.approx(bias(PROCESS, n))
    assert bias((0.9 ** np.arange(300)).round(3), n) == pytest.approx(bias(PROCESS, n), abs=0.01)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e-250, 1e250])
def test_a_series_goes_through_its_fit(scale):
    x = PROCESS.simulate(5000, rng=1)
    assert bias(scale * x) == pytest.approx(bias(lk.fit_autoregression(x)))


def test_zeros_and_ones_are_never_read_as_an_autocorrelation():
    x = (PROCESS.simulate(2000, rng=2) > PROCESS.mean).astype(float)
    assert bias([0, *x]) == bias(lk.fit_autoregression([0, *x]))
    for data in ([1, *x], [1] + [0] * 500 + [1], [1, *np.random.default_rng(3).random(100)]):
        with pytest.raises(ValueError, match=r"pass labkit\.fit_autoregression"):
            bias(data)


@pytest.mark.parametrize("process", [PROCESS, lk.AR1(0.999), lk.AR2(0.99, -0.9)], ids=repr)
def test_autocorrelations_without_lag_zero_are_not_read_as_data(process):
    with pytest.raises(ValueError, match="put the 1 of lag 0 in front"):
        bias(process.autocorrelation(np.arange(1, 200)))


def test_a_sequence_cut_off_too_soon_serves_only_as_far_as_it_goes():
    rho = 0.99 ** np.arange(100)
    assert bias(rho, 100) == pytest.approx(bias(lk.AR1(phi=0.99), 100))
    for n in (101, math.inf):
        with pytest.raises(ValueError, match="stop at lag 99"):
            bias(rho, n)


def test_sources_with_no_answer():
    with pytest.raises(ValueError, match="must be positive"):
        bias([1, -0.5], math.inf)
    with pytest.raises(ValueError, match="source has 3 values"):
        bias([4, 2, 7])
    with pytest.raises(lk.NotKnownError):
        bias(lk.MM1(rho=1.1))

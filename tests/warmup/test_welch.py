import numpy as np
import pytest
from numpy.testing import assert_allclose

import labkit as lk

RUNS = np.random.default_rng(1).random((4, 30))


@pytest.mark.parametrize("window", [0, 1, 7, 15])
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 1e308), (0, 1e-250)])
def test_equals_its_definition(window, offset, scale):
    reaches = [min(i, window) for i in range(30 - window)]
    expected = [RUNS[:, i - reach : i + reach + 1].mean() for i, reach in enumerate(reaches)]
    found = lk.welch_average(offset + scale * RUNS, window=window)
    assert_allclose((found - offset) / scale, expected, atol=1e-6)


def test_one_run_will_do():
    assert_allclose(lk.welch_average(RUNS[0], window=0), RUNS[0])


def test_bad_input():
    with pytest.raises(ValueError, match="from 0 to 15"):
        lk.welch_average(RUNS, window=16)
    with pytest.raises(ValueError, match="unequal length"):
        lk.welch_average([[1, 2, 3], [1, 2]], window=1)

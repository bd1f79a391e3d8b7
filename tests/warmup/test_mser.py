from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labkit as lk
from labkit.warmup.mser import RULES
from tests.reference import warmup as reference

# Few distinct values make ties; eighths make none.
SERIES = st.one_of(
    st.lists(st.integers(0, 2), min_size=4, max_size=45),
    st.lists(st.integers(-800, 800).map(lambda i: i / 8), min_size=20, max_size=45),
)
both_kinds = pytest.mark.parametrize("overlapping", [False, True])


@pytest.fixture(scope="module")
def waits():
    return lk.MM1(initial_customers=100).simulate(4000, rng=1, replications=10)


@both_kinds
@given(x=SERIES, data=st.data())
def test_every_rule_equals_its_definition(overlapping, x, data):
    b = data.draw(st.integers(1, min(7, len(x) // 2)))
    curve = reference.mser_curve(x, b, overlapping)
    k, per_batch = len(curve) + 1, b if overlapping else 1
    guard = data.draw(st.none() | st.integers(2, max(2, k // per_batch)))
    kept = max(2, min(5 * per_batch, k // 2)) if guard is None else guard * per_batch
    fraction = Fraction(data.draw(st.sampled_from([5, 1, 3, 7, 9])), 10)
    for rule in RULES:
        options = {"rule": rule, "guard": guard, "fraction": float(fraction)}
        cut = lk.mser(x, batch_size=b, overlapping=overlapping, **options)
        d, rejected = reference.mser_rule(curve, rule, kept, fraction)
        assert (cut.point, cut.rejected) == (d * b // per_batch, rejected)
        assert cut.mean == pytest.approx(np.mean(x[cut.point :]), abs=1e-12)
        assert cut.points[d] == cut.point <= cut.limit
    np.testing.assert_allclose(cut.statistic, np.array(curve, dtype=float), rtol=1e-11)


@both_kinds
def test_a_long_curve_is_right_across_its_blocks(overlapping):
    x = lk.AR1(phi=0.9).simulate(100_003, rng=1)
    z = np.convolve(x, np.ones(3) / 3, "valid")[:: 1 if overlapping else 3]
    curve = lk.mser(x, batch_size=3, overlapping=overlapping).statistic
    for d in [0, 7, *(len(z) - 2**14 + np.arange(-2, 3)), len(z) - 2]:
        assert curve[d] == pytest.approx(z[d:].var() / len(z[d:]), rel=1e-9)


def test_the_rules_on_one_run_order_their_cuts(waits):
    cuts = np.array([[lk.mser(x, rule=r).point for r in ("llm", "llm2", "global")] for x in waits])
    assert (np.diff(cuts) >= 0).all()
    assert (np.diff(cuts) > 0).any(axis=0).all()


def test_an_unstable_queue_is_flagged():
    x = lk.MM1(rho=1.2).simulate(10_000, rng=1)
    cut = lk.mser(x)
    assert (cut.point, cut.at_edge) == (4995, True)
    assert "edge" in repr(cut)
    assert "too short" in lk.mser(x, rule="reject")._repr_html_()


@both_kinds
@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (0, 1e-250), (0, 1e250), (0, -1e305)])
def test_offsets_and_scales_move_no_cut(waits, overlapping, offset, scale):
    for x in waits:
        for rule in RULES:
            plain = lk.mser(x, rule=rule, overlapping=overlapping)
            moved = lk.mser(offset + scale * x, rule=rule, overlapping=overlapping)
            assert moved.point == plain.point
            assert moved.mean == pytest.approx(offset + scale * plain.mean, rel=1e-12, abs=0)


@both_kinds
@pytest.mark.parametrize("wild", [1e12, -1e30, 1e100])
def test_a_wild_first_value_does_not_hide_the_warm_up(overlapping, wild):
    x = lk.Ramp().simulate(2000, rng=1)
    expected = lk.mser(x, overlapping=overlapping).point
    x[0] = wild
    assert lk.mser(x, overlapping=overlapping).point == expected


@both_kinds
@pytest.mark.parametrize("value", [0.0, 0.1, -1e308, 5e-324])
@pytest.mark.parametrize("batch_size", [1, 5, 37])
def test_a_constant_is_not_cut(overlapping, value, batch_size):
    for rule in RULES:
        x = np.full(1001, value)
        cut = lk.mser(x, batch_size=batch_size, overlapping=overlapping, rule=rule)
        assert (cut.point, cut.mean, cut.rejected, cut.at_edge) == (0, value, False, False)


@both_kinds
def test_a_series_that_becomes_constant_is_cut_there(overlapping):
    assert lk.mser([9.0] * 20 + [0.1] * 200, overlapping=overlapping).point == 20


@pytest.mark.parametrize(
    "make",
    [
        list,
        tuple,
        np.array,
        lambda x: np.array(x, dtype=float),
        lambda x: np.array(x, dtype=np.uint8),
        lambda x: np.array(x, dtype=np.float32),
        lambda x: np.array(x, dtype=float).repeat(2)[::2],
        lambda x: np.array(x, dtype=float)[:, None],
        lambda x: pd.Series(x, index=range(len(x), 0, -1)),
        lambda x: pd.Series(x, dtype="Int64"),
        lambda x: pd.DataFrame({"wait": x}),
        lambda x: [Decimal(value) for value in x],
    ],
)
@pytest.mark.parametrize("batch_size", [1, 5])
def test_any_container_works_and_is_left_alone(make, batch_size):
    values = [250] * 10 + [201, 203] * 30
    x = make(values)
    cut = lk.mser(x, batch_size=batch_size)
    assert (cut.point, cut.mean) == (10, 202.0)
    assert np.ravel(x).tolist() == values


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "empty"),
        ([1, 2, 3], {}, "3 observations.*at least 4"),
        ([1, 2, np.nan, 4, 5], {}, "NaN at index 2"),
        ([1, 2, 3, -np.inf, np.inf], {}, "-inf at index 3 and 1 more"),
        ([1, 2, "x", 4], {}, "'x' at index 2"),
        ([1, None, 3, 4], {}, "None at index 1"),
        ([1, 2, 3, 10**400], {}, "index 3"),
        (pd.Series([1, pd.NA, 3, 4], dtype="Float64"), {}, "index 1"),
        (np.ones((3, 20)), {}, r"shape \(3, 20\)"),
        (np.ones((20, 3)), {}, r"shape \(20, 3\)"),
        ("waits.csv", {}, "labkit.read"),
        (range(20), {"batch_size": 11}, "batch_size=11.*from 1 to 10"),
        (range(20), {"batch_size": 2.5}, "batch_size=2.5"),
        (range(20), {"batch_size": True}, "batch_size=True"),
        (range(20), {"rule": "first"}, "'first'.*half, global"),
        (range(20), {"fraction": 1}, "fraction=1.*below 1"),
        (range(20), {"guard": 5}, "guard=5.*from 2 to 4"),
        (range(20), {"overlapping": "no"}, "overlapping='no'"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        lk.mser(x, **options)


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_is_named_wherever_it_lies(bad, overlapping):
    n = 100_003  # the last three fill no batch
    for place in (0, 7, 50_000, *range(n - 9, n)):
        x = np.arange(float(n))
        x[place] = bad
        with pytest.raises(ValueError, match=f"at index {place}\\."):
            lk.mser(x, overlapping=overlapping)

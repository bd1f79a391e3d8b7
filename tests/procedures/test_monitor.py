import copy
import io
import math
import tracemalloc
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labkit as lk
from labkit.readers.output import Output, Run

DATA = Path(__file__).parent / "data"
LONG = 100_003  # long enough to merge three times, and to leave batches without a partner
QUEUE = lk.MM1(rho=0.9, initial_customers=113).simulate(LONG, rng=1)
TIMES = 50 + np.random.default_rng(1).exponential(size=LONG).cumsum()


def tallies(x):
    monitor = lk.Monitor("wait")
    monitor.add(x)
    return monitor


def levels(times, x):
    monitor = lk.Monitor("length")
    monitor.add_level(times, x)
    return monitor


def answer(monitor):
    return monitor.analyze().to_dict()


def assert_close(found, whole, share):
    for end in ("low", "mean", "high"):
        assert abs(getattr(found, end) - getattr(whole, end)) <= share * whole.half_length
    assert (found.n, found.verdict) == (whole.n, whole.verdict)
    assert found.raw_mean == pytest.approx(whole.raw_mean)


@pytest.mark.parametrize("n", [10, 1000, 24_577, LONG, 1_000_001])
@pytest.mark.parametrize("process", [lk.MM1(), lk.AR1(), lk.ARTOP(), lk.Ramp()], ids=repr)
def test_the_answer_is_that_of_the_whole_series(process, n):
    x = process.simulate(n, rng=n)
    found = tallies(x).analyze(level=0.9)
    assert_close(found, lk.analyze(x, level=0.9), 0.25)
    assert found.mean == pytest.approx(x[found.truncation :].mean())


@pytest.mark.parametrize("period", [7, 24, 365.25])
def test_a_cycle_is_named_even_when_batches_outgrow_it(period):
    n = 500_001
    x = 4 * np.sin(2 * np.pi * np.arange(n) / period) + lk.Ramp().simulate(n, rng=1) * 3
    found = tallies(x).analyze()
    assert found.period == pytest.approx(period, rel=0.002)
    assert_close(found, lk.analyze(x), 0.25)


@pytest.mark.parametrize(("period", "n"), [(7, 60_001), (24, 500_001), (168, 2_000_003)])
def test_a_cycle_that_dwarfs_the_noise_leaves_the_answer_close(period, n):
    rng = np.random.default_rng(1)
    for phase in rng.random(4):
        x = 5 * np.sin(2 * np.pi * (np.arange(n) / period + phase)) + rng.normal(0, 0.3, n)
        assert_close(tallies(x).analyze(), lk.analyze(x), 0.25)


@pytest.mark.parametrize("n", [50, 10_000, LONG])
def test_a_level_is_averaged_over_time(n):
    times, x = TIMES[:n], QUEUE[:n]
    found = levels(times, x).analyze()
    assert found.time_weighted
    assert found.raw_mean == pytest.approx(np.average(x[:-1], weights=np.diff(times)))
    whole = lk.analyze(Output("", (Run("1", x, times),), "time", time_weighted=True))
    assert_close(found, whole, 0.25)
    assert found.truncation_time == pytest.approx(whole.truncation_time)
    assert whole.truncation - 8 < found.truncation <= whole.truncation


@given(st.lists(st.integers(0, LONG), max_size=6))
def test_the_portions_do_not_matter(edges):
    monitor = lk.Monitor("wait")
    for portion in np.split(QUEUE, sorted(edges)):
        monitor.add(portion)
    assert answer(monitor) == answer(tallies(QUEUE))


def test_one_at_a_time_is_the_same_and_looking_changes_nothing():
    waits, lengths = lk.Monitor("wait"), lk.Monitor("length")
    for i, (time, value) in enumerate(zip(TIMES.tolist(), QUEUE.tolist(), strict=True)):
        waits.add(value)
        lengths.add_level(time, value)
        if i % 30_000 == 7:
            assert waits.analyze().n == lengths.analyze().n == waits.n == lengths.n == i + 1
    assert answer(waits) == answer(tallies(QUEUE))
    assert answer(lengths) == answer(levels(TIMES, QUEUE))


def test_any_kind_of_number_or_sequence_is_taken():
    monitor = lk.Monitor()
    singles = [1.0, 2, True, np.float32(4), np.int8(5), Fraction(6), np.array(7.0), 10**20]
    for value in [*singles, [], (1, 2, 3), range(2), iter([4]), pd.Series([5.0], index=[9])]:
        monitor.add(value)
    assert monitor.n == 15
    assert monitor.analyze().raw_mean == pytest.approx(1e20 / 15)


def test_the_monitor_does_not_keep_the_callers_array():
    x = QUEUE[:100].copy()
    monitor = tallies(x)
    x[:] = 0
    assert answer(monitor) == answer(tallies(QUEUE[:100]))


@pytest.mark.parametrize("value", [0.1, 1.7e308, -1e-300])
def test_a_constant_stays_exact(value):
    x = np.full(LONG, value)
    for result in (tallies(x).analyze(), levels(TIMES, x).analyze()):
        assert (result.low, result.mean, result.high, result.verdict) == (*[value] * 3, "ok")


BAD = [math.nan, math.inf, None, "3", 1j, 10**400, [1.0, math.nan], [1, None], [[1, 2], [3, 4]]]


@pytest.mark.parametrize("value", [*BAD, {1: 2}, (0.5, 3)], ids=lambda value: repr(value)[:20])
def test_a_bad_tally_is_refused_and_changes_nothing(value):
    monitor = tallies(QUEUE[:100])
    monitor.add(1.0)
    before = answer(monitor)
    with pytest.raises(ValueError, match="value"):
        monitor.add(value)
    assert answer(monitor) == before


@pytest.mark.parametrize(
    ("time", "level"),
    [(5, 1), ([101, 103, 102], [1, 1, 1]), ([101, 102], [1]), (1e308, 1)]
    + [pair for bad in BAD for pair in ((bad, 1), (101, bad))],
    ids=lambda value: repr(value)[:20],
)
def test_a_bad_level_is_refused_and_changes_nothing(time, level):
    monitor = levels(np.arange(100), QUEUE[:100])
    monitor.add_level(100, 1.0)
    before = answer(monitor)
    with pytest.raises(ValueError, match=r"time|level"):
        monitor.add_level(time, level)
    assert answer(monitor) == before


def test_tallies_and_levels_do_not_mix():
    with pytest.raises(ValueError, match="holds tallies"):
        tallies(1.0).add_level(0.0, 1.0)
    with pytest.raises(ValueError, match="holds a level"):
        levels(0.0, 1.0).add(1.0)


@pytest.mark.parametrize(
    "monitor",
    [lk.Monitor(), tallies(1.0), tallies([1, 2, 6]), levels(0, 1), levels([3] * 20, range(20))],
)
def test_a_monitor_can_be_analysed_and_drawn_before_it_has_an_interval(monitor):
    result = monitor.analyze(precision="5%")
    assert (result.verdict, result.n) == ("too_short", monitor.n)
    assert math.isnan(result.low)
    assert "too short" in repr(result)
    assert monitor.plot().data[0].name == "Output"


def test_the_plot_spans_the_whole_run():
    for monitor, end in ((tallies(QUEUE), LONG), (levels(TIMES, QUEUE), TIMES[-1])):
        assert max(monitor.plot().data[0].x) == pytest.approx(end, rel=0.01)


def test_memory_is_bounded():
    monitor = lk.Monitor()
    tracemalloc.start()
    for _ in range(100):
        monitor.add(QUEUE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6 < 8 * monitor.n


@pytest.mark.parametrize("n", [0, 1, 5000, 60_001])
def test_a_saved_monitor_resumes_exactly(n, tmp_path):
    for monitor in (tallies(QUEUE[:n]), levels(TIMES[:n], QUEUE[:n])):
        monitor.save(tmp_path / "run.monitor")
        resumed, twin = lk.Monitor.load(tmp_path / "run.monitor"), copy.deepcopy(monitor)
        for one in (resumed, twin):
            one.add(QUEUE[n:]) if one.name == "wait" else one.add_level(TIMES[n:], QUEUE[n:])
        assert answer(resumed) == answer(twin)
        assert resumed.n == LONG


def test_files_of_version_1_always_open():
    """Never write these files anew: they stand for the ones that users have."""
    x = np.arange(50_003) % 11
    waits = lk.Monitor.load(DATA / "tallies-v1.npz")
    waits.add(7)
    result = waits.analyze()
    assert (waits.name, waits.n) == ("wait", 50_004)
    assert result.raw_mean == pytest.approx((x.sum() + 7) / 50_004)
    assert result.period == pytest.approx(11, rel=0.002)
    lengths = lk.Monitor.load(DATA / "levels-v1.npz")  # x[i] from time 10 + 2i
    lengths.add_level(10 + 2 * 50_003, 0)
    assert (lengths.name, lengths.n) == ("length", 50_004)
    assert lengths.analyze().raw_mean == pytest.approx(x.mean())


def changed(**arrays):
    content = io.BytesIO()
    with np.load(DATA / "tallies-v1.npz") as stored:
        np.savez_compressed(content, **{**stored, **arrays})
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a monitor's file"),
        (b"wait\n1\n2\n", "not a monitor's file"),
        ((DATA / "tallies-v1.npz").read_bytes()[:-200], "damaged"),
        (changed(count=5), "damaged"),
        (changed(latest=np.array([np.nan])), "damaged"),
        (changed(latest=np.zeros(10**6)), "damaged"),
        (changed(name=np.array([{"a": 1}])), "damaged"),  # it would have to be unpickled
        (changed(labkit_monitor=2), "version 2.*Upgrade"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_monitor_is_refused(content, words, tmp_path):
    (tmp_path / "run.npz").write_bytes(content)
    with pytest.raises(ValueError, match=words):
        lk.Monitor.load(tmp_path / "run.npz")


def test_a_damaged_byte_never_gives_a_wrong_answer(tmp_path):
    path = tmp_path / "run.npz"
    tallies(QUEUE[:30]).save(path)
    content, right, refused = path.read_bytes(), answer(lk.Monitor.load(path)), 0
    assert zipfile.is_zipfile(path)
    for place in range(0, len(content), 3):
        path.write_bytes(content[:place] + bytes([content[place] ^ 20]) + content[place + 1 :])
        try:
            assert answer(lk.Monitor.load(path)) == right
        except ValueError:
            refused += 1
    assert refused


def test_a_missing_place_is_named(tmp_path):
    with pytest.raises(ValueError, match="Cannot read"):
        lk.Monitor.load(tmp_path / "none.npz")
    with pytest.raises(ValueError, match="Cannot write"):
        lk.Monitor().save(tmp_path / "none" / "run.npz")

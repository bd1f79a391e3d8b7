"""The folded answers are true of what the reader sees on following each exercise."""

import re

import numpy as np
import pytest

import labkit as lk
from tests.views.drawn import at, bold, mark, panel, render


def test_warmup():
    cut, uncut, after = bold(render("warmup"))
    assert 150 <= bold(render("warmup", rho=0.5))[0] <= 250 < cut
    long = bold(render("warmup", n=10**6))
    assert long[0] == cut
    assert abs(long[1] - long[2]) < abs(uncut - after) / 50
    cut, _, after = bold(render("warmup", rule="global"))
    assert cut > 8000
    assert after < 9 / 2
    assert "at the edge" in render("warmup", "unstable").text


def test_batch_size():
    fine, coarse = bold(render("batch_size")), bold(render("batch_size", b=500))
    assert coarse[1] < fine[1] * 4 / 3
    assert coarse[4] > 5 * fine[4]
    assert "r = −0.3" in panel(render("batch_size", "empty"), "Estimate against").title
    assert bold(render("batch_size", "coarse"))[1] == 500


def test_overlapping_batches():
    adjacent, overlapping, ratio = bold(render("obm_vs_nobm", b=1))
    assert (adjacent, ratio) == (overlapping, 1)
    means = render("obm_vs_nobm", b=1000).text.split("average ")[1].split()[:3:2]
    assert [round(float(mean), 1) for mean in means] == [1.0, 0.9]
    assert bold(render("obm_vs_nobm", "queue"))[2] > 0.8


def test_coverage():
    assert round(lk.MM1(0.8).correlation_time) == 82
    assert bold(render("coverage", "iid", n=50_000))[0] < 25
    assert abs(bold(render("coverage", b=1000))[0] - 95) <= 2.5
    widths = mark(render("coverage", b=200), "half-length", "nobm")
    assert at(widths, 1000) > 4 * at(widths, 200)
    assert panel(render("coverage", "negative"), "100 intervals").title.endswith(": 0 miss")
    assert lk.AR1(-0.8).correlation_time == pytest.approx(1 / 3**2)


def test_bias_indicator():
    flat = mark(render("bias_indicator", phi=0.0), "as one run", "Exact")
    assert flat["y"] == pytest.approx(500 / (500 - 500 % flat["x"]))
    assert flat["y"].max() < 1.025
    assert bold(render("bias_indicator", phi=-0.6, b=4))[0] == 141
    assert bold(render("bias_indicator", method="obm"))[1:] == [68, 74]
    assert bold(render("bias_indicator", "short", b=37))[:2] == [38, 56]


def test_procedures():
    crowded = render("procedures")
    assert np.argmax(bold(crowded)[:4]) == 2
    assert mark(crowded, "Bias", "bias")["x"][2] > 3
    widths = mark(crowded, "half-length", "half_length")["x"]
    assert widths[2] > 5 * widths[1]
    assert 62 <= bold(render("procedures", customers=0))[1] <= 71
    assert bold(render("procedures", "plateau"))[2] == 0


def test_replications():
    few, many = bold(render("replications")), bold(render("replications", runs=100))
    assert 0.4 < many[3] / few[3] < 0.5
    assert many[1] == 50
    assert "covers" in render("replications", "biased", runs=10).text
    assert re.search("misses.* add bias", render("replications", "biased").text)
    assert "covers" in render("replications", "biased", n=20_000).text


def test_run_length():
    assert round(lk.MM1(0.9).correlation_time) == 363
    early, late = render("run_length", "unstable", so_far=30), render("run_length", "unstable")
    assert bold(late)[2] - bold(late)[1] > bold(early)[2] - bold(early)[1]
    assert late.verdict == "not_steady"
    assert "Run to about" in render("run_length", "unstable", method="mser5y").text
    fooled = render("run_length", "plateau")
    assert fooled.verdict == "ok"
    assert "misses" in fooled.text
    assert abs(mark(render("run_length", "plateau", so_far=100), "answer", "Mean")["y"][-1]) < 0.2


def test_your_data():
    frame, uncut = render("your_data"), render("your_data", cut=0)
    widths = {
        t["name"]: np.ptp(t["x"]) for t in panel(frame, "intervals").traces if len(t["x"]) == 3
    }
    assert 2 * widths.pop("iid") < min(widths.values())
    (_, mean, low, high), (_, raw, wide_low, wide_high) = bold(frame), bold(uncut)
    assert round(raw - mean) == 1
    assert wide_high - wide_low > 3 * (high - low)
    assert (frame.verdict, uncut.verdict != "ok") == ("ok", True)
    rows, time = (bold(render("your_data", "level", time_weighted=w))[1] for w in (False, True))
    assert 0.4 < rows - time < 0.6


def test_steelworks():
    for torpedoes in (6, 10, 13):
        waste = lk.analyze(lk.Steelworks("waste", torpedoes).simulate(3000, rng=1))
        assert waste.low < 77 < waste.high
    assert 12 <= bold(render("warmup", process="steelworks", n=1000))[0] < 100

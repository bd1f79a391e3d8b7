"""The picture of an analysis: the data, its cut, the mean and the interval."""

import math
from typing import Any

import numpy as np

from labkit.core.text import percent
from labkit.figures.axes import Axes, Span, Spec, axis, plain
from labkit.figures.chart import Chart
from labkit.figures.theme import DROPPED, KEPT, SERIES
from labkit.figures.warmup import draw_mser, draw_run, draw_search, mser_panel
from labkit.procedures.result import Analysis
from labkit.procedures.series import Series
from labkit.warmup.mser import mser

_RUNS_DRAWN = 10


def analysis_figure(result: Analysis) -> Any:
    return analysis_chart(result).figure().update_layout(height=520)


def analysis_chart(result: Analysis) -> Chart:
    if result.replications > 1:
        return _runs_chart(result)
    run = result.runs[0]
    return trace_chart(run._series, run._cut, result.column, result)


def position_axis(series: Series, zoom: Span | None = None) -> Spec:
    whole = (series.start, series.position(len(series.values)))
    return axis("Time" if series.timed else "Observation", span=zoom or whole)


def trace_chart(
    series: Series, cut: int, name: str, result: Analysis | None, zoom: Span | None = None
) -> Chart:
    """One run over its MSER-5 curve. It is drawn whether or not there is a result."""
    chart, x = Chart(width=1.7, shared=True, zooms=True), position_axis(series, zoom)
    run = chart.panel("The run and its cut", x, axis(plain(name, 28) or "Output"), 1.5)
    draw_run(run, series, cut)
    if result:
        draw_estimate(run, result)
    curve = mser_panel(chart, "MSER against the cut", x)
    if len(series.values) < 4:
        curve.note("MSER needs 4 values.")
        return chart
    found = mser(series.values, batch_size=5 if len(series.values) >= 100 else 1)
    draw_search(curve, found, series)
    draw_mser(curve, found, "_MSER", on=series, marker="MSER's minimum")
    return chart


def draw_estimate(axes: Axes, result: Analysis) -> None:
    if math.isfinite(result.mean):
        axes.hline(result.mean, "Mean", KEPT, "solid")
    if math.isfinite(result.low + result.high):
        name = f"{percent(result.level)} interval"
        axes.shade("y", (result.low, result.high), name, KEPT, 0.3)
        axes.shapes[-1]["layer"] = "above"


def _runs_chart(result: Analysis) -> Chart:
    chart, drawn = Chart(), result.runs[:_RUNS_DRAWN]
    label = axis(plain(result.column, 28) or "Output")
    some = f"The first {len(drawn)} runs" if len(drawn) < result.replications else "The runs"
    along = axis(position_axis(drawn[0]._series)["title"]["text"])
    traces = chart.panel(f"{some} and their cuts", along, label, 1.3)
    for run in drawn:
        series = run._series
        traces.series(series.values, "Output", SERIES, 1, start=series.start, step=series.step)
    for run in drawn:
        traces.vline(run._series.position(run._cut), "Cuts", DROPPED, "dot")
    draw_estimate(traces, result)
    listed = result.runs[:4000]
    ticks: Spec = {"dtick": 1} if len(listed) <= 20 else {}
    means = chart.panel("Each run's mean after its cut", axis("Run, in order", **ticks), label)
    means.points(np.arange(len(listed)) + 1, [run.mean for run in listed], "A run's mean", KEPT)
    draw_estimate(means, result)
    # Plotly fits an axis tightly to a band, which would hide that it has ends.
    means.fit("y", [result.low, result.high, *(run.mean for run in listed)])
    return chart

"""Charts for keeping: as one HTML page that needs no network, and as their numbers."""

import csv
import io
from collections.abc import Sequence
from html import escape, unescape

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from labkit.core.files import csv_text
from labkit.figures.chart import Chart
from labkit.figures.theme import FAINT, FONT, INK, LIGHT, PAPER, Theme

PLOT_CONFIG = {
    "displaylogo": False,
    "showTips": False,
    "doubleClick": "autosize",
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "autoScale2d"]],
    "toImageButtonOptions": {"filename": "labkit", "scale": 2},
}


def page(title: str, above: str, charts: Sequence[Chart], below: str, theme: Theme = LIGHT) -> str:
    """A whole page. `above` and `below` are HTML, already escaped."""
    config = to_json_plotly(PLOT_CONFIG | {"responsive": True})
    plots = "".join(
        f'<div id="chart{i}" style="flex:{chart.width} 1 {250 * chart.width:.0f}px"></div>'
        for i, chart in enumerate(charts)
    )
    # to_json_plotly escapes <, > and /, so no name can close the script.
    scripts = "".join(
        f"draw('chart{i}', {to_json_plotly(chart.spec(theme))});" for i, chart in enumerate(charts)
    )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{escape(title)}</title>
<style>
body {{ font: 16px/1.5 {FONT}; color: {theme.colour(INK)}; background: {theme.colour(PAPER)};
  max-width: 1240px; margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }}
h1 {{ font-size: 1.6em }} h2 {{ font-size: 1.15em }}
th {{ color: {theme.colour(FAINT)}; font-weight: 500; padding-right: 1.5em; white-space: nowrap }}
th, td {{ text-align: left; vertical-align: top }}
.charts {{ display: flex; flex-wrap: wrap; margin: 1.5em 0 }}
.charts > div {{ height: 560px; min-width: 0 }}
</style></head><body><h1>{escape(title)}</h1>{above}<div class="charts">{plots}</div>{below}
<script>{get_plotlyjs()}</script>
<script>const draw = (id, f) => Plotly.newPlot(id, f.data, f.layout, {config});{scripts}</script>
</body></html>"""


def numbers(charts: Sequence[Chart]) -> str:
    """What is drawn, as CSV with the columns panel, trace, x, y. A line across has only one."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["panel", "trace", "x", "y"])
    for axes in (axes for chart in charts for axes in chart.panels):
        rows = axes.y.get("ticktext")
        for mark in (mark for mark in [*axes.traces, *axes.shapes] if mark["name"]):
            names = [csv_text(unescape(name)) for name in (axes.title, mark["name"])]
            if "x" in mark:
                points = [(x, y) for x, y in zip(mark["x"], mark["y"], strict=True) if x == x]
                points = [(x, _row(rows, y) if rows else y) for x, y in points]
            else:
                ends = [(mark.get(f"x{end}", ""), mark.get(f"y{end}", "")) for end in "01"]
                points = list(dict.fromkeys(ends))
            writer.writerows([*names, x, y] for x, y in points)
    return text.getvalue()


def _row(labels: Sequence[str], y: float) -> str:
    return csv_text(labels[round(y)].removeprefix("<b>").removesuffix("</b>").split("<br>")[0])

"""A session's figures as the JSON that stage.js draws."""

from typing import Any

from plotly.io.json import to_json_plotly

from labkit.figures.chart import AXIS_ROOM, row
from labkit.figures.export import PLOT_CONFIG
from labkit.ui import link
from labkit.ui.session import Session


def scene(session: Session, size: tuple[float, float], **more: Any) -> str:
    """`size` is about the pixels that the figures will have."""
    charts = session.frame.charts
    specs = zip(charts, row(charts, session.theme, *size), strict=True)
    drawn = [
        {"width": chart.width, "zooms": chart.zooms, "gaps": chart.gaps(session.theme), **spec}
        for chart, spec in specs
    ]
    whole = {
        "charts": drawn,
        "width": size[0],
        "axisRoom": AXIS_ROOM * session.theme.scale,
        "config": PLOT_CONFIG,
        "revision": link.query(session),
    }
    return str(to_json_plotly(whole | more))

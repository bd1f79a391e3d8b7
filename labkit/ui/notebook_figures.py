"""Charts in a notebook, as Plotly's FigureWidgets that are kept alive and refilled."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets
from plotly.graph_objects import FigureWidget

from labkit.figures.axes import Span, Spec
from labkit.figures.chart import Chart, row
from labkit.figures.export import PLOT_CONFIG
from labkit.figures.theme import Theme

_WIDTH, _HEIGHT = 920, 540


class Figures:
    def __init__(self, zoomed: Callable[[Span | None], None]) -> None:
        self.box = ipywidgets.HBox().add_class("lk-charts")
        self._zoomed, self._slots = zoomed, list[_Slot]()

    def show(self, charts: Sequence[Chart], theme: Theme) -> None:
        specs = row(charts, theme, _WIDTH, _HEIGHT * theme.scale)
        for place, (chart, spec) in enumerate(zip(charts, specs, strict=True)):
            spec["layout"] |= {"height": _HEIGHT * theme.scale, "autosize": True}
            if place < len(self._slots):
                self._slots[place].refill(spec)
            else:
                self._slots.append(_Slot(spec, self._zoomed if chart.zooms else None))
            self._slots[place].box.layout.flex = f"{chart.width} 1 0"
        self.box.children = [slot.box for slot in self._slots[: len(charts)]]


class _Slot:
    def __init__(self, spec: Spec, zoomed: Callable[[Span | None], None] | None) -> None:
        self._figure, self._kinds = FigureWidget(spec), _kinds(spec)
        self._figure._config = self._figure._config | PLOT_CONFIG | {"responsive": True}
        self.box = ipywidgets.Box([self._figure])
        if zoomed:
            # Only this message tells a reader's zoom from a change that was made here.
            self._figure.observe(lambda change: _report(change.new, zoomed), "_js2py_relayout")

    def refill(self, spec: Spec) -> None:
        figure, kinds = self._figure, _kinds(spec)
        if kinds == self._kinds:
            with figure.batch_update():
                for trace, new in zip(figure.data, spec["data"], strict=True):
                    trace.update({k: v for k, v in new.items() if k != "type"}, overwrite=True)
        else:
            figure.data, self._kinds = (), kinds
            figure.add_traces(spec["data"])
        figure.layout = spec["layout"]


def _kinds(spec: Spec) -> list[Any]:
    return [(trace["type"], sorted(trace)) for trace in spec["data"]]


def _report(message: Any, zoomed: Callable[[Span | None], None]) -> None:
    moved = (message or {}).get("relayout_data", {})
    for axis in ("xaxis", "xaxis2"):
        if moved.get(f"{axis}.autorange"):
            return zoomed(None)
        if f"{axis}.range[0]" in moved and f"{axis}.range[1]" in moved:
            return zoomed((moved[f"{axis}.range[0]"], moved[f"{axis}.range[1]"]))
    return None
